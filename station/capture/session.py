"""Live capture, night after night."""

import logging
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from pathlib import Path
from threading import Event
from typing import TypeAlias

from archive.images import IMAGES_NAME
from schemas.errors import MeteornetError
from schemas.formats.names import FFName
from schemas.paths import AnyPath
from schemas.records import BLOCK_FRAMES, CLOCK_FLAG
from schemas.settings.station import StationSettings
from sky.sun import next_darkness, sun_altitude_deg
from sky.times import from_iso, night_of, to_iso
from station.capture.decoding import check_size
from station.capture.recorder import Recorder, warm_up
from station.capture.sources import CameraError, camera_shots
from station.capture.timing import Clock, Shot, steadily_timed

Connect: TypeAlias = Callable[[StationSettings], Generator[Shot]]

_EARLIEST_S = from_iso("2020-01-01")
_LOOK_AT_SUN_S = 10.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 0.25, 15.0
_SMALLEST_STEP_S, _DOUBTFUL_STEP_S = 0.005, 0.5
_log = logging.getLogger("meteornet")


def capture_nights(
    folder: AnyPath,
    settings: StationSettings,
    stop: Event,
    *,
    ignore_schedule: bool = False,
    connect: Connect = camera_shots,
    clock: Clock | None = None,
) -> None:
    """Write blocks to `folder/images` whenever it is dark, until `stop` is set.

    A camera that fails is tried again for ever. `connect` and `clock` can stand in for the
    camera and the system's clock.
    """
    if connect is camera_shots and not settings.capture.source:
        raise MeteornetError("no camera is set: give its source under [capture] in station.toml")
    clock = clock or Clock()
    schedule = _Schedule(settings, ignore_schedule)
    warm_up()
    while not stop.is_set():
        if schedule.wants(clock.now_s()):
            _Session(Path(folder), settings, schedule, clock, stop).run(connect)
            continue
        _log.info(schedule.outlook(clock.now_s()))
        while not (stop.is_set() or schedule.wants(clock.now_s())):
            clock.wait(stop, _LOOK_AT_SUN_S)


class _Schedule:
    """It is asked as time goes by, and so is right whatever the clock has done meanwhile."""

    def __init__(self, settings: StationSettings, ignored: bool) -> None:
        self._site, self._below_deg = settings.camera.site, settings.capture.sun_altitude_deg
        self._ignored = ignored

    def wants(self, unix_s: float) -> bool:
        """With a clock that was never set, it may be night."""
        if self._ignored or unix_s < _EARLIEST_S:
            return True
        return bool(sun_altitude_deg(self._site, unix_s) < self._below_deg)

    def outlook(self, unix_s: float) -> str:
        if darkness := next_darkness(self._site, unix_s, self._below_deg):
            return f"Waiting for dark, at {to_iso(darkness[0])[:16].replace('T', ' ')} UTC."
        return "Waiting for dark, which is more than a day away."


class _Session:
    """From dusk to dawn, or in continuous night from one local noon to the next."""

    def __init__(
        self,
        folder: Path,
        settings: StationSettings,
        schedule: _Schedule,
        clock: Clock,
        stop: Event,
    ) -> None:
        self._folder, self._settings, self._schedule = folder, settings, schedule
        self._clock, self._stop = clock, stop
        self._looked_s, self._offset_s = clock.now_s(), clock.offset_s()
        self._night, self._over = self._night_of(self._looked_s), False
        self._unset_lead_s: float | None = None
        self._flags: tuple[str, ...] = ()
        self._complaint = ""

    def run(self, connect: Connect) -> None:
        _log.info("Capturing the night of %s.", self._night)
        retry_s = _FIRST_RETRY_S
        with Recorder(self._folder, self._settings.camera, self._settings.capture) as recorder:
            while self._goes_on():
                frames_before = recorder.frames
                try:
                    with closing(connect(self._settings)) as shots:
                        self._record(shots, recorder)
                except CameraError as error:
                    self._complain(str(error))
                recorder.end_block()
                if recorder.frames - frames_before > BLOCK_FRAMES:
                    retry_s = _FIRST_RETRY_S
                if self._goes_on():
                    self._clock.wait(self._stop, retry_s)
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S)
        _log.info("Captured %d frames; %d were dropped.", recorder.frames, recorder.dropped_frames)

    def _goes_on(self) -> bool:
        now_s = self._clock.now_s()
        if abs(now_s - self._looked_s) >= _LOOK_AT_SUN_S and not self._over:
            # A clock that is set in the dark ends no session: its recorder keeps names in order.
            if self._looked_s < _EARLIEST_S <= now_s:
                self._night = self._night_of(now_s)
            self._looked_s = now_s
            self._over = self._night_of(now_s) != self._night or not self._schedule.wants(now_s)
        return not (self._over or self._stop.is_set())

    def _night_of(self, unix_s: float) -> str:
        return night_of(unix_s, self._settings.camera.longitude_deg)

    def _record(self, shots: Generator[Shot], recorder: Recorder) -> None:
        for image, steady_s in steadily_timed(self._while_wanted(shots)):
            self._follow_clock(recorder)
            unix_s = steady_s + self._offset_s - self._settings.capture.latency_s
            if unix_s < _EARLIEST_S:
                recorder.add(image, self._after_the_newest(unix_s), (CLOCK_FLAG,))
            else:
                recorder.add(image, unix_s, self._flags)
            self._flags = ()

    def _while_wanted(self, shots: Generator[Shot]) -> Generator[Shot]:
        for shot in shots:
            try:
                check_size(shot.image, self._settings.camera)
            except ValueError as error:
                raise CameraError(str(error)) from None
            if self._complaint:
                _log.info("The camera is back.")
                self._complaint = ""
            yield shot
            if not self._goes_on():
                return

    def _complain(self, cause: str) -> None:
        if cause != self._complaint:
            _log.warning("No video from the camera: %s. Trying again.", cause)
        self._complaint = cause

    def _follow_clock(self, recorder: Recorder) -> None:
        """Either side of a step may be the wrong one, so the blocks on both are flagged."""
        step_s = self._clock.offset_s() - self._offset_s
        if abs(step_s) > _DOUBTFUL_STEP_S:
            _log.warning("The clock was stepped by %+.1f s; blocks near it are flagged.", step_s)
            self._flags = (CLOCK_FLAG,)
        if abs(step_s) > _SMALLEST_STEP_S:
            recorder.end_block(self._flags)
            self._offset_s += step_s

    def _after_the_newest(self, unix_s: float) -> float:
        """With the clock unset, times go on from the newest block, which keeps them in order."""
        if self._unset_lead_s is None:
            _log.warning("The clock is not set. Blocks are flagged, and their times are not true.")
            newest_end_s = _newest_start_s(self._folder) + BLOCK_FRAMES / self._settings.camera.fps
            self._unset_lead_s = max(0.0, newest_end_s - unix_s)
        return unix_s + self._unset_lead_s


def _newest_start_s(folder: Path) -> float:
    starts_s = [0.0]
    for night in sorted((folder / IMAGES_NAME).glob("????-??-??"), reverse=True):
        for path in night.glob("FF*"):
            with suppress(ValueError):
                starts_s.append(FFName.parse(path.name).start_s)
        if len(starts_s) > 1:
            break
    return max(starts_s)
