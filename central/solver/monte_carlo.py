"""The spread of the solution: it is solved again and again with noise on the sight lines."""

from dataclasses import dataclass

import numpy as np

from central.solver.fit import Fit
from central.solver.line import fit_line, lengths_along_m
from central.solver.speed import average_speed_m_s, early_parts, initial_speed_m_s
from schemas.settings.central import SolverSettings
from sky.compiled import Triple, compiled, perpendiculars, row, set_row, step3, unit3
from sky.vectors import Array, cross, dot, length

_TOLERANCE = 1e-4
# A few points can line up by chance, so no camera is believed to be better than 30 arcsec.
_LEAST_ERROR_RAD = np.radians(30 / 3600)


@dataclass(frozen=True, eq=False)
class Runs:
    """Row 0 is the fit itself, and each other row a noisy run. Ends lie on the straight line."""

    begin_m: Array
    end_m: Array
    direction: Array
    v_init_m_s: Array
    v_avg_m_s: Array


def monte_carlo(fit: Fit, settings: SolverSettings, seed: int) -> Runs:
    """Each camera's noise, on both axes, is its own RMS residual."""
    sight = fit.sight
    noise_rad = np.random.default_rng(seed).standard_normal(
        (settings.monte_carlo_runs + 1, len(fit.time_s), 2)
    )
    noise_rad *= sight.spread(fit.rms_rad)[:, None]
    noise_rad[0] = 0
    arrays = fit.stations_m, sight.direction, noise_rad, fit.time_s, fit.weights, sight.bounds
    parts = early_parts(fit.time_s, sight.bounds, settings.speed_fraction)
    ends = int(fit.length_m.argmin()), int(fit.length_m.argmax())
    vectors, speeds_m_s = _solve_runs(
        *arrays, *fit.line.triples(), ends, parts, _timing_weights(fit)
    )
    return Runs(*vectors, *speeds_m_s)


def _timing_weights(fit: Fit) -> Array:
    """For each camera, the inverse variance of a length along the path."""
    to_middle_m = fit.line.point_m - fit.stations_m
    angular_rad_m = length(cross(to_middle_m, fit.line.direction)) / dot(to_middle_m, to_middle_m)
    return np.asarray(fit.sight.mean(angular_rad_m) ** 2 / (fit.rms_rad**2 + _LEAST_ERROR_RAD**2))


@compiled
def _solve_runs(
    stations_m: Array,
    directions: Array,
    noise_rad: Array,
    time_s: Array,
    weights: Array,
    bounds: Array,
    point_m: Triple,
    direction: Triple,
    ends: tuple[int, int],
    parts: Array,
    timing_weights: Array,
) -> tuple[Array, Array]:
    vectors, speeds_m_s = np.empty((3, len(noise_rad), 3)), np.empty((2, len(noise_rad)))
    noisy = np.empty_like(directions)
    for run in range(len(noise_rad)):
        for n in range(len(directions)):
            seen = row(directions, n)
            first, second = perpendiculars(seen)
            x, y = noise_rad[run, n, 0], noise_rad[run, n, 1]
            set_row(noisy, n, unit3(step3(step3(seen, x, first), y, second)))
        point, heading = fit_line(stations_m, noisy, weights, point_m, direction, _TOLERANCE)
        length_m = lengths_along_m(stations_m, noisy, point, heading)
        speeds_m_s[0, run] = initial_speed_m_s(time_s, length_m, timing_weights, parts)
        speeds_m_s[1, run] = average_speed_m_s(time_s, length_m, bounds)
        set_row(vectors[0], run, step3(point, length_m[ends[0]], heading))
        set_row(vectors[1], run, step3(point, length_m[ends[1]], heading))
        set_row(vectors[2], run, heading)
    return vectors, speeds_m_s
