"""The path that a group's tracks agree on, and how well any track fits it."""

import math
from typing import NamedTuple

import numpy as np

from central.correlation.evidence import (
    Stretch,
    clock_offset_s,
    flight_s,
    shape_cost,
    speed_mismatch,
    stretch_on,
)
from central.correlation.geometry import view
from central.correlation.pairs import Limits, intersection
from central.solver.line import length_along_m
from sky.compiled import (
    Triple,
    compiled,
    cross3,
    dot3,
    length3,
    minus3,
    perpendiculars,
    solve_in_place,
    step3,
    unit3,
)
from sky.vectors import Array

_WIDEST_MISS_DEG = 2.0
_ROBUST_RAD = math.radians(0.1)
# The share of its speed that a meteor may lose in each second between two stretches.
_SLOWING_PER_S = 0.2
_FIT_STEPS = 4
_LEVER_M = 10_000.0


class Path(NamedTuple):
    """A line, and the median of the stretches that the members show of it."""

    point_m: Triple
    direction: Triple
    usual: Stretch


def path_of(table: Array, members: Array, start: Path | None = None) -> Path:
    """Without a `start`, the fit begins where the planes of the first two members meet."""
    line = start[:2] if start else _first_line(table, members)
    point_m, direction, stretches = _fit(table, members, *line)
    stretches.sort(axis=0)
    medians = (stretches[len(members) // 2] + stretches[(len(members) - 1) // 2]) / 2
    return Path(point_m, direction, Stretch(*medians.tolist()))


@compiled
def _first_line(table: Array, members: Array) -> tuple[Triple, Triple]:
    return intersection(view(table, members[0]), view(table, members[1]))


@compiled
def _fit(
    table: Array, members: Array, point_m: Triple, direction: Triple
) -> tuple[Triple, Triple, Array]:
    """The line, and a row for each member's `Stretch`."""
    for _ in range(_FIT_STEPS if len(members) > 2 else 0):
        point_m, direction = _improved(table, members, point_m, direction)
    rows = np.zeros((len(members), 6))
    for n in range(len(members)):
        part = stretch_on(view(table, members[n]), point_m, direction)
        for column in range(5):  # The path itself misses by nothing.
            rows[n, column] = part[column]
    return point_m, direction, rows


@compiled
def _improved(
    table: Array, members: Array, point_m: Triple, direction: Triple
) -> tuple[Triple, Triple]:
    """A Gauss-Newton step on the angles by which the tracks' ends miss, with Cauchy weights."""
    u, v = perpendiculars(direction)
    matrix, step_m = np.zeros((4, 4)), np.zeros(4)
    for member in members:
        seen = view(table, member)
        for end in (seen.first, seen.last):
            across, offset_m = unit3(cross3(end, direction)), minus3(seen.site_m, point_m)
            along_m = length_along_m(seen.site_m, end, point_m, direction)
            range_m = length3(step3(offset_m, -along_m, direction))
            miss_m, lever = dot3(offset_m, across), along_m / _LEVER_M
            weight = 1 / ((_ROBUST_RAD * range_m) ** 2 + miss_m**2)
            du, dv = dot3(u, across), dot3(v, across)
            slopes = du, dv, lever * du, lever * dv
            for i in range(4):
                step_m[i] += weight * slopes[i] * miss_m
                for j in range(4):
                    matrix[i, j] += weight * slopes[i] * slopes[j]
    for i in range(4):  # Damping, for planes that do not fix the line.
        matrix[i, i] += 1 / _LEVER_M**2
    solve_in_place(matrix, step_m)
    turned = step3(step3(direction, step_m[2] / _LEVER_M, u), step_m[3] / _LEVER_M, v)
    return step3(step3(point_m, step_m[0], u), step_m[1], v), unit3(turned)


class Fits(NamedTuple):
    """The tracks that could be of a path, with their `shape_cost`, clock offset and miss."""

    tracks: Array
    cost: Array
    offset_s: Array
    miss_deg: Array


@compiled
def fits_to(path: Path, table: Array, tracks: Array, limits: Limits) -> Fits:
    kept, rows, count = np.empty(len(tracks), np.int64), np.empty((3, len(tracks))), 0
    for track in tracks:
        part = stretch_on(view(table, track), path.point_m, path.direction)
        if not (part.miss_deg <= _WIDEST_MISS_DEG and part.speed_m_s > 0):
            continue
        offset_s, part = clock_offset_s(path.usual, part), _without_drag(part, path.usual)
        mismatch = speed_mismatch(path.usual, part)
        if mismatch <= limits.speed_difference and abs(offset_s) <= limits.window_s:
            kept[count], rows[0, count] = track, shape_cost(path.usual, part)
            rows[1, count], rows[2, count] = offset_s, part.miss_deg
            count += 1
    rows = rows[:, :count].copy()
    return Fits(kept[:count].copy(), rows[0], rows[1], rows[2])


@compiled
def _without_drag(part: Stretch, usual: Stretch) -> Stretch:
    """The stretch with its speed brought as near to the usual one as drag could explain."""
    most_m_s = _SLOWING_PER_S * flight_s(usual, part) * usual.speed_m_s
    lost_m_s = min(max(usual.speed_m_s - part.speed_m_s, min(most_m_s, 0.0)), max(most_m_s, 0.0))
    return Stretch(part.from_m, part.to_m, part.speed_m_s + lost_m_s, *part[3:])
