"""The line-of-sight fit: the line nearest to all sight lines, on which all cameras see one motion.

Geometry alone leaves the radiant loose when the cameras' planes are nearly parallel, and a wrong
radiant shows as cameras that disagree on the speed. Vida et al. 2020 pick the Monte Carlo run with
the best timing for that reason; here the timing is part of the fit.
"""

import math
from typing import NamedTuple

import numpy as np

from central.solver.line import length_along_m
from sky.compiled import (
    Triple,
    compiled,
    cross3,
    dot3,
    length3,
    minus3,
    perpendiculars,
    row,
    scale3,
    solve_in_place,
    step3,
    unit3,
)
from sky.vectors import Array

_MOST_STEPS = 50
# Two shifts and two turns of the line, and a cubic in time for the length along it.
_UNKNOWNS = 7


class Evidence(NamedTuple):
    """All that the fit needs beside the sight lines. Each array but `bounds` has a row per point.

    `phase` is the time, scaled to lie between -1 and 1. `across` weighs the angles off the line,
    and `along` the lengths on it, in square radians per square metre. Angles count as squares up
    to `rounding_rad`, and by their size beyond it.
    """

    stations_m: Array
    bounds: Array
    phase: Array
    across: Array
    along: Array
    rounding_rad: float


@compiled
def fit_line(
    evidence: Evidence, directions: Array, point_m: Triple, direction: Triple, tolerance_rad: float
) -> tuple[Triple, Triple]:
    """Reweighted Gauss-Newton steps, until one turns the line by less than the tolerance."""
    normal, sums = np.empty((_UNKNOWNS + 1, _UNKNOWNS + 1)), np.empty(_UNKNOWNS + 1)
    terms, step = np.empty(_UNKNOWNS + 1), np.empty(_UNKNOWNS)
    rounding_rad = evidence.rounding_rad
    for _ in range(_MOST_STEPS):
        normal[:] = 0.0
        for camera in range(len(evidence.bounds) - 1):
            sums[:], weight = 0.0, 0.0
            for n in range(evidence.bounds[camera], evidence.bounds[camera + 1]):
                station_m, seen = row(evidence.stations_m, n), row(directions, n)
                _across_terms(station_m, seen, point_m, direction, terms)
                robust = rounding_rad / math.sqrt(terms[-1] ** 2 + rounding_rad**2)
                _accumulate(normal, terms, evidence.across[n] * robust)
                _along_terms(station_m, seen, point_m, direction, evidence.phase[n], terms)
                _accumulate(normal, terms, evidence.along[n])
                for i in range(_UNKNOWNS + 1):
                    sums[i] += evidence.along[n] * terms[i]
                weight += evidence.along[n]
            # Taking out each camera's mean length leaves its clock free.
            _accumulate(normal, sums, -1 / weight)
        for i in range(_UNKNOWNS):
            step[i] = -normal[i, -1]
            normal[i, i] *= 1 + 1e-9
        solve_in_place(normal, step)
        first, second = perpendiculars(direction)
        point_m = step3(step3(point_m, step[0], first), step[1], second)
        direction = unit3(step3(step3(direction, step[2], first), step[3], second))
        if not math.hypot(step[2], step[3]) > tolerance_rad:
            break
    return point_m, direction


@compiled
def _across_terms(
    station_m: Triple, seen: Triple, point_m: Triple, direction: Triple, terms: Array
) -> None:
    """The slopes of the angle off the line by each unknown, and then that angle."""
    offset_m = minus3(point_m, station_m)
    pole = cross3(offset_m, direction)
    per_m = 1 / length3(pole)
    residual = dot3(seen, pole) * per_m
    lever = scale3(step3(seen, -residual * per_m, pole), per_m)
    _line_slopes(cross3(direction, lever), cross3(lever, offset_m), direction, terms)
    terms[4], terms[5], terms[6], terms[7] = 0.0, 0.0, 0.0, residual


@compiled
def _along_terms(
    station_m: Triple, seen: Triple, point_m: Triple, direction: Triple, phase: float, terms: Array
) -> None:
    """The slopes of the length along the line by each unknown, and then that length."""
    offset_m, cosine = minus3(station_m, point_m), dot3(seen, direction)
    length_m, stretch = length_along_m(station_m, seen, point_m, direction), 1 / (1 - cosine**2)
    by_turn = step3(offset_m, 2 * cosine * length_m - dot3(offset_m, seen), seen)
    _line_slopes(scale3(seen, cosine * stretch), scale3(by_turn, stretch), direction, terms)
    terms[4], terms[5], terms[6], terms[7] = phase, phase**2, phase**3, length_m


@compiled
def _line_slopes(by_shift: Triple, by_turn: Triple, direction: Triple, terms: Array) -> None:
    first, second = perpendiculars(direction)
    terms[0], terms[1] = dot3(by_shift, first), dot3(by_shift, second)
    terms[2], terms[3] = dot3(by_turn, first), dot3(by_turn, second)


@compiled
def _accumulate(normal: Array, terms: Array, weight: float) -> None:
    for i in range(_UNKNOWNS):
        for j in range(_UNKNOWNS + 1):
            normal[i, j] += weight * terms[i] * terms[j]
