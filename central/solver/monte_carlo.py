"""The paper's errors: the path is solved again and again with noise on the sight lines."""

from dataclasses import dataclass

import numpy as np

from central.solver.clocks import clock_offsets_s
from central.solver.fit import Fit
from central.solver.line import lengths_along_m
from central.solver.line_fit import Evidence, fit_line
from central.solver.speed import average_speed_m_s, early_speed_m_s
from schemas.settings.solver import SolverSettings
from sky.compiled import Triple, compiled, set_row
from sky.vectors import Array, cross, normalise

_TOLERANCE_RAD = 3e-5


@dataclass(frozen=True, eq=False)
class Runs:
    """Row 0 is the fit itself, and each other row a noisy run. Ends lie on the straight line."""

    begin_m: Array
    end_m: Array
    direction: Array
    v_init_m_s: Array
    v_avg_m_s: Array


def monte_carlo(fit: Fit, settings: SolverSettings, seed: int) -> Runs:
    random = np.random.default_rng(seed)
    noisy = _noisy_sight_lines(fit, settings.monte_carlo_runs, random)
    points_m, directions, length_m = _fit_lines(fit.evidence(), noisy, *fit.line.triples())
    v_avg_m_s = average_speed_m_s(fit.time_s, length_m, fit.sight.bounds)
    v_init_m_s = _early_speeds_m_s(fit, length_m, v_avg_m_s, settings.speed_fraction)
    begin_m, end_m = (
        points_m + length_m[:, [end]] * directions
        for end in (fit.length_m.argmin(), fit.length_m.argmax())
    )
    return Runs(begin_m, end_m, directions, v_init_m_s, v_avg_m_s)


def _noisy_sight_lines(fit: Fit, runs: int, random: np.random.Generator) -> Array:
    """Each camera's noise is its own scatter: across the track, and as much along it."""
    sight, across = fit.sight, fit.line.poles(fit.stations_m)
    noise = random.normal(size=(2, runs + 1, len(across), 1))
    noise[:, 0] = 0
    across_rad, along_rad = sight.spread(fit.rms_rad)[:, None] * noise
    return normalise(
        sight.direction + across_rad * across + along_rad * cross(across, sight.direction)
    )


@compiled
def _fit_lines(
    evidence: Evidence, noisy: Array, point_m: Triple, direction: Triple
) -> tuple[Array, Array, Array]:
    runs, count, _ = noisy.shape
    points_m, directions, length_m = (
        np.empty((runs, 3)),
        np.empty((runs, 3)),
        np.empty((runs, count)),
    )
    for run in range(runs):
        point, heading = fit_line(evidence, noisy[run], point_m, direction, _TOLERANCE_RAD)
        set_row(points_m, run, point)
        set_row(directions, run, heading)
        for n, along_m in enumerate(
            lengths_along_m(evidence.stations_m, noisy[run], point, heading)
        ):
            length_m[run, n] = along_m
    return points_m, directions, length_m


def _early_speeds_m_s(fit: Fit, length_m: Array, v_avg_m_s: Array, fraction: float) -> Array:
    sight, order, speeds_m_s = fit.sight, np.argsort(fit.time_s, kind="stable"), []
    for lengths, average_m_s in zip(length_m, v_avg_m_s, strict=True):
        offsets_s = clock_offsets_s(fit.time_s, lengths, fit.weights, sight.bounds, average_m_s)
        time_s = fit.time_s - sight.spread(offsets_s)
        speeds_m_s.append(early_speed_m_s(time_s, lengths, fit.weights, order, float(fraction)))
    return np.array(speeds_m_s)
