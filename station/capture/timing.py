"""The true times of live frames.

A camera's timestamps are even, but start anywhere and drift. Arrival times do not drift, but are
late by a varying delay. The line under the least delays ties the one to the other (Moon, Skelly
and Towsley 1999). All that is on the steady clock, so that a step of the system's cannot bend it.
"""

import math
import time
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from threading import Event

import numpy as np

from sky.vectors import Array

_LOOK_AHEAD_S, _MOST_AHEAD = 1.0, 60
_BIN_S, _BINS = 0.5, 120
_FEWEST_BINS = 4
_JUMP_S, _HOPELESSLY_LATE_S = 0.5, 5.0
_MOST_DRIFT = 0.25


@dataclass(frozen=True, eq=False)
class Shot:
    """A grey image, its time in the stream, and when it arrived by the steady clock."""

    image: Array
    stream_s: float
    arrival_s: float


class Clock:
    """The system's clock. Tests put another in its place."""

    def now_s(self) -> float:
        return time.time()

    def offset_s(self) -> float:
        """Its lead over the steady clock, which changes only when it is stepped."""
        readings = [(time.monotonic(), time.time(), time.monotonic()) for _ in range(3)]
        before_s, unix_s, after_s = min(readings, key=lambda each: each[2] - each[0])
        return unix_s - (before_s + after_s) / 2

    def wait(self, stop: Event, duration_s: float) -> None:
        stop.wait(duration_s)


class Envelope:
    """The line under the last minute's delays, for one unbroken run of timestamps."""

    def __init__(self) -> None:
        self._least: deque[tuple[float, float]] = deque(maxlen=_BINS)
        self._bin = self._last_s = -math.inf
        self._drift = self._delay_s = 0.0

    def steady_s(self, stream_s: float) -> float:
        """When a frame would have arrived with the least delay."""
        return stream_s + self._delay_s + self._drift * stream_s

    def continues(self, shot: Shot) -> bool:
        """False if the camera's timestamps have jumped."""
        if not self._least:
            return True
        late_s = shot.arrival_s - self.steady_s(shot.stream_s)
        return shot.stream_s >= self._last_s and -_JUMP_S < late_s < _HOPELESSLY_LATE_S

    def add(self, shot: Shot) -> None:
        point = shot.stream_s, shot.arrival_s - shot.stream_s
        self._last_s = shot.stream_s
        if shot.stream_s // _BIN_S != self._bin:
            self._bin = shot.stream_s // _BIN_S
            self._forget_burst()
            self._drift = _drift_under(list(self._least))
            self._least.append(point)
            self._delay_s = min(map(self._level, self._least))
        elif self._level(point) < self._level(self._least[-1]):
            self._least[-1] = point
            self._delay_s = min(self._delay_s, self._level(point))

    def _forget_burst(self) -> None:
        """Frames that were held up arrive together: their delay falls faster than clocks drift."""
        if len(self._least) > 1:
            (earlier_s, earlier_delay_s), (last_s, delay_s) = self._least[-2], self._least[-1]
            if earlier_delay_s - delay_s > _MOST_DRIFT * (last_s - earlier_s):
                del self._least[-2]

    def _level(self, point: tuple[float, float]) -> float:
        return point[1] - self._drift * point[0]


def _drift_under(points: list[tuple[float, float]]) -> float:
    """The slope of the points' lower hull at their middle, where the closest line touches it."""
    if len(points) < _FEWEST_BINS:
        return 0.0
    times_s, delays_s = np.array(points).T
    half = len(points) // 2
    slopes = (delays_s[half:] - delays_s[:half, None]) / (times_s[half:] - times_s[:half, None])
    return float(np.clip(slopes.min(axis=1).max(), -_MOST_DRIFT, _MOST_DRIFT))


def steadily_timed(shots: Iterable[Shot]) -> Iterator[tuple[Array, float]]:
    """Each image and its undelayed arrival, a second late: the first ones come in a burst.

    If the shots end in an error, those that are waiting are given before it is raised.
    """
    waiting: deque[tuple[Shot, Envelope]] = deque()
    envelope, failure = Envelope(), None

    def oldest() -> tuple[Array, float]:
        shot, its_envelope = waiting.popleft()
        return shot.image, its_envelope.steady_s(shot.stream_s)

    try:
        for shot in shots:
            envelope = envelope if envelope.continues(shot) else Envelope()
            envelope.add(shot)
            waiting.append((shot, envelope))
            for _ in range(len(waiting) - _MOST_AHEAD):
                yield oldest()
            while shot.arrival_s - waiting[0][0].arrival_s > _LOOK_AHEAD_S:
                yield oldest()
    except Exception as error:
        failure = error
    while waiting:
        yield oldest()
    if failure:
        raise failure
