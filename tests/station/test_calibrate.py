import logging
from dataclasses import replace

import cv2
import numpy as np
import pytest

import meteornet
from archive.plates import current_plate
from archive.store import Archive
from meteornet.simulator.cameras import LENSES, Sensor
from meteornet.simulator.clouds import CLEAR
from meteornet.simulator.images import quick_ff
from meteornet.simulator.scene import Scene
from schemas.formats.names import FFName
from sky.frames import azimuth_altitude_deg
from sky.plate import pixel_to_sky
from station.calibration.recalibrate import pointing_change_deg
from tests import commands
from tests.footage import write_video
from tests.station.processing.test_follow import following, night, wait_until
from tests.stations import (
    CAMERA,
    OVERCAST,
    START_S,
    blocks,
    column,
    make_station,
    streak,
    write_block,
)

MIDDLE = "2024-12-14T01:30:05.1"


@pytest.fixture
def station(tmp_path, monkeypatch):
    monkeypatch.setattr("station.processing.follow._POLL_S", 0.02)
    return make_station(tmp_path / "station", plate=False)


def error_px(station, camera=CAMERA, unix_s=START_S):
    """At the worst place, which is a corner."""
    with Archive(station) as archive:
        plate = current_plate(archive).plate
    return pointing_change_deg(plate, camera.plate(unix_s), unix_s) * plate.scale_px_deg


def middle_deg(camera):
    plate = camera.plate(START_S)
    middle = pixel_to_sky(plate, plate.width_px / 2, plate.height_px / 2, START_S)
    return tuple(map(float, azimuth_altitude_deg(middle, camera.site, START_S)))


def sky(camera=CAMERA):
    return quick_ff(Scene((), CLEAR), camera, START_S).ave_pixel


def fitted(station):
    meteors = [block for block in blocks(station) if block.detections]
    return [bool(block.calibration and not block.calibration.failure) for block in meteors]


def test_ff_files_give_a_plate_and_a_bad_one_is_named(station, tmp_path):
    paths = [write_block(tmp_path / "FF", n) for n in (0, 100, 200, 300)]
    paths[1].write_bytes(b"SIMPLE")
    result = commands.meteornet("station", "calibrate", station, tmp_path / "FF")
    assert f"azimuth {int(middle_deg(CAMERA)[0])}." in result.stdout
    assert "Plate 1 (radial7-odd) is now in use" in result.stdout
    assert "in 3 pictures" in result.stdout
    assert paths[1].name in result.stderr
    assert error_px(station) < 1.5


def test_another_cameras_files_give_no_plate(station, tmp_path):
    meteornet.process_files(station, write_block(tmp_path, clouds=OVERCAST))
    other = write_block(tmp_path, 9, name=FFName("AB0001", START_S + 99))
    with pytest.raises(meteornet.FileError, match="it is from AB0001"):
        meteornet.calibrate_station(station, other)
    assert column(station, "SELECT version FROM plates") == []


def test_under_cloud_it_says_so_and_changes_nothing(station, tmp_path):
    path = write_block(tmp_path, clouds=OVERCAST)
    with pytest.raises(meteornet.FileError, match=rf"{path.name}: no plate was found: .*cloud"):
        meteornet.calibrate_station(station, path)
    assert column(station, "SELECT version FROM plates") == []


def test_with_no_files_it_takes_the_last_starry_night_and_calibrates_what_waited(station, tmp_path):
    with pytest.raises(meteornet.FileError, match="no starry sky"):
        meteornet.calibrate_station(station)
    paths = [write_block(tmp_path, 0, streak()), write_block(tmp_path, 20_000, clouds=OVERCAST)]
    assert "station calibrate" in commands.meteornet("station", "process", station, *paths).stderr
    assert meteornet.calibrate_station(station).calibrated == 1
    assert fitted(station) == [True]


@pytest.mark.parametrize(
    ("name", "time", "convert"),
    [
        ("My sky é.JPG", MIDDLE, lambda grey: np.dstack([grey] * 3)),
        ("2024-12-14 01.30.05.png", None, lambda grey: grey.astype(np.uint16) * 16),
    ],
)
def test_an_ordinary_picture_gives_a_plate(station, tmp_path, name, time, convert):
    cv2.imwrite(tmp_path / name, convert(sky()))
    assert meteornet.calibrate_station(station, tmp_path / name, time=time).pictures == 1
    assert error_px(station) < 3


