"""Whole nights in moments, with a made-up clock and camera."""

import logging
from dataclasses import replace
from itertools import count
from threading import Event

import numpy as np
import pytest

from schemas.errors import MeteornetError
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import StationSettings
from sky.sun import sun_altitude_deg
from sky.times import DAY_S, from_iso
from station.capture.session import capture_nights
from station.capture.sources import CameraError
from station.capture.timing import Shot
from tests.footage import CAMERA, MIDNIGHT_S, blocks_in

TINY = replace(CAMERA, width_px=16, height_px=8)
IMAGE = np.full((8, 16), 20, np.uint8)
LATENCY_S = CaptureSettings().latency_s


class World:
    """A clock, and a camera whose timestamps say `label_fps`. `events` happen at their times."""

    def __init__(self, start_s, duration_s, fps=25.0, label_fps=25.0):
        self.steady_s, self.lead_s, self.fps, self.label_fps = 0.0, start_s, fps, label_fps
        self.stop, self.dropped, self.down = Event(), set(), False
        self.events = {duration_s: self.stop.set}
        self.connections_s, self.exposures_s = [], []

    def now_s(self):
        return self.steady_s + self.lead_s

    def offset_s(self):
        return self.lead_s

    def wait(self, stop, duration_s):
        self.steady_s += duration_s
        for time_s in [time_s for time_s in self.events if time_s <= self.steady_s]:
            self.events.pop(time_s)()

    def step(self, at_s, by_s):
        self.events[at_s] = lambda: setattr(self, "lead_s", self.lead_s + by_s)

    def fail(self, from_s, until_s):
        self.events[from_s] = lambda: setattr(self, "down", True)
        self.events[until_s] = lambda: setattr(self, "down", False)

    def connect(self, settings):
        self.connections_s.append(self.steady_s)
        random = np.random.default_rng(0)
        for number in count():
            if self.down:
                raise CameraError("connection refused")
            self.wait(self.stop, 1 / self.fps)
            if number not in self.dropped:
                self.exposures_s.append(self.now_s() - LATENCY_S)
                yield Shot(
                    IMAGE, number / self.label_fps, self.steady_s + random.exponential(0.005)
                )

    def capture(self, folder, camera=TINY, **options):
        settings = StationSettings(camera)
        capture_nights(folder, settings, self.stop, connect=self.connect, clock=self, **options)
        return blocks_in(folder)


def frames_in(blocks):
    return sum(ff.frames - ff.dropped_frames for ff in blocks)


def test_a_slow_camera_labelled_25_with_drops_keeps_true_times_to_a_clean_stop(tmp_path):
    world = World(MIDNIGHT_S, 45, fps=24.976)
    world.dropped = {300, 301, 302}
    blocks = world.capture(tmp_path)
    assert [ff.dropped_frames for ff in blocks] == [0, 3, 0, 0, 0]
    assert [ff.fps for ff in blocks] == pytest.approx([24.976] * 5, abs=0.003)
    told_s = np.concatenate([ff.name.start_s + np.arange(ff.frames) / ff.fps for ff in blocks])
    assert np.delete(told_s, [300, 301, 302]) == pytest.approx(world.exposures_s, abs=0.002)


def test_a_dead_camera_is_tried_ever_more_slowly_and_named_once(tmp_path, caplog):
    world = World(MIDNIGHT_S, 130)
    world.fail(5, 100)
    blocks = world.capture(tmp_path)
    pauses_s = np.diff(world.connections_s[1:])
    assert pauses_s[:7] == pytest.approx([0.5, 1, 2, 4, 8, 15, 15])
    assert 100 < blocks[1].name.start_s - MIDNIGHT_S < 115
    assert frames_in(blocks) == len(world.exposures_s)
    assert caplog.messages == ["No video from the camera: connection refused. Trying again."]


def test_a_camera_of_the_wrong_size_is_named_once(tmp_path, caplog):
    assert World(MIDNIGHT_S, 100).capture(tmp_path, CAMERA) == []
    (message,) = caplog.messages
    assert "correct width_px" in message


