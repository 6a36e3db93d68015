from dataclasses import replace

import numpy as np
import pytest

from central.correlation.correlate import correlate
from meteornet.simulator.origins import tracks_of
from schemas.settings.correlation import CorrelationSettings
from sky.geodesy import Site
from tests.scenes import EAST, NIGHT_S, NORTH, SOUTH, WEST, Eye, Truth, noisy

TRUTH = Truth()


def seen(eyes, *truths):
    return [track for eye in noisy(*eyes) for track in tracks_of(eye.blocks(*truths))]


def run(tracks, **settings):
    return correlate(tracks, CorrelationSettings(**settings))


def cameras(correlation):
    return [sorted(track.camera for track in group) for group in correlation.groups]


def kinds(correlation):
    return {reason.partition(":")[0] for reason in correlation.reasons.values()}


def test_four_cameras_make_one_group():
    found = run(seen([WEST, NORTH, SOUTH, EAST], TRUTH))
    assert cameras(found) == [["XX0001", "XX0002", "XX0003", "XX0004"]]
    assert not found.reasons


def test_nothing_gives_nothing():
    assert run([]).groups == []


@pytest.mark.parametrize(
    ("eyes", "truth", "kind"),
    [
        ([WEST], TRUTH, "alone"),
        ([WEST, replace(NORTH, clock_s=10.5)], TRUTH, "alone"),
        ([WEST, Eye("XX0009", Site(45.02, 14.9, 200.0))], TRUTH, "baseline"),
        ([WEST, Eye("XX0009", Site(50.8, 15.4, 200.0))], TRUTH, "alone"),
        ([WEST, NORTH], Truth(height_km=170), "heights"),
        ([WEST, NORTH], Truth(elevation_deg=-20), "heights"),
        ([WEST, NORTH], Truth(height_km=60, elevation_deg=80, duration_s=1.3), "heights"),
        ([WEST, NORTH], Truth(speed_kms=80), "speed"),
        ([WEST, NORTH], Truth(speed_kms=2.5, duration_s=3), "speed"),
        ([WEST, NORTH], Truth(duration_s=0.1), "too short"),
        (
            [replace(WEST, part=(0, 0.15)), replace(NORTH, part=(0.85, 1))],
            Truth(duration_s=1.4),
            "stretch",
        ),
    ],
)
def test_each_check_gives_its_reason(eyes, truth, kind):
    tracks = seen(eyes, truth)
    found = run(tracks)
    assert (found.groups, kinds(found), len(found.reasons)) == ([], {kind}, len(tracks))


def test_cameras_that_watch_different_air_are_not_paired():
    elsewhere = Truth(latitude_deg=48.0, longitude_deg=15.4)
    behind = Truth(latitude_deg=43.5, longitude_deg=14.0)
    assert kinds(run(seen([NORTH], elsewhere) + seen([WEST], behind))) == {"field overlap"}


def test_speeds_that_disagree_are_not_paired():
    slower = Truth(speed_kms=24, duration_s=1.0)
    tracks = seen([WEST], TRUTH) + seen([NORTH], slower)
    assert kinds(run(tracks)) == {"speed"}
    assert len(run(tracks, speed_difference=0.4).groups) == 1


def test_nearly_parallel_planes_are_not_solved():
    eyes = [Eye("XX0008", Site(44.5, 15.5, 0.0)), Eye("XX0009", Site(45.2, 15.51, 0.0))]
    tracks = [track for eye in eyes for track in tracks_of(eye.blocks(Truth(azimuth_deg=0)))]
    assert kinds(run(tracks)) == {"convergence"}


def test_a_second_camera_on_a_mast_joins_the_group():
    found = run(seen([WEST, replace(WEST, code="XX0009"), NORTH], TRUTH))
    assert cameras(found) == [["XX0001", "XX0002", "XX0009"]]


@pytest.mark.parametrize("later_s", [0.1, 0.5, 1.9])
def test_two_meteors_of_one_shower_stay_apart(later_s):
    second = Truth(begin_s=NIGHT_S + later_s, latitude_deg=45.56, longitude_deg=15.55)
    found = run(seen([WEST, NORTH, SOUTH], TRUTH, second))
    numbers = sorted([track.detections[0][-1] for track in group] for group in found.groups)
    assert numbers == [["1"] * 3, ["2"] * 3]


@pytest.mark.parametrize("first_frame", [240, 250, 254])
@pytest.mark.parametrize("jitter_s", [0, -0.2, 0.13])
def test_a_meteor_across_two_blocks_is_joined_with_true_times(first_frame, jitter_s):
    before, after = noisy(WEST)[0].blocks(TRUTH, first_frame=first_frame)
    after = replace(after, start_s=after.start_s + jitter_s)
    [group] = run(tracks_of([before, after]) + seen([NORTH], TRUTH)).groups
    [whole] = [track for track in group if track.camera == "XX0001"]
    assert len(whole.detections) == 2
    assert whole.unix_s == pytest.approx(WEST.observe(TRUTH).unix_s, abs=1e-3)


def test_frames_lost_between_blocks_are_counted_from_the_motion():
    before, after = noisy(WEST)[0].blocks(TRUTH, first_frame=247)
    points = after.detections[0].points[3:]
    late = replace(after.detections[0], points=replace(points, frame=points.frame - 3))
    after = replace(after, start_s=after.start_s + 0.12, detections=(late,))
    [group] = run(tracks_of([before, after]) + seen([NORTH], TRUTH)).groups
    [whole] = [track for track in group if track.camera == "XX0001"]
    true_s = np.delete(WEST.observe(TRUTH).unix_s, [9, 10, 11])
    assert whole.unix_s == pytest.approx(true_s, abs=1e-3)


def test_another_meteor_in_the_next_block_is_not_joined():
    other = Truth(begin_s=NIGHT_S + 0.72, latitude_deg=45.2)
    blocks = WEST.blocks(TRUTH, other, first_frame=238)
    assert len(blocks) == 2
    found = run(tracks_of(blocks) + seen([NORTH], TRUTH))
    assert [len(track.detections) for track in found.groups[0]] == [1, 1]


def test_a_manual_reduction_takes_the_place_of_the_automatic_one():
    [block] = WEST.blocks(TRUTH)
    manual = replace(block.detections[0], kind="manual", points=block.detections[0].points[2:12])
    block = replace(block, detections=(*block.detections, manual))
    found = run(tracks_of([block]) + seen([NORTH], TRUTH))
    assert [track.manual for track in found.groups[0] if track.camera == "XX0001"] == [True]
    assert found.reasons == {f"{block.id}_1": f"a copy: reduced by hand as {block.id}_m1"}
