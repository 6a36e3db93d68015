"""The circles in which radiants are counted, each with a ring that measures its background."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from central.outbursts.orbits import GEOCENTRIC, HELIOCENTRIC, Orbits
from sky.vectors import Array


@dataclass(frozen=True)
class Aperture:
    """Circle and ring hold only the speeds within the factor `speed_ratio` of the centre's.

    At the top of a sporadic source, the circle may be `curvature` times as dense as the ring.
    """

    speed_ratio: float
    radius_deg: float
    inner_deg: float
    outer_deg: float
    curvature: float

    @cached_property
    def cosines(self) -> tuple[float, ...]:
        edges_deg = self.radius_deg, self.inner_deg, self.outer_deg
        return tuple(math.cos(math.radians(each)) for each in edges_deg)

    @cached_property
    def area_ratio(self) -> float:
        """Of the circle to the ring."""
        circle, inner, outer = self.cosines
        return (1 - circle) / (inner - outer)

    @cached_property
    def share(self) -> float:
        """The most that the circle has of the sporadics in both."""
        return 1 - 1 / (1 + self.curvature * self.area_ratio)


APERTURES = {
    GEOCENTRIC: (
        Aperture(1.05, 1, 2, 8, 1.3),
        Aperture(1.1, 1, 2, 8, 1.3),
        Aperture(1.1, 2, 3.5, 10, 1.6),
        Aperture(1.1, 4, 6, 14, 2.0),
    ),
    HELIOCENTRIC: (
        Aperture(1.05, 1, 2, 6, 1.6),
        Aperture(1.05, 2, 3, 8, 2.0),
    ),
}


@dataclass(frozen=True)
class Cell:
    """A circle of radiants, with its range of speeds."""

    frame: str
    radius_deg: float
    centre: Array
    speed_kms: float
    speed_ratio: float

    def has_speed(self, speeds_kms: Array) -> Array:
        least_kms, most_kms = self.speed_kms / self.speed_ratio, self.speed_kms * self.speed_ratio
        return (speeds_kms >= least_kms) & (speeds_kms <= most_kms)

    def holds(self, orbits: Orbits) -> Array:
        radiants, speeds_kms = orbits.motion(self.frame)
        cosines = radiants @ self.centre.astype(np.float32)
        return self.has_speed(speeds_kms) & (cosines >= math.cos(math.radians(self.radius_deg)))
