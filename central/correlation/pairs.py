"""The checks on each pair of tracks (Vida et al. 2021, section 2.7), in the order they are made."""

from typing import NamedTuple

import numpy as np

from central.correlation.evidence import (
    clock_offset_s,
    height_cost,
    shape_cost,
    speed_mismatch,
    stretch_on,
    with_clock_costs,
)
from central.correlation.geometry import View, Views, height_m, point_at_height_m, pole_of, view
from central.correlation.index import Index, around
from schemas.settings.correlation import CorrelationSettings
from sky.compiled import Triple, compiled, cross3, dot3, length3, minus3, step3, unit3
from sky.vectors import Array

# A track in no pair is given the reason of the furthest check that any of its pairs reached.
REASONS = (
    "alone: no other camera within reach saw anything at that time",
    "baseline: the cameras that saw something then are too near",
    "field overlap: the cameras that saw something then watch other air",
    "planes: its sight lines do not meet those of another camera",
    "heights: with any other camera it would climb, or lie too high or too low",
    "speed: with any other camera the two speeds disagree, or are no meteor's",
    "stretch: the other cameras saw a different stretch of the line",
    "merging: its partners belong to other meteors",
    "chance: among so many detections, its one partner agrees too poorly",
)
_BASELINE, _OVERLAP, _PLANES, _HEIGHTS, _SPEED, _STRETCH, _PASSED, CHANCE = range(1, 9)
_OVERLAP_STEPS = 8
_BY_HAND, _FIREBALL = 1, 2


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

    @classmethod
    def for_fireballs(cls, s: CorrelationSettings) -> "Limits":
        """They go deep and slow down, and a camera may see only the end."""
        usual, floor_m = cls.of(s), 1000.0 * s.fireball_height_km
        heights_m = usual.overlap_height_m, usual.begin_height_m, usual.end_height_m
        a, b, c = ((min(low, floor_m), high) for low, high in heights_m)
        difference = float(max(s.speed_difference, s.fireball_speed_difference))
        return cls(usual.window_s, usual.baseline_m, a, b, c, usual.speed_m_s, difference)


class Pairs(NamedTuple):
    """The `tracks` of those that pass, the likeliest first, and each track's index in `REASONS`."""

    tracks: Array
    cost: Array
    reached: Array


def find_pairs(views: Views, index: Index, limits: Limits, wide: Limits) -> Pairs:
    """A pair that fails is tried again with the `wide` limits, if one track is like a fireball's
    and the other is too, or was measured by hand.
    """
    merit = np.where(views.fireball, _FIREBALL, _BY_HAND * views.manual)
    rows, reached = _sweep(views.table, views.camera, merit, index, limits, wide)
    tracks, cost, offsets_s = rows[:, :2].astype(int), rows[:, 2], rows[:, 3]
    clocks = views.camera[tracks] @ [len(views.camera), 1]
    cost = with_clock_costs(cost, offsets_s, clocks, views.middle_s[tracks[:, 0]], tracks)
    order = np.lexsort((*tracks.T, cost))
    return Pairs(tracks[order], cost[order], reached)


@compiled
def _sweep(
    table: Array, camera: Array, merit: Array, index: Index, limits: Limits, wide: Limits
) -> tuple[Array, Array]:
    """A row of two tracks, cost and clock offset for each pair, with its cameras in order."""
    # Numba makes no array of an empty list, so the first row is a dummy.
    rows, reached = [(0.0, 0.0, 0.0, 0.0)], np.zeros(len(camera), np.int64)
    for n in range(len(camera)):
        own = view(table, n)
        until_s = own.middle_s + limits.window_s
        for m in around(index, own.site_m, limits.baseline_m[1], own.middle_s, until_s):
            if m <= n or camera[m] == camera[n]:
                continue
            a, b = (n, m) if camera[n] < camera[m] else (m, n)
            check, cost, offset_s = _check(view(table, a), view(table, b), limits)
            if check != _PASSED and merit[a] + merit[b] > _FIREBALL:
                check, cost, offset_s = _check(view(table, a), view(table, b), wide)
            if check == _PASSED:
                rows.append((float(a), float(b), cost, offset_s))
            reached[a], reached[b] = max(reached[a], check), max(reached[b], check)
    return np.array(rows)[1:], reached


@compiled
def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


@compiled
def _check(a: View, b: View, limits: Limits) -> tuple[int, float, float]:
    """The first check that fails, and if none does, the cost and the clock offset."""
    if not _within(length3(minus3(a.site_m, b.site_m)), limits.baseline_m):
        return _BASELINE, 0.0, 0.0
    if not (_in_field_of(a, b, limits) or _in_field_of(b, a, limits)):
        return _OVERLAP, 0.0, 0.0
    point_m, direction = intersection(a, b)
    on_a, on_b = stretch_on(a, point_m, direction), stretch_on(b, point_m, direction)
    if not (on_a.miss_deg < 90 and on_b.miss_deg < 90):
        return _PLANES, 0.0, 0.0

    from_m, to_m = min(on_a.from_m, on_b.from_m), max(on_a.to_m, on_b.to_m)
    top_m = height_m(step3(point_m, from_m, direction))
    bottom_m = height_m(step3(point_m, to_m, direction))
    possible = _within(top_m, limits.begin_height_m) and _within(bottom_m, limits.end_height_m)
    if not (possible and bottom_m <= top_m):
        return _HEIGHTS, 0.0, 0.0
    speed_m_s, mismatch = (on_a.speed_m_s + on_b.speed_m_s) / 2, speed_mismatch(on_a, on_b)
    if not (mismatch <= limits.speed_difference and _within(speed_m_s, limits.speed_m_s)):
        return _SPEED, 0.0, 0.0
    seen_m, offset_s = on_a.to_m - on_a.from_m + on_b.to_m - on_b.from_m, clock_offset_s(on_a, on_b)
    if not (to_m - from_m <= 2 * seen_m and abs(offset_s) <= limits.window_s):
        return _STRETCH, 0.0, 0.0

    # Planes that barely converge put the line almost anywhere.
    vagueness = 0.1 / length3(cross3(pole_of(a), pole_of(b)))
    cost = shape_cost(on_a, on_b) + height_cost((top_m + bottom_m) / 2, speed_m_s) + vagueness
    return _PASSED, cost, offset_s


@compiled
def _in_field_of(own: View, other: View, limits: Limits) -> bool:
    """Whether the other camera's field holds the middle of this track at any meteor's height.

    The paper follows the centre of the field, which loses meteors where only corners overlap.
    """
    middle = unit3(step3(own.first, 1.0, own.last))
    low_m = point_at_height_m(own.site_m, middle, limits.overlap_height_m[0])
    rise_m = minus3(point_at_height_m(own.site_m, middle, limits.overlap_height_m[1]), low_m)
    for step in range(_OVERLAP_STEPS + 1):
        offset_m = minus3(step3(low_m, step / _OVERLAP_STEPS, rise_m), other.site_m)
        if dot3(offset_m, other.axis) >= other.field_cosine * length3(offset_m):
            return True
    return False


@compiled
def intersection(a: View, b: View) -> tuple[Triple, Triple]:
    """Where the first track begins on the plane of the second, and its heading there."""
    pole = pole_of(b)
    across_m = dot3(minus3(b.site_m, a.site_m), pole)
    begin_m = step3(a.site_m, across_m / dot3(a.first, pole), a.first)
    end_m = step3(a.site_m, across_m / dot3(a.last, pole), a.last)
    return begin_m, unit3(minus3(end_m, begin_m))
