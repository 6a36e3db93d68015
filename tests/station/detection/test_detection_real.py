"""Detection in real FF files, against what RMS found in them."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import bench_detection as bench
from benchmarks.bench_detection import meteors, search
from schemas.formats.ff import read_ff
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import CameraSettings
from station.capture.video import compress_video


@pytest.fixture(scope="module")
def blocks(data):
    return list(bench.real_blocks(data / "ff"))


def read(data, moment):
    return read_ff(next(data.rglob(f"FF_*_{moment}_*.fits")))


def test_rms_meteors_are_found_and_measured_alike(data):
    assert [str(each) for each in bench.against_rms(data / "ff") if not each.holds] == []


@pytest.mark.parametrize("moment", ["031241", "032144", "040304"])
def test_a_meteor_is_found_without_a_plate(data, moment):
    found = search(read(data, moment), scale_px_deg=None)
    (points,) = meteors(found)
    assert len(points) >= 9
    assert found.flags == ()


@pytest.mark.parametrize("moment", ["025908", "025906", "025907"])
def test_the_fireball_is_found_at_each_camera(data, moment):
    found = search(read(data, moment), scale_px_deg=None)
    (fireball,) = [each for each in found.detections if not each.rejection]
    assert fireball.fireball and "fireball" in found.flags
    assert len(fireball.points) > 70


@pytest.mark.parametrize("moment", ["025919", "025916", "025917"])
def test_a_white_frame_is_kept_as_a_fireball_with_no_false_track(data, moment):
    found = search(read(data, moment), scale_px_deg=None)
    assert [each.rejection[:5] for each in found.detections if each.fireball] == ["glare"]
    assert "noisy" not in found.flags
    assert not meteors(found)


@pytest.mark.parametrize("moment", ["025927", "221945"])
def test_moonlit_cloud_and_twilight_hold_no_meteor(data, moment):
    assert not meteors(search(read(data, moment), scale_px_deg=None))


def test_a_real_slow_light_is_rejected_with_a_reason(data):
    reasons = [each.rejection or "" for each in search(read(data, "235707")).detections]
    assert sum(reason.startswith("satellite") for reason in reasons) == 1


def test_twinkling_stars_are_not_joined_across_blocks(blocks):
    for ff, view, _ in blocks:
        again = replace(ff, name=replace(ff.name, start_s=ff.name.start_s + 10.24))
        assert [len(meteors(block)) for block in bench.night([ff, again], view)] == [1, 1]


def test_the_meteor_in_a_video_is_found(data, tmp_path):
    camera = CameraSettings("CZ0003", 49.0, 16.0, 300.0)
    paths = compress_video(next(data.glob("video/*.mp4")), tmp_path, camera, CaptureSettings())
    (points,) = [each for path in paths for each in meteors(search(read_ff(path), None, None))]
    assert len(points) >= 100


def test_injected_meteors_are_recovered(blocks):
    found = bench.recoveries(blocks, intensity=700, count=22)
    errors_px = np.concatenate([each.errors_px for each in found])
    assert len(found) >= 20
    assert np.median(abs(errors_px.imag)) < 0.1
    assert np.median(abs(errors_px.real)) < 0.35
    assert abs(np.median([each.speed_error for each in found])) < 0.015
