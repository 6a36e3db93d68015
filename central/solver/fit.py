"""The line and the clocks together. Each needs the other, so they are fitted in turn."""

from dataclasses import dataclass

import numpy as np

from central.solver.clocks import clock_offsets_s, from_median_clock
from central.solver.line import Line, fit_line, lengths_along_m
from central.solver.planes import intersect_planes
from central.solver.sightlines import Sightlines, gravity_drop_m
from central.solver.speed import average_speed_m_s
from central.trajectory import UnsolvableError
from sky.vectors import Array

_TOLERANCE = 1e-6
_SETTLED_S = 0.005
_MOST_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Fit:
    """The path, and where each sight line falls on it.

    `offsets_s` has a value for each camera. The other arrays have one for each point: `time_s`
    is by the common clock, and `stations_m` are lifted by the meteor's fall.
    """

    sight: Sightlines
    line: Line
    offsets_s: Array
    time_s: Array
    stations_m: Array
    weights: Array
    length_m: Array
    residual_rad: Array

    @property
    def rms_rad(self) -> Array:
        return np.sqrt(self.sight.mean(self.residual_rad**2))


def fit_path(sight: Sightlines) -> Fit:
    line = intersect_planes(sight)
    counts = np.diff(sight.bounds)
    offsets_s = np.zeros(len(counts))
    # Until the clocks are known, nor is the time that the meteor has had to fall.
    stations_m = sight.stations_m(sight.time_s)
    for round_number in range(_MOST_ROUNDS):
        weights = line.perspective_weights(stations_m) if len(counts) > 2 else np.ones(counts.sum())
        triples = fit_line(stations_m, sight.direction, weights, *line.triples(), _TOLERANCE)
        length_m = lengths_along_m(stations_m, sight.direction, *triples)
        speed_m_s = average_speed_m_s(sight.time_s, length_m, sight.bounds)
        if not 0 < speed_m_s < np.inf:
            raise UnsolvableError("the sight lines fit no line that is flown in one direction")
        line = Line(*map(np.array, triples))
        found_s = clock_offsets_s(sight.time_s, length_m, weights, sight.bounds, speed_m_s)
        last_s, offsets_s = offsets_s, from_median_clock(found_s, counts)
        time_s = sight.time_s - sight.spread(offsets_s)
        settled = round_number > 0 and abs(offsets_s - last_s).max() < _SETTLED_S
        if settled or round_number == _MOST_ROUNDS - 1:
            break
        stations_m = sight.stations_m(time_s) - gravity_drop_m(line.point_m, time_s - time_s.min())
    residual_rad = line.residuals_rad(stations_m, sight.direction)
    return Fit(sight, line, offsets_s, time_s, stations_m, weights, length_m, residual_rad)
