"""Many meteors at once, wrong clocks and false detections."""

import random
from dataclasses import replace

import numpy as np
import pytest

from central.correlation.tracks import detection_ids
from meteornet.simulator.detections import Errors, detect
from meteornet.simulator.networks import scattered_cameras
from meteornet.simulator.origins import origins_of, score_groups, tracks_of
from meteornet.simulator.streams import GEMINIDS, SPORADICS, meteors_over
from sky.geodesy import Site
from tests.central.correlation.test_correlate import TRUTH, cameras, kinds, run, seen
from tests.scenes import EAST, NIGHT_S, NORTH, SOUTH, WEST, Eye, Truth


def ids(correlation):
    return sorted(detection_ids(group) for group in correlation.groups)


def apart(eyes, *truths):
    """The tracks of all the meteors, and the detections of each."""
    each = [seen(eyes, truth) for truth in truths]
    return [track for tracks in each for track in tracks], sorted(map(detection_ids, each))


def storm(centre, duration_s, seed):
    """Twenty times the Geminids over 16 cameras, with every fourth clock seconds off."""
    network = scattered_cameras(16, centre, 150, seed=seed)
    network[::4] = [replace(each, clock_s=1.4 * n - 2.2) for n, each in enumerate(network[::4])]
    start_s = NIGHT_S - 240 * centre.longitude_deg
    streams = replace(GEMINIDS, flux_km2_h=20 * GEMINIDS.flux_km2_h), SPORADICS
    meteors = meteors_over(centre, 500, start_s, duration_s, streams, faintest_mag=3, seed=seed)
    nights = list(detect(meteors, network, start_s, duration_s, errors=Errors(false_share=0.1)))
    blocks = [block for night in nights for block in night.blocks]
    return tracks_of(blocks), origins_of(nights, meteors, "storm")


@pytest.fixture(scope="module")
def tracks():
    return storm(Site(48.0, 0.0, 0.0), 240, seed=1)[0]


@pytest.mark.parametrize("centre", [Site(48.0, 0.0, 0.0), Site(-17.0, 180.0, 0.0)])
def test_a_storm_is_sorted_out_on_either_side_of_the_earth(centre):
    tracks, origins = storm(centre, 300, seed=2)
    score = score_groups(ids(run(tracks)), origins)
    assert score.solvable > 200
    assert score.found >= 0.97 * score.solvable
    assert score.false + score.doubled + score.mixed <= 0.005 * score.groups


def test_every_detection_has_one_group_or_one_reason(tracks):
    found = run(tracks)
    grouped = [each for group in ids(found) for each in group]
    assert sorted(grouped + list(found.reasons)) == detection_ids(tracks)
    assert all(len(set(codes)) == len(codes) > 1 for codes in cameras(found))


def test_the_order_of_the_detections_changes_nothing(tracks):
    found, again = run(tracks), run(random.Random(0).sample(tracks, len(tracks)))
    assert list(map(detection_ids, again.groups)) == list(map(detection_ids, found.groups))
    assert again.reasons == found.reasons


def test_detections_a_minute_away_change_nothing(tracks):
    def between(tracks, from_s, to_s):
        return [track for track in tracks if from_s <= track.begin_s - NIGHT_S < to_s]

    whole = run(tracks)
    for from_s in range(0, 240, 40):
        piece = run(between(tracks, from_s - 60, from_s + 100))
        kept = [
            [detection_ids(group) for group in each.groups if between(group, from_s, from_s + 40)]
            for each in (whole, piece)
        ]
        assert kept[0] == kept[1] != []
        for each in detection_ids(between(tracks, from_s, from_s + 40)):
            assert piece.reasons.get(each) == whole.reasons.get(each)