def test_a_large_picture_with_wide_stars_gives_a_plate(tmp_path):
    camera = replace(CAMERA, sensor=Sensor(1280, 720))
    cv2.imwrite(tmp_path / "sky.jpg", cv2.resize(sky(camera), None, fx=4, fy=4))
    place = vars(CAMERA.site).values()
    meteornet.init_station(tmp_path, "XX0001", *place, width_px=5120, height_px=2880)
    report = meteornet.calibrate_station(tmp_path, tmp_path / "sky.jpg", time=MIDDLE)
    assert (report.azimuth_deg, report.altitude_deg) == pytest.approx(middle_deg(camera), abs=0.1)
    assert report.residual_arcmin < 1.5


def test_a_video_gives_a_plate(station, tmp_path):
    noise = np.random.default_rng(0).normal(0, 1, (10, 360, 640))
    write_video(tmp_path / "clip.mp4", list((sky() + noise).clip(0, 255).astype(np.uint8)))
    meteornet.calibrate_station(station, tmp_path / "clip.mp4", time=MIDDLE)
    assert error_px(station) < 3


@pytest.mark.parametrize(
    ("picture", "choices", "cause"),
    [
        (np.zeros((360, 640), np.uint8), {}, r"sky\.png: its name does not say when it was taken"),
        (np.zeros((100, 200), np.uint8), {"time": MIDDLE}, r"sky\.png: it has 200 x 100 pixels"),
        (None, {"time": MIDDLE}, r"sky\.png: no such file"),
        (None, {"time": "last night"}, "'last night' is not a time"),
        (None, {"model": "fisheye"}, "'fisheye' is none of"),
        (np.zeros((360, 640), np.uint8), {"time": MIDDLE, "width_deg": 0}, "field width"),
    ],
)
def test_what_cannot_be_used_is_named(station, tmp_path, picture, choices, cause):
    if picture is not None:
        cv2.imwrite(tmp_path / "sky.png", picture)
    with pytest.raises(meteornet.MeteornetError, match=cause):
        meteornet.calibrate_station(station, tmp_path / "sky.png", **choices)


def arrive(station, *numbers, **scene):
    """As from capture, with a meteor in the first. The last waits for the one after it."""
    for n in numbers:
        write_block(night(station), n, *[streak(n)] * (n == numbers[0]), **scene)
    wait_until(
        lambda: any(block.start_s > START_S + 10.24 * numbers[-2] - 1 for block in blocks(station))
    )


def test_capture_finds_a_plate_on_the_first_clear_sky(station, caplog):
    caplog.set_level(logging.INFO, "meteornet")
    with following(station):
        arrive(station, 0, 1, clouds=OVERCAST)
        wait_until(lambda: "waits for a plate" in caplog.text)
        arrive(station, 200, 201)
        wait_until(lambda: fitted(station)[-1])
    assert column(station, "SELECT source FROM plates") == ["capture, by itself"]
    assert error_px(station) < 3


def test_capture_finds_a_camera_that_was_moved_and_given_another_lens(tmp_path, monkeypatch):
    # Each round has a new measurer, and what the last one saw must not be forgotten.
    monkeypatch.setattr("station.processing.follow._ROUND_S", 0.0)
    station = make_station(tmp_path)
    moved = replace(CAMERA, azimuth_deg=300, lens=LENSES[6.0])
    with following(station):
        arrive(station, 0, 1)
        for n in 100, 200, 300:
            arrive(station, n, n + 1, camera=moved)
        wait_until(lambda: fitted(station) == [True] * 4)
    assert column(station, "SELECT version FROM plates") == [1, 2]
    assert error_px(station, moved) < 3


def test_capture_improves_its_first_plate_when_it_has_seen_far_more_stars(station):
    with following(station):
        arrive(station, 0, 1)
        wait_until(lambda: fitted(station) == [True])
        arrive(station, 100, 200, 300, 400, 401)
        wait_until(lambda: len(column(station, "SELECT version FROM plates")) == 2)
    first, second = column(station, "SELECT star_count FROM plates")
    assert second >= 2 * first


def test_capture_leaves_the_plate_to_its_owner_if_told_to(station):
    settings = station / "station.toml"
    settings.write_text(settings.read_text().replace("# automatic = true", "automatic = false"))
    with following(station):
        arrive(station, 0, 1, 2)
    assert fitted(station) == [False]


def test_one_plate_fits_the_real_files_that_have_none(data, tmp_path):
    meteornet.init_station(tmp_path, "UK001L", 51.88, -1.31, 100)
    report = meteornet.calibrate_station(tmp_path, data / "no-plate")
    assert (report.pictures, report.residual_arcmin < 1.2) == (3, True)
    assert meteornet.process_files(tmp_path, data / "no-plate").calibrated == 3
    assert all(block.calibration.residual_px < 0.33 for block in blocks(tmp_path))