@pytest.mark.parametrize(("step_s", "flagged"), [(30, [1, 2]), (-30, [1, 2, 3, 4]), (0.1, [])])
def test_a_step_of_the_clock_flags_its_blocks_and_keeps_them_in_order(tmp_path, step_s, flagged):
    world = World(MIDNIGHT_S, 70)
    world.step(18, step_s)
    blocks = world.capture(tmp_path)
    assert [ff.name.first_frame for ff in blocks] == [256 * n for n in range(8)]
    assert len({ff.name.block_id for ff in blocks}) == 8
    assert [n for n, ff in enumerate(blocks) if ff.flags == ("clock",)] == flagged
    assert frames_in(blocks) == len(world.exposures_s)
    last = blocks[-1]
    assert last.name.start_s == pytest.approx(world.exposures_s[-last.frames], abs=0.002)


def test_a_clock_at_1970_flags_its_blocks_and_keeps_them_in_order(tmp_path, caplog):
    def boot(world):
        known = {ff.name for ff in blocks_in(tmp_path)}
        blocks = world.capture(tmp_path)
        assert {ff.name for ff in blocks[: len(known)]} == known
        assert frames_in(blocks[len(known) :]) == len(world.exposures_s)
        return [ff.flags for ff in blocks[len(known) :]]

    assert boot(World(20, 15)) == [("clock",)] * 2
    assert boot(World(20, 15)) == [("clock",)] * 2
    assert boot(World(MIDNIGHT_S, 15)) == [()] * 2
    set_at_last = World(20, 30)
    set_at_last.step(15, MIDNIGHT_S + DAY_S)
    assert boot(set_at_last) == [("clock",)] * 3 + [()]
    assert caplog.text.count("The clock is not set") == 3


def test_a_clock_that_is_set_to_daytime_ends_the_capture(tmp_path):
    world = World(20, 600)
    world.step(5, MIDNIGHT_S + DAY_S / 2)
    assert frames_in(world.capture(tmp_path)) < 6 * 25


def two_days(folder, latitude_deg, longitude_deg, date):
    """With a frame each 100 s, and a look at the Sun each 10 minutes of the day."""
    camera = replace(TINY, latitude_deg=latitude_deg, longitude_deg=longitude_deg, fps=0.01)
    world = World(from_iso(date), 2 * DAY_S, fps=0.01, label_fps=0.01)
    wait = world.wait
    world.wait = lambda stop, duration_s: wait(stop, 600 if duration_s == 10 else duration_s)
    world.capture(folder, camera)
    return world, camera.site


@pytest.mark.parametrize(
    ("latitude_deg", "winter", "summer"),
    [(90, "12-21", "06-21"), (-90, "06-21", "12-21"), (78, "12-21", "06-21")],
)
def test_continuous_night_is_captured_in_bounded_sessions_and_continuous_day_not_at_all(
    tmp_path, caplog, latitude_deg, winter, summer
):
    caplog.set_level(logging.INFO, "meteornet")
    world, _ = two_days(tmp_path, latitude_deg, 15, f"2025-{summer}")
    assert world.connections_s == []
    assert caplog.messages == ["Waiting for dark, which is more than a day away."]
    world, _ = two_days(tmp_path, latitude_deg, 15, f"2025-{winter}")
    assert np.array(world.connections_s) / 3600 == pytest.approx([0, 11, 35], abs=0.1)
    assert frames_in(blocks_in(tmp_path)) == 2 * DAY_S / 100


def test_a_night_beside_the_date_line_is_one_session_in_one_folder(tmp_path):
    world, site = two_days(tmp_path, -44, -176.5, "2025-06-21")
    assert len(world.connections_s) == 2
    assert sorted(path.name for path in tmp_path.glob("images/*")) == ["2025-06-20", "2025-06-21"]
    altitudes_deg = sun_altitude_deg(site, np.array(world.exposures_s)[[0, -1]])
    assert altitudes_deg == pytest.approx([-6.8, -6], abs=1.2)


def test_the_schedule_can_be_ignored(tmp_path):
    noon_s = MIDNIGHT_S + DAY_S / 2
    assert World(noon_s, 5).capture(tmp_path) == []
    assert len(World(noon_s, 5).capture(tmp_path, ignore_schedule=True)) == 1


def test_no_camera_is_set_at_first(tmp_path):
    with pytest.raises(MeteornetError, match="give its source"):
        capture_nights(tmp_path, StationSettings(TINY), Event())
