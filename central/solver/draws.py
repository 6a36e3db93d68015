"""Paths drawn from the joint fit's covariance, to carry it to the flight and the orbit."""

import numpy as np

from central.solver.fit import Fit
from central.solver.joint import Joint
from central.solver.monte_carlo import Runs
from central.solver.motion import SHIFTS, SPEED, TURNS
from sky.vectors import Array, dot, normalise


def draw_runs(fit: Fit, joint: Joint, speed_m_s: float, count: int) -> Runs:
    random, line, sight = np.random.default_rng(0), fit.line, fit.sight
    covariance = joint.solution.covariance[: SPEED + 1, : SPEED + 1].copy()
    # Any other estimate's variance is the best one's plus that of their difference (Hausman 1978).
    covariance[SPEED, SPEED] += (speed_m_s - joint.motion.speed_m_s) ** 2
    steps = _exact_draws(covariance, count, random)
    points_m = line.point_m + steps[:, SHIFTS]
    directions = normalise(line.direction + steps[:, TURNS] @ line.sideways)

    # The ends and the average speed are read off single sight lines, which have their own errors.
    firsts, lasts = sight.bounds[:-1], sight.bounds[1:] - 1
    ends = np.concatenate([firsts, lasts, [fit.length_m.argmin(), fit.length_m.argmax()]])
    noise_m = np.vstack([np.zeros(len(ends)), random.normal(size=(count, len(ends)))])
    noise_m *= joint.sigmas_rad[1, ends] / fit.angles_rad_m[ends]
    length_m = noise_m + _lengths_m(fit, ends, points_m[:, None], directions[:, None])
    first_m, last_m = np.hsplit(length_m[:, :-2], 2)
    return Runs(
        begin_m=points_m + length_m[:, [-2]] * directions,
        end_m=points_m + length_m[:, [-1]] * directions,
        direction=directions,
        v_init_m_s=speed_m_s + steps[:, SPEED],
        v_avg_m_s=((last_m - first_m) / (fit.time_s[lasts] - fit.time_s[firsts])).mean(axis=1),
    )


def _exact_draws(covariance: Array, count: int, random: np.random.Generator) -> Array:
    """A row of zeros, then rows that have just this covariance, with no error of sampling."""
    noise = random.normal(size=(count, len(covariance)))
    unit = np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(count - 1)
    return np.vstack([np.zeros(len(covariance)), unit @ np.linalg.cholesky(covariance).T])


def _lengths_m(fit: Fit, points: Array, point_m: Array, direction: Array) -> Array:
    """As `length_along_m`, for these points on each of many lines."""
    seen, offset_m = fit.sight.direction[points], fit.stations_m[points] - point_m
    cosine = dot(seen, direction)
    return np.asarray((dot(offset_m, direction) - cosine * dot(offset_m, seen)) / (1 - cosine**2))
