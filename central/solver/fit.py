"""The paper's line and clocks. Each needs the other, so they are fitted in turn."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from central.meteors.trajectory import UnsolvableError
from central.solver.bend import Bend
from central.solver.clocks import clock_offsets_s, from_median_clock
from central.solver.line import Line, lengths_along_m
from central.solver.line_fit import Evidence, fit_line
from central.solver.planes import intersect_planes
from central.solver.sightlines import Sightlines, gravity_m_s2
from central.solver.speed import average_speed_m_s
from sky.vectors import Array

_TOLERANCE_RAD = 1e-6
_SETTLED_S = 0.001
_MOST_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Fit:
    """A line, and where each sight line falls on it.

    `offsets_s` and the RMS values are per camera, and the other arrays per point. `time_s` is by
    the common clock, and `stations_m` are lifted by the meteor's fall.
    """

    sight: Sightlines
    line: Line
    offsets_s: Array
    bend: Bend | None = None

    def drop_m(self, flown_s: Array) -> Array:
        """How far gravity and the air have taken the body from its straight line.

        Moving the cameras as far the other way leaves the sight lines meeting on that line.
        """
        fall_m = 0.5 * gravity_m_s2(self.line.point_m) * flown_s[:, None] ** 2
        return np.asarray(fall_m + self.bend.at(flown_s) if self.bend else fall_m)

    @cached_property
    def time_s(self) -> Array:
        return np.asarray(self.sight.time_s - self.sight.spread(self.offsets_s))

    @cached_property
    def stations_m(self) -> Array:
        drop_m = self.drop_m(self.time_s - self.time_s.min())
        return np.asarray(self.sight.stations_m(self.time_s) - drop_m)

    @cached_property
    def length_m(self) -> Array:
        return lengths_along_m(self.stations_m, self.sight.direction, *self.line.triples())

    @cached_property
    def residual_rad(self) -> Array:
        return self.line.residuals_rad(self.stations_m, self.sight.direction)

    @cached_property
    def rms_rad(self) -> Array:
        return np.sqrt(self.sight.mean(self.residual_rad**2))

    @cached_property
    def angles_rad_m(self) -> Array:
        return self.line.angles_rad_m(self.stations_m, self.length_m)

    @cached_property
    def weights(self) -> Array:
        if len(self.offsets_s) == 2:
            return np.ones(len(self.time_s))
        return self.line.perspective_weights(self.stations_m)

    def evidence(self) -> Evidence:
        return Evidence(self.stations_m, self.weights)


def fit_path(sight: Sightlines) -> Fit:
    planes = Fit(sight, intersect_planes(sight), np.zeros(len(sight.cameras)))
    return refit(_with_clocks(planes))


def refit(fit: Fit) -> Fit:
    for _ in range(_MOST_ROUNDS):
        triples = fit_line(fit.evidence(), fit.sight.direction, *fit.line.triples(), _TOLERANCE_RAD)
        last, fit = fit, _with_clocks(replace(fit, line=Line(*map(np.array, triples))))
        if abs(fit.offsets_s - last.offsets_s).max() < _SETTLED_S:
            break
    return fit


def _with_clocks(fit: Fit) -> Fit:
    sight = fit.sight
    speed_m_s = float(average_speed_m_s(sight.time_s, fit.length_m, sight.bounds))
    if not 0 < speed_m_s < np.inf:
        raise UnsolvableError("the sight lines fit no line that is flown in one direction")
    offsets_s = clock_offsets_s(sight.time_s, fit.length_m, fit.weights, sight.bounds, speed_m_s)
    if not np.isfinite(offsets_s).all():
        raise UnsolvableError("the cameras' clocks cannot be compared")
    return replace(fit, offsets_s=from_median_clock(offsets_s, sight.counts))
