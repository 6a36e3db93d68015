"""The cameras' sight lines in the frame of the air, which turns with the Earth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from central.meteors.trajectory import Contribution, UnsolvableError
from central.solver.errors import ErrorModel, expected_errors
from central.solver.flight import earth_fixed
from central.solver.line import Line, lengths_along_m
from central.solver.rejection import FEWEST_POINTS
from central.solver.screening import misfit
from central.solver.sightlines import SPIN_RAD_S, Sightlines
from schemas.observation import Observation
from sky.frames import j2000_to_earth
from sky.geodesy import geodetic, horizon_axes
from sky.vectors import Array, cross, normalise

GRAVITY_M_S2 = 9.7
"""At the heights of fireballs, to 1%."""

# A fireball that swerves gets its nearest camera dropped from the orbit, so that one is kept here.
_WORST_RMS_ARCSEC = 1800.0
_SLOWEST_M_S = 1500.0


class Solved(NamedTuple):
    """What the solver made of the observations, with a contribution for each, in their order."""

    observations: Sequence[Observation]
    contributions: Sequence[Contribution]
    begin_s: float
    state: Array


@dataclass(frozen=True, eq=False)
class Sights:
    """One row for each point, timed from the beginning by the common clock.

    Gravity and the Earth's rotation have moved the body by `bend_m`, and turned it by `turn_rad`.
    The cameras are moved as far the other way, which leaves a straight path. `across_rad` and
    `along_rad` are the scatter that the solver would expect of a usual camera.
    """

    camera: Array
    time_s: Array
    station_m: Array
    direction: Array
    bend_m: Array
    turn_rad: Array
    across_rad: Array
    along_rad: Array

    def __getitem__(self, points: Array) -> "Sights":
        return Sights(*(values[points] for values in vars(self).values()))

    def lengths_m(self, line: Line) -> Array:
        return np.asarray(lengths_along_m(self.station_m, self.direction, *line.triples()))

    def heights_m(self, line: Line) -> Array:
        return geodetic(line.at(self.lengths_m(line)) + self.bend_m)[2]


def straightened(solved: Solved) -> tuple[Sights, Line]:
    """Also gives the solver's path, as a first guess. `camera` counts the observations."""
    parts = solved.contributions
    sight = Sightlines.of(solved.observations)
    time_s = np.concatenate([part.points.time_s for part in parts])
    direction = earth_fixed(sight.direction, solved.begin_s - sight.epoch_s + time_s)
    none = np.zeros_like(direction)
    usable = np.array([_is_usable(part) for part in parts])[sight.camera]
    if not usable.any():
        raise UnsolvableError("no camera's points lie along the path")
    scatter = _usual_scatter_rad(solved.observations, sight.bounds)
    sights = Sights(sight.camera, time_s, sight.site_m, direction, none, none, *scatter)[usable]

    begin_m, velocity_m_s = solved.state.reshape(2, 3) @ j2000_to_earth(solved.begin_s).T
    line = Line(begin_m, normalise(velocity_m_s - cross(SPIN_RAD_S, begin_m)))
    bend_m, turn_rad = _bending(sights, line)
    moved_m = sights.station_m - bend_m
    return replace(sights, station_m=moved_m, bend_m=bend_m, turn_rad=turn_rad), line


def horizon_at(position_m: Array) -> Array:
    return horizon_axes(*geodetic(position_m)[:2])


def up_and_right(line: Line) -> Array:
    """Two unit vectors across the path, as one who flies along it would name them."""
    right = normalise(cross(line.direction, horizon_at(line.point_m)[2]))
    return np.array([cross(right, line.direction), right])


def _usual_scatter_rad(observations: Sequence[Observation], bounds: Array) -> tuple[Array, Array]:
    """A track's ends are of parts of frames, and the last would pass for a sudden stop."""
    errors = expected_errors(observations, ErrorModel())
    at_end = np.isin(np.arange(bounds[-1]), [bounds[:-1], bounds[1:] - 1])
    return errors.across_rad, np.where(at_end, errors.cautious_rad, errors.along_rad)


def _is_usable(part: Contribution) -> bool:
    residual_arcsec = part.points.residual_arcsec
    near = misfit(np.sqrt(np.mean(residual_arcsec**2)), residual_arcsec.mean()) < _WORST_RMS_ARCSEC
    return not part.rejection or (len(part.points) >= FEWEST_POINTS and bool(near))


def _bending(sights: Sights, line: Line) -> tuple[Array, Array]:
    """Drag slows the sideways motion too, so the path turns by each push over the speed."""
    order = np.argsort(sights.time_s)
    time_s, length_m = sights.time_s[order], sights.lengths_m(line)[order]
    curve = np.polynomial.Polynomial.fit(time_s, length_m, 3 if len(time_s) > 20 else 1)
    speed_m_s = np.maximum(curve.deriv()(time_s), _SLOWEST_M_S)[:, None]
    push = -GRAVITY_M_S2 * horizon_at(line.at(length_m))[:, 2] / speed_m_s
    push -= 2 * cross(SPIN_RAD_S, line.direction)
    push -= np.outer(push @ line.direction, line.direction)
    step_s = np.diff(time_s, prepend=time_s[0])[:, None]
    turn_rad = np.cumsum(push * step_s, axis=0)
    bend_m = np.cumsum((turn_rad - push * step_s / 2) * speed_m_s * step_s, axis=0)
    back = np.argsort(order)
    return bend_m[back], turn_rad[back]
