"""The line-of-sight fit: the line that is nearest, in angle, to all sight lines."""

import math
from dataclasses import dataclass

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
from sky.vectors import Array, cross, dot, length, normalise

# The absolute value of a residual is rounded off below 2 arcsec, so that it has a slope at zero.
_ROUNDING_RAD = 1e-5
_MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class Line:
    """A point near the middle of the path, and the unit vector of the motion."""

    point_m: Array
    direction: Array

    def triples(self) -> tuple[Triple, Triple]:
        return tuple(self.point_m.tolist()), tuple(self.direction.tolist())

    def at(self, length_m: Array) -> Array:
        return np.asarray(self.point_m + length_m[..., None] * self.direction)

    def residuals_rad(self, stations_m: Array, directions: Array) -> Array:
        """The signed angle between each sight line and the plane of its camera and this line."""
        return dot(directions, normalise(cross(self.point_m - stations_m, self.direction)))

    def perspective_weights(self, stations_m: Array) -> Array:
        """Low for a camera that sees the meteor head on: the squared sine of the angle."""
        return length(cross(normalise(self.point_m - stations_m), self.direction)) ** 2


@compiled
def fit_line(
    stations_m: Array,
    directions: Array,
    weights: Array,
    point_m: Triple,
    direction: Triple,
    tolerance: float,
) -> tuple[Triple, Triple]:
    """Minimise the weighted sum of absolute residuals, by reweighted Gauss-Newton steps.

    It stops when a step lowers that sum by less than the fraction `tolerance`.
    """
    normal, step, slopes = np.empty((4, 4)), np.empty(4), np.empty(4)
    last_cost = math.inf
    for _ in range(_MOST_STEPS):
        first, second = perpendiculars(direction)
        normal[:], step[:], cost = 0.0, 0.0, 0.0
        for n in range(len(weights)):
            offset_m, seen = minus3(point_m, row(stations_m, n)), row(directions, n)
            pole = cross3(offset_m, direction)
            per_m = 1 / length3(pole)
            residual = dot3(seen, pole) * per_m
            lever = scale3(step3(seen, -residual * per_m, pole), per_m)
            by_shift, by_turn = cross3(direction, lever), cross3(lever, offset_m)
            slopes[0], slopes[1] = dot3(by_shift, first), dot3(by_shift, second)
            slopes[2], slopes[3] = dot3(by_turn, first), dot3(by_turn, second)
            size = math.sqrt(residual**2 + _ROUNDING_RAD**2)
            cost += weights[n] * size
            for i in range(4):
                weighted = weights[n] / size * slopes[i]
                step[i] -= weighted * residual
                for j in range(4):
                    normal[i, j] += weighted * slopes[j]
        if not abs(last_cost - cost) > tolerance * cost:
            break
        last_cost = cost
        solve_in_place(normal, step)
        point_m = step3(step3(point_m, step[0], first), step[1], second)
        direction = unit3(step3(step3(direction, step[2], first), step[3], second))
    return point_m, direction


@compiled
def length_along_m(station_m: Triple, seen: Triple, point_m: Triple, direction: Triple) -> float:
    """How far along the line, from its point, a sight line passes nearest to it."""
    offset_m, cosine = minus3(station_m, point_m), dot3(seen, direction)
    return (dot3(offset_m, direction) - cosine * dot3(offset_m, seen)) / (1 - cosine**2)


@compiled
def lengths_along_m(
    stations_m: Array, directions: Array, point_m: Triple, direction: Triple
) -> Array:
    lengths_m = np.empty(len(directions))
    for n in range(len(directions)):
        lengths_m[n] = length_along_m(row(stations_m, n), row(directions, n), point_m, direction)
    return lengths_m
