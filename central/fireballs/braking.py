"""The deceleration: one ablating body in the real air, fitted to lengths against time.

The unknowns hold at the last point: the length, the speed, and the logarithms of the drag (as in
`bodies`) and of the ablation coefficient. Fragments that it sheds count as ablation.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import CubicHermiteSpline

from central.fireballs.sights import GRAVITY_M_S2, Sights
from central.fireballs.stepping import runge_kutta
from central.fireballs.weighing import Estimate, Problem, estimate
from central.solver.errors import ARCSEC_RAD, ErrorModel
from central.solver.line import Line
from sky.atmosphere import Air
from sky.vectors import Array

LENGTH, SPEED, LOG_DRAG, LOG_ABLATION = range(4)
WORST_DRAG_SIGMA = 1 / 3
"""The drag counts as measured if it is known to this share."""

_LEAST_SHARE_LEFT, _NO_ABLATION = 0.02, -30.0
_LEEWAY = np.array([1e5, 1e5, 5.0, 1.0])
_STRIDE = np.array([3000.0, 2000.0, 0.7, 0.7])
_FEWEST_STEPS, _LONGEST_STEP_S = 6, 0.25
_CLOCK_S = 0.05
_LEAST_DECELERATION_M_S2 = 30.0
_SLOWEST_M_S, _FASTEST_M_S = 100.0, 100_000.0


@dataclass(frozen=True, eq=False)
class Descent:
    """A stretch of the path: its `time_s` from the last back to the first, and the air along it."""

    time_s: Array
    length_m: Array
    height_m: Array
    log_density: Array
    gravity_m_s2: float

    def flown(self, unknowns: Array) -> Array:
        """The length, the speed and the log of the drag, by row of unknowns and by time."""
        _, end_m_s, end_log_drag, log_ablation = unknowns.T
        ablation = np.exp(log_ablation)

        def log_drag(speed_m_s: Array) -> Array:
            return np.asarray(end_log_drag + np.fmin(ablation * (end_m_s**2 - speed_m_s**2) / 6, 1))

        def rates(state: Array) -> Array:
            speed_m_s = np.fmin(np.fmax(state[1], _SLOWEST_M_S), _FASTEST_M_S)
            per_m = np.exp(log_drag(speed_m_s) + self.log_density_at(state[0]))
            return np.array([speed_m_s, self.gravity_m_s2 - per_m * speed_m_s**2])

        states = [unknowns.T[:2]]
        for step_s in np.diff(self.time_s):
            states.append(runge_kutta(rates, states[-1], rates(states[-1]), step_s))
        length_m, speed_m_s = np.stack(states, axis=1)
        return np.array([length_m.T, speed_m_s.T, log_drag(speed_m_s).T])

    def log_density_at(self, length_m: Array) -> Array:
        return np.asarray(np.interp(length_m, self.length_m, self.log_density))

    def height_at(self, length_m: float) -> float:
        return float(np.interp(length_m, self.length_m, self.height_m))


@dataclass(frozen=True, eq=False)
class Braking:
    """If no `ablating` body could be fitted, its mass is held, and is true only in the middle."""

    descent: Descent
    values: Array
    covariance: Array
    ablating: bool

    def at(self, share: float) -> tuple[float, Array, Array]:
        """This far back from the end: the time, the first three unknowns, and their covariance."""
        step, nudges = round(share * (len(self.descent.time_s) - 1)), _STRIDE * 1e-4
        rows = np.vstack([self.values, self.values + np.diag(nudges)])
        found = self.descent.flown(rows)[:, :, step]
        slopes = (found[:, 1:] - found[:, :1]) / nudges
        return float(self.descent.time_s[step]), found[:, 0], slopes @ self.covariance @ slopes.T


def fit_braking(sights: Sights, line: Line, air: Air, ablation_s2_m2: float) -> Braking:
    time_s, length_m = sights.time_s, sights.lengths_m(line)
    descent = _descent(time_s, length_m, sights.heights_m(line), air)
    rad_m = line.angles_rad_m(sights.station_m, length_m)

    def misses_rad(rows: Array) -> Array:
        flown_m, speed_m_s, _ = descent.flown(rows)
        curves = CubicHermiteSpline(-descent.time_s, flown_m, -speed_m_s, axis=1)
        return np.asarray((curves(-time_s) - length_m) * rad_m)

    usual = np.append(_first_guess(time_s, length_m, descent), np.log(ablation_s2_m2))
    # Only differences between clocks matter, so that of the camera which saw the end is held.
    clock_s = _CLOCK_S * (sights.camera != sights.camera[time_s.argmax()])
    shared_rad = clock_s * rad_m * np.ptp(length_m) / np.ptp(time_s)
    wander_rad = ErrorModel.along_wander_arcsec * ARCSEC_RAD
    errors = sights.camera, time_s, sights.along_rad, wander_rad, shared_rad
    found = estimate(Problem(misses_rad, usual, _LEEWAY, _STRIDE, *errors))
    if not (ablating := _is_believable(descent, found)):
        usual[LOG_ABLATION] = _NO_ABLATION
        found = estimate(Problem(misses_rad, usual, _LEEWAY, _STRIDE, *errors))
    return Braking(descent, found.values, found.covariance, ablating)


def _is_believable(descent: Descent, found: Estimate) -> bool:
    """A body that burns up within the last frame may have any speed and drag at the end."""
    last, first = descent.flown(found.values[None])[LOG_DRAG, 0, [0, -1]]
    sigma = np.sqrt(found.covariance[LOG_DRAG, LOG_DRAG])
    return bool(sigma < WORST_DRAG_SIGMA and np.exp(3 * (first - last)) > _LEAST_SHARE_LEFT)


def _descent(time_s: Array, length_m: Array, height_m: Array, air: Air) -> Descent:
    heights = Polynomial.fit(length_m, height_m, 2)
    margin_m = np.ptp(length_m) / 2
    grid_m = np.linspace(length_m.min() - margin_m, length_m.max() + margin_m, 200)
    steps = max(2 * round(np.ptp(time_s) / _LONGEST_STEP_S / 2), _FEWEST_STEPS)
    steps_s = np.linspace(time_s.max(), time_s.min(), steps + 1)
    gravity_m_s2 = -GRAVITY_M_S2 * float(heights.deriv()(length_m.mean()))
    log_density = np.log(air.density_at(heights(grid_m)))
    return Descent(steps_s, grid_m, heights(grid_m), log_density, gravity_m_s2)


def _first_guess(time_s: Array, length_m: Array, descent: Descent) -> list[float]:
    """From a parabola, which is truest in the middle."""
    curve, middle_s, end_s = Polynomial.fit(time_s, length_m, 2), time_s.mean(), time_s.max()
    speed_m_s = max(curve.deriv()(middle_s), _SLOWEST_M_S)
    deceleration = max(-curve.deriv(2)(middle_s), _LEAST_DECELERATION_M_S2)
    log_drag = np.log(deceleration / speed_m_s**2) - descent.log_density_at(curve(middle_s))
    return [curve(end_s), np.clip(curve.deriv()(end_s), speed_m_s / 3, speed_m_s), log_drag]
