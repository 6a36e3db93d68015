"""A straight path, and where sight lines fall on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sky.compiled import Triple, compiled, dot3, minus3, perpendiculars, row
from sky.vectors import Array, cross, dot, length, normalise


@dataclass(frozen=True, eq=False)
class Line:
    """A point near the middle of the path, and the unit vector of the motion."""

    point_m: Array
    direction: Array

    def triples(self) -> tuple[Triple, Triple]:
        return tuple(self.point_m.tolist()), tuple(self.direction.tolist())

    @cached_property
    def sideways(self) -> Array:
        """Two unit vectors at right angles to the line and to each other."""
        return np.array(perpendiculars(self.triples()[1]))

    def at(self, length_m: Array) -> Array:
        return np.asarray(self.point_m + length_m[..., None] * self.direction)

    def poles(self, stations_m: Array) -> Array:
        """The unit normal of the plane through each camera and this line."""
        return normalise(cross(self.point_m - stations_m, self.direction))

    def residuals_rad(self, stations_m: Array, directions: Array) -> Array:
        """The signed angle between each sight line and its camera's plane."""
        return dot(directions, self.poles(stations_m))

    def perspective_weights(self, stations_m: Array) -> Array:
        """Low for a camera that sees the meteor head on: the squared sine of the angle."""
        return length(cross(normalise(self.point_m - stations_m), self.direction)) ** 2

    def angles_rad_m(self, stations_m: Array, length_m: Array) -> Array:
        """The angle that a metre of the path spans, from each camera at each of these lengths."""
        offsets_m = self.at(length_m) - stations_m
        return np.asarray(length(cross(offsets_m, self.direction)) / dot(offsets_m, offsets_m))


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
