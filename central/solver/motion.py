"""Where the meteor is at each point's time, how far each sight line misses it, and the slopes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from central.solver.bend import Bend, air_bend
from central.solver.clocks import from_median_clock
from central.solver.drag import TERMS, Drag, DragModel, drag_terms
from central.solver.equations import OWN, Solution
from central.solver.fit import Fit
from central.solver.line import Line
from central.solver.sightlines import Sightlines
from central.solver.speed import average_speed_m_s
from sky.vectors import Array, cross, dot, length, normalise

# The shared unknowns. The line's and the speed's are changes; those of drag are whole values.
SHIFTS, TURNS, SPEED, DRAG = slice(0, 3), slice(3, 5), 5, slice(6, 6 + TERMS)
SHARED = 6 + TERMS
# A camera's own: its plate's offset across the track and along it, and a change of its clock.
ACROSS, ALONG, CLOCK = range(OWN)
_LARGEST_TURN_RAD = 0.2


class Misses(NamedTuple):
    """`terms` has a table for the angles across the track, and one for those along it."""

    terms: Array
    drag: Drag
    lag_rad: Array


@dataclass(frozen=True, eq=False)
class Motion:
    """`passing_s` is when, by each camera's clock, a body without drag passes the line's point."""

    line: Line
    speed_m_s: float
    losses_m_s: Array
    passing_s: Array
    bend: Bend | None = None

    @classmethod
    def steady(cls, fit: Fit) -> "Motion":
        speed_m_s = float(average_speed_m_s(fit.time_s, fit.length_m, fit.sight.bounds))
        passing_s = fit.offsets_s + np.median(fit.time_s - fit.length_m / speed_m_s)
        return cls(fit.line, speed_m_s, np.zeros(TERMS), passing_s)

    def fit(self, sight: Sightlines) -> Fit:
        return Fit(sight, self.line, from_median_clock(self.passing_s, sight.counts), self.bend)

    def bend_by_air(self, sight: Sightlines, model: DragModel) -> Bend:
        time_s = sight.time_s - sight.spread(self.passing_s)
        lost_m_s = self._drag(time_s, model).loss @ self.losses_m_s
        return air_bend(self.line, time_s, self.speed_m_s - lost_m_s)

    def _drag(self, time_s: Array, model: DragModel) -> Drag:
        sinking_m_s = -self.speed_m_s * self.line.direction @ normalise(self.line.point_m)
        return drag_terms(time_s, self.speed_m_s, sinking_m_s * np.ptp(time_s), model)

    def misses(self, sight: Sightlines, lead_s: Array, model: DragModel) -> Misses:
        line, stations_m = self.line, self.fit(sight).stations_m
        time_s = sight.time_s + lead_s - sight.spread(self.passing_s)
        drag = self._drag(time_s, model)
        length_m = self.speed_m_s * time_s - drag.lag_s @ self.losses_m_s
        offsets_m = line.at(length_m) - stations_m

        range_m = length(offsets_m)[:, None]
        view, across = offsets_m / range_m, line.poles(stations_m)
        axes = np.array([across, cross(across, view)])
        by_shift = axes / range_m
        by_length = by_shift @ line.direction
        terms = np.zeros((2, len(time_s), SHARED + OWN + 1))
        terms[..., SHIFTS], terms[..., TURNS] = (
            by_shift,
            by_shift @ line.sideways.T * length_m[:, None],
        )
        terms[..., SPEED], terms[..., DRAG] = by_length * time_s, -by_length[..., None] * drag.lag_s
        terms[0, :, SHARED + ACROSS] = terms[1, :, SHARED + ALONG] = 1
        terms[..., SHARED + CLOCK] = -by_length * (self.speed_m_s - drag.loss @ self.losses_m_s)
        terms[..., -1] = -dot(axes, sight.direction) - terms[..., DRAG] @ self.losses_m_s
        return Misses(terms, drag, abs(by_length[1] * (drag.lag_s @ self.losses_m_s)))

    def moved(self, solution: Solution) -> "Motion":
        """By the solution, or by a part of it if it would swing the line far round."""
        step, line = solution.shared, self.line
        part = _LARGEST_TURN_RAD / max(float(np.hypot(*step[TURNS])), _LARGEST_TURN_RAD)
        point_m = line.point_m + part * step[SHIFTS]
        return Motion(
            Line(point_m, normalise(line.direction + part * step[TURNS] @ line.sideways)),
            self.speed_m_s + part * float(step[SPEED]),
            self.losses_m_s + part * (step[DRAG] - self.losses_m_s),
            self.passing_s + part * solution.own[:, CLOCK],
            self.bend,
        )
