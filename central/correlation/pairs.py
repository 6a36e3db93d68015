"""The checks on each pair of tracks (Vida et al. 2021, section 2.7), in the order they are made."""

import math
from typing import NamedTuple

import numpy as np

from central.correlation.geometry import Geometry, height_m, point_at_height_m, range_to_plane_m
from schemas.settings.correlation import CorrelationSettings
from sky.compiled import Triple, compiled, cross3, dot3, length3, minus3, row, step3, unit3
from sky.vectors import Array

# A track in no pair is given the reason of the furthest check that any of its pairs reached.
REASONS = (
    "alone: no other camera saw anything at that time",
    "baseline: the cameras that saw something then are too near or too far",
    "field overlap: the cameras that saw something then watch other air",
    "planes: its sight lines do not meet those of another camera",
    "heights: with any other camera it would climb, or lie too high or too low",
    "speed: with any other camera the two speeds disagree, or are no meteor's",
    "stretch: the other cameras saw a different stretch of the line",
    "merging: its partners belong to other meteors",
)
_BASELINE, _OVERLAP, _PLANES, _HEIGHTS, _SPEED, _STRETCH, _PASSED = range(1, 8)
_OVERLAP_STEPS = 8


class Limits(NamedTuple):
    """`CorrelationSettings` in metres and seconds, as compiled code can take them."""

    window_s: float
    baseline_m: tuple[float, float]
    overlap_height_m: tuple[float, float]
    begin_height_m: tuple[float, float]
    end_height_m: tuple[float, float]
    speed_m_s: tuple[float, float]
    speed_difference: float

    @classmethod
    def of(cls, s: CorrelationSettings) -> "Limits":
        ranges = s.baseline_km, s.overlap_height_km, s.begin_height_km, s.end_height_km, s.speed_kms
        a, b, c, d, e = ((1000.0 * low, 1000.0 * high) for low, high in ranges)
        return cls(float(s.window_s), a, b, c, d, e, float(s.speed_difference))


class Pair(NamedTuple):
    """Two tracks that pass, and their path. The lower the `cost`, the likelier one meteor."""

    cost: float
    a: int
    b: int
    begin_m: Triple
    direction: Triple
    length_m: float
    speed_m_s: float
    convergence_sine: float


@compiled
def find_pairs(tracks: Geometry, camera: Array, limits: Limits) -> tuple[list[Pair], Array]:
    """Sweep over tracks sorted by their middle times. Also gives each one's index in `REASONS`."""
    pairs, reached = [], np.zeros(len(camera), np.int64)
    for a in range(len(camera)):
        for b in range(a + 1, len(camera)):
            twice_apart_s = (
                tracks.begin_s[b] + tracks.end_s[b] - tracks.begin_s[a] - tracks.end_s[a]
            )
            if twice_apart_s > 2 * limits.window_s:
                break
            if camera[a] == camera[b]:
                continue
            check = _failed_placing(tracks, a, b, limits)
            if check == _PASSED:
                check, pair = _intersect(tracks, a, b, limits)
                if check == _PASSED:
                    pairs.append(pair)
            reached[a], reached[b] = max(reached[a], check), max(reached[b], check)
    return pairs, reached


@compiled
def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


@compiled
def _failed_placing(tracks: Geometry, a: int, b: int, limits: Limits) -> int:
    if not _within(
        length3(minus3(row(tracks.site_m, a), row(tracks.site_m, b))), limits.baseline_m
    ):
        return _BASELINE
    if not (_in_field_of(tracks, a, b, limits) or _in_field_of(tracks, b, a, limits)):
        return _OVERLAP
    return _PASSED


@compiled
def _in_field_of(tracks: Geometry, own: int, other: int, limits: Limits) -> bool:
    """Whether the other camera's field holds the middle of this track at any meteor's height.

    The paper follows the centre of the field, which loses meteors where only corners overlap.
    """
    middle = unit3(step3(row(tracks.first, own), 1.0, row(tracks.last, own)))
    low_m, high_m = limits.overlap_height_m
    for step in range(_OVERLAP_STEPS + 1):
        height = low_m + (high_m - low_m) * step / _OVERLAP_STEPS
        point_m = point_at_height_m(row(tracks.site_m, own), middle, height)
        seen = unit3(minus3(point_m, row(tracks.site_m, other)))
        if dot3(seen, row(tracks.axis, other)) >= tracks.field_cosine[other]:
            return True
    return False


@compiled
def _stretch(tracks: Geometry, own: int, other: int) -> tuple[bool, Triple, Triple]:
    """Whether a track's ends meet the other's plane in front of the camera, and where."""
    site_m, first, last = row(tracks.site_m, own), row(tracks.first, own), row(tracks.last, own)
    first_m = range_to_plane_m(tracks, own, first, other)
    last_m = range_to_plane_m(tracks, own, last, other)
    in_front = 0 < first_m < math.inf and 0 < last_m < math.inf
    return in_front, step3(site_m, first_m, first), step3(site_m, last_m, last)


@compiled
def _intersect(tracks: Geometry, a: int, b: int, limits: Limits) -> tuple[int, Pair]:
    """The first check that the intersecting-planes solution fails, and that solution."""
    a_in_front, origin_m, a_end_m = _stretch(tracks, a, b)
    b_in_front, b_begin_m, b_end_m = _stretch(tracks, b, a)
    direction = unit3(minus3(a_end_m, origin_m))
    a_to = dot3(minus3(a_end_m, origin_m), direction)
    b_from = dot3(minus3(b_begin_m, origin_m), direction)
    b_to = dot3(minus3(b_end_m, origin_m), direction)
    begin_m, length_m = (
        step3(origin_m, min(b_from, 0.0), direction),
        max(a_to, b_to) - min(b_from, 0.0),
    )
    top_m, bottom_m = height_m(begin_m), height_m(step3(begin_m, length_m, direction))

    a_m_s = a_to / (tracks.end_s[a] - tracks.begin_s[a])
    b_m_s = (b_to - b_from) / (tracks.end_s[b] - tracks.begin_s[b])
    speed_m_s, mismatch = (a_m_s + b_m_s) / 2, abs(a_m_s - b_m_s) / max(a_m_s, b_m_s)
    clock_s = tracks.begin_s[b] - tracks.begin_s[a] - b_from / speed_m_s
    unshared = 1 - (min(a_to, b_to) - max(b_from, 0.0)) / min(a_to, b_to - b_from)
    sine = length3(cross3(row(tracks.pole, a), row(tracks.pole, b)))
    # Each term is about 1 at the difference that is usual between two views of one meteor.
    cost = mismatch / 0.05 + math.log1p(abs(clock_s) / 0.5) + unshared / 0.25 + 0.1 / sine
    pair = Pair(cost, a, b, begin_m, direction, length_m, speed_m_s, sine)

    if not (a_in_front and b_in_front):
        return _PLANES, pair
    possible = _within(top_m, limits.begin_height_m) and _within(bottom_m, limits.end_height_m)
    if not (possible and bottom_m <= top_m):
        return _HEIGHTS, pair
    if not (mismatch <= limits.speed_difference and _within(speed_m_s, limits.speed_m_s)):
        return _SPEED, pair
    if not (length_m <= 2 * (a_to + b_to - b_from) and abs(clock_s) <= limits.window_s):
        return _STRETCH, pair
    return _PASSED, pair
