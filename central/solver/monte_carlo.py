"""The spread of the solution: it is solved again and again with noise on the sight lines."""

from dataclasses import dataclass

import numpy as np

from central.solver.clocks import clock_offsets_s
from central.solver.drag import LOSS_SIGMA, USUAL_LOSS, fit_drag
from central.solver.fit import ALONG_INFLATION, Fit
from central.solver.line import lengths_along_m
from central.solver.line_fit import Evidence, fit_line
from central.solver.speed import average_speed_m_s, early_speed_m_s
from schemas.settings.solver import SolverSettings
from sky.compiled import Triple, compiled, set_row
from sky.vectors import Array, cross, normalise

_TOLERANCE_RAD = 3e-5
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
    random = np.random.default_rng(seed)
    noisy = _noisy_sight_lines(fit, settings.monte_carlo_runs, random)
    points_m, directions, length_m = _fit_lines(fit.evidence(), noisy, *fit.line.triples())
    v_avg_m_s = average_speed_m_s(fit.time_s, length_m, fit.sight.bounds)
    if fit.as_in_paper:
        v_init_m_s = _early_speeds_m_s(fit, length_m, v_avg_m_s, settings.speed_fraction)
    else:
        v_init_m_s = _drag_speeds_m_s(fit, length_m, random)
    begin_m, end_m = (
        points_m + length_m[:, [end]] * directions
        for end in (fit.length_m.argmin(), fit.length_m.argmax())
    )
    return Runs(begin_m, end_m, directions, v_init_m_s, v_avg_m_s)


def _noisy_sight_lines(fit: Fit, runs: int, random: np.random.Generator) -> Array:
    """Each camera's noise is its own scatter: across the track, and no less along it."""
    sight, across = fit.sight, fit.line.poles(fit.stations_m)
    noise = random.normal(size=(2, runs + 1, len(across), 1))
    noise[:, 0] = 0
    across_rad = sight.spread(fit.rms_rad)[:, None] * noise[0]
    along_rad = sight.spread(_along_noise_rad(fit))[:, None] * noise[1]
    return normalise(
        sight.direction + across_rad * across + along_rad * cross(across, sight.direction)
    )


def _along_noise_rad(fit: Fit) -> Array:
    return np.asarray(np.maximum(fit.along_rms_rad, fit.rms_rad))


def _length_weights(fit: Fit) -> Array:
    """The inverse variance of each length along the path."""
    error_rad = ALONG_INFLATION * np.hypot(_along_noise_rad(fit), _LEAST_ERROR_RAD)
    return fit.sight.spread(fit.sight.mean(fit.angles_rad_m) / error_rad) ** 2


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


def _drag_speeds_m_s(fit: Fit, length_m: Array, random: np.random.Generator) -> Array:
    expected_loss = np.append(USUAL_LOSS, random.normal(USUAL_LOSS, LOSS_SIGMA, len(length_m) - 1))
    drag = fit_drag(fit.time_s, fit.length_m, _length_weights(fit), fit.sight.bounds)
    return drag.speeds_m_s(length_m, expected_loss)


def _early_speeds_m_s(fit: Fit, length_m: Array, v_avg_m_s: Array, fraction: float) -> Array:
    sight, order, speeds_m_s = fit.sight, np.argsort(fit.time_s, kind="stable"), []
    for lengths, average_m_s in zip(length_m, v_avg_m_s, strict=True):
        offsets_s = clock_offsets_s(fit.time_s, lengths, fit.weights, sight.bounds, average_m_s)
        time_s = fit.time_s - sight.spread(offsets_s)
        speeds_m_s.append(early_speed_m_s(time_s, lengths, fit.weights, order, float(fraction)))
    return np.array(speeds_m_s)
