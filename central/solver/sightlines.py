"""All cameras' points as one set of arrays, in the solver's frame.

That frame is inertial, centred on the Earth, and has the axes of the Earth-fixed frame at the
epoch, the time of the earliest point.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.observation import Observation
from sky.ephemeris import aberrate
from sky.frames import j2000_to_earth
from sky.geodesy import EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, site_position_m
from sky.vectors import Array, length, turn_about_z

SPIN_RAD_S = np.array([0, 0, EARTH_ROTATION_RAD_S])


@dataclass(frozen=True, eq=False)
class Sightlines:
    """One row per point, camera by camera. `time_s` is from the epoch, by each camera's clock."""

    epoch_s: float
    camera: Array
    time_s: Array
    site_m: Array
    direction: Array

    @classmethod
    def of(cls, observations: Sequence[Observation]) -> "Sightlines":
        epoch_s = min(float(each.unix_s[0]) for each in observations)
        camera = np.repeat(np.arange(len(observations)), [len(each) for each in observations])
        time_s = np.concatenate([each.unix_s for each in observations]) - epoch_s
        sites_m = np.array([site_position_m(each.site) for each in observations])
        seen = aberrate(np.concatenate([each.directions for each in observations]), epoch_s)
        return cls(epoch_s, camera, time_s, sites_m[camera], seen @ j2000_to_earth(epoch_s).T)

    def __getitem__(self, points: Array) -> "Sightlines":
        columns = self.camera, self.time_s, self.site_m, self.direction
        return Sightlines(self.epoch_s, *(values[points] for values in columns))

    @cached_property
    def bounds(self) -> Array:
        """Where the rows of each camera that has any begin, and where the last ones end."""
        padded = np.concatenate([[-1], self.camera, [-1]])
        return np.flatnonzero(padded[1:] != padded[:-1])

    @cached_property
    def gaps_s(self) -> Array:
        """How far each point's time is from that of the row before."""
        return np.asarray(abs(self.time_s - np.concatenate([[0.0], self.time_s[:-1]])))

    @cached_property
    def counts(self) -> Array:
        """How many points each of `cameras` has."""
        return np.asarray(self.bounds[1:] - self.bounds[:-1])

    @property
    def cameras(self) -> Array:
        return np.asarray(self.camera[self.bounds[:-1]])

    def spread(self, per_camera: Array) -> Array:
        """A value for each point, from one for each of `cameras`."""
        return per_camera.repeat(self.counts, axis=0)

    def mean(self, per_point: Array) -> Array:
        """The mean over the points of each of `cameras`."""
        return np.asarray(np.add.reduceat(per_point, self.bounds[:-1]) / self.counts)

    def stations_m(self, true_time_s: Array) -> Array:
        """Where the turning Earth has carried each point's camera."""
        return turn_about_z(self.site_m, EARTH_ROTATION_RAD_S * true_time_s)


def gravity_m_s2(position_m: Array) -> Array:
    return np.asarray(-EARTH_GM_M3_S2 * position_m / length(position_m) ** 3)
