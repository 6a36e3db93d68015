"""The paper's line-of-sight fit: the line with the least sum of angles to all sight lines."""

import math
from typing import NamedTuple

import numpy as np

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
# Two shifts and two turns of the line.
_UNKNOWNS = 4
# Angles count by their size, but as squares below 2 arcsec, so that the sum has a slope at zero.
_ROUNDING_RAD = math.radians(2 / 3600)


class Evidence(NamedTuple):
    """All that the fit needs beside the sight lines, with a row per point."""

    stations_m: Array
    weights: Array


@compiled
def fit_line(
    evidence: Evidence, directions: Array, point_m: Triple, direction: Triple, tolerance_rad: float
) -> tuple[Triple, Triple]:
    """Reweighted Gauss-Newton steps, until one turns the line by less than the tolerance."""
    normal = np.empty((_UNKNOWNS, _UNKNOWNS + 1))
    terms, step = np.empty(_UNKNOWNS + 1), np.empty(_UNKNOWNS)
    for _ in range(_MOST_STEPS):
        normal[:] = 0.0
        for n in range(len(directions)):
            station_m, seen = row(evidence.stations_m, n), row(directions, n)
            _across_terms(station_m, seen, point_m, direction, terms)
            _accumulate(normal, terms, evidence.weights[n] / math.hypot(terms[-1], _ROUNDING_RAD))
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
    by_shift, by_turn = cross3(direction, lever), cross3(lever, offset_m)
    first, second = perpendiculars(direction)
    terms[0], terms[1] = dot3(by_shift, first), dot3(by_shift, second)
    terms[2], terms[3] = dot3(by_turn, first), dot3(by_turn, second)
    terms[4] = residual


@compiled
def _accumulate(normal: Array, terms: Array, weight: float) -> None:
    for i in range(_UNKNOWNS):
        for j in range(_UNKNOWNS + 1):
            normal[i, j] += weight * terms[i] * terms[j]