def test_cameras_out_of_reach_change_nothing(tracks):
    far = [
        replace(track, camera="Y" + track.camera, detections=("Y" + track.detections[0],))
        for track in storm(Site(25.0, 0.0, 0.0), 100, seed=3)[0]
    ]
    together, here, there = run(tracks + far), run(tracks), run(far)
    assert ids(together) == ids(here) + ids(there)
    assert together.reasons == here.reasons | there.reasons


@pytest.mark.parametrize("clock_s", [0.0, 2.2, -2.2, 7.0])
@pytest.mark.parametrize("later_s", [0.3, 1.0, 2.2])
@pytest.mark.parametrize("others", [[], [SOUTH, EAST]])
def test_twin_meteors_stay_apart_whatever_one_clock_says(others, later_s, clock_s):
    twin = Truth(begin_s=NIGHT_S + later_s, latitude_deg=45.53, longitude_deg=15.53)
    tracks, wanted = apart([WEST, replace(NORTH, clock_s=clock_s), *others], TRUTH, twin)
    assert ids(run(tracks)) == wanted


def test_of_two_clock_offsets_that_fit_a_train_of_meteors_the_smaller_is_taken():
    train = [Truth(NIGHT_S + 13 * n) for n in range(5)]
    tracks, wanted = apart([WEST, replace(NORTH, clock_s=4.0)], *train)
    assert ids(run(tracks)) == wanted


def test_a_camera_that_saw_only_the_twin_does_not_join():
    twin = Truth(begin_s=NIGHT_S + 1, latitude_deg=45.6, longitude_deg=15.35)
    found = run(seen([WEST, NORTH, SOUTH], TRUTH) + seen([EAST], twin))
    assert cameras(found) == [["XX0001", "XX0002", "XX0003"]]


def test_forty_cameras_with_some_wrong_clocks_make_one_group():
    rng = np.random.default_rng(0)
    places = rng.uniform((44, 13.5), (47, 17.5), (40, 2)).tolist()
    eyes = [
        Eye(f"XX{n:04d}", Site(*place, 0.0), 2.2 * (n % 5 == 0), part=(n % 3 / 5, 1 - n % 4 / 10))
        for n, place in enumerate(places)
    ]
    assert cameras(run(seen(eyes, TRUTH))) == [[eye.code for eye in eyes]]


def test_cameras_that_saw_only_the_slow_end_join_the_others():
    fireball = Truth(speed_kms=14, duration_s=4, height_km=90, final_drag_kms2=60)
    late = [replace(eye, part=(0.93, 1)) for eye in (SOUTH, EAST)]
    early = [WEST, NORTH, Eye("XX0005", Site(45.8, 14.4, 0.0))]
    assert [len(group) for group in run(seen(early + late, fireball)).groups] == [5]


def test_two_cameras_on_one_mast_alone_give_a_reason():
    assert kinds(run(seen([WEST, replace(WEST, code="XX0009")], TRUTH))) == {"baseline"}


def test_cameras_on_both_sides_of_the_date_line_pair():
    eyes = [Eye("NZ0001", Site(-41.0, 179.0, 0.0)), Eye("NZ0002", Site(-43.9, -176.5, 0.0))]
    truth = Truth(latitude_deg=-42, longitude_deg=179.99, azimuth_deg=40)
    assert cameras(run(seen(eyes, truth))) == [["NZ0001", "NZ0002"]]


def test_a_poor_pair_stands_in_a_quiet_sky_and_not_among_many_strays():
    poor = seen([WEST], TRUTH) + seen([replace(NORTH, clock_s=6)], Truth(speed_kms=28, abs_mag=3))
    climbing = [Truth(NIGHT_S + n / 2, 43.5, 14 + n / 9, elevation_deg=-60) for n in range(20)]
    strays = [track for truth in climbing for track in seen([SOUTH], truth)]
    assert len(run(poor).groups) == 1
    found = run(poor + strays)
    assert [found.reasons[each].partition(":")[0] for each in detection_ids(poor)] == ["chance"] * 2
    assert len(run([replace(poor[0], manual=True), poor[1], *strays]).groups) == 1
