"""Least squares for cameras of any quality, whose errors are found from their own residuals.

As in the solver, a point's error is a scatter, a wander and an offset. Taking the points as
independent would make the sigmas several times too small.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from central.solver.errors import ARCSEC_RAD, ErrorModel
from sky.vectors import Array

_MOST_ROUNDS = 25
_FEWEST_ROUNDS = 3
_SETTLED_SIGMAS = 0.1
_WANDER_S = 1.0
_POINT_FREEDOM = 4.0
_USUAL_POINTS = 15
_OFFSET_RAD = ErrorModel.offset_arcsec * ARCSEC_RAD
# The median size of a second difference of noise with a sigma of 1.
_MEDIAN_SECOND_DIFFERENCE = 1.652


@dataclass(frozen=True, eq=False)
class Problem:
    """`misses_rad` gives a row of angles for each row of unknowns.

    The unknowns are expected within `leeway` of `usual`, and move by at most `stride` in a round.
    `shared_rad` is the sigma of a further error that all the points of a camera have in step.
    """

    misses_rad: Callable[[Array], Array]
    usual: Array
    leeway: Array
    stride: Array
    camera: Array
    time_s: Array
    scatter_rad: Array
    wander_rad: float
    shared_rad: Array


class Estimate(NamedTuple):
    values: Array
    covariance: Array
    misses_rad: Array


def estimate(problem: Problem) -> Estimate:
    values, nudges = problem.usual, problem.stride * 1e-4
    cameras = [np.flatnonzero(problem.camera == each) for each in np.unique(problem.camera)]
    factors = np.ones(len(problem.camera))
    for done in range(1, _MOST_ROUNDS + 1):
        misses, *nudged = problem.misses_rad(np.vstack([values, values + np.diag(nudges)]))
        slopes = (np.array(nudged) - misses).T / nudges
        normal = np.diag(problem.leeway**-2.0)
        pull = normal @ (problem.usual - values)
        for own in cameras:
            weighed, factors[own] = _weighed(problem, own, misses[own], slopes[own], factors[own])
            normal = normal + slopes[own].T @ weighed
            pull = pull - weighed.T @ misses[own]
        covariance = np.linalg.inv(normal * np.outer(nudges, nudges)) * np.outer(nudges, nudges)
        step = covariance @ pull
        values = values + step / max(1, abs(step / problem.stride).max())
        if done >= _FEWEST_ROUNDS and step @ pull < _SETTLED_SIGMAS**2:
            break
    return Estimate(values, covariance, problem.misses_rad(values[None])[0])


def _weighed(
    problem: Problem, own: Array, misses: Array, slopes: Array, factors: Array
) -> tuple[Array, Array]:
    """One camera's slopes over its covariance, and new factors on its points' variances."""
    scatter, middle = _scatter_rad(misses, problem.scatter_rad[own]), np.median(misses)
    spread2 = np.average((misses - middle) ** 2, weights=1 / factors / scatter**2)
    wander2 = max(spread2 - np.median(scatter) ** 2, problem.wander_rad**2)
    time_s, shared = problem.time_s[own], problem.shared_rad[own]
    covariance = wander2 * np.exp(-abs(time_s[:, None] - time_s) / _WANDER_S)
    covariance += np.outer(shared, shared) + max(_OFFSET_RAD, abs(middle)) ** 2
    covariance += np.diag(scatter**2 * factors)
    weighed = cho_solve(cho_factor(covariance), np.column_stack([slopes, misses]))
    sigmas_off = scatter * factors * weighed[:, -1]
    return weighed[:, :-1], np.maximum((_POINT_FREEDOM + sigmas_off**2) / (_POINT_FREEDOM + 1), 1)


def _scatter_rad(misses_rad: Array, usual_rad: Array) -> Array:
    """The usual scatter, scaled to this camera's by as much as its points can tell."""
    if len(misses_rad) < 3:
        return usual_rad
    bends = np.diff(misses_rad, 2) / usual_rad[1:-1]
    ratio = np.median(abs(bends)) / _MEDIAN_SECOND_DIFFERENCE
    share = len(bends) / (len(bends) + _USUAL_POINTS)
    return np.asarray(usual_rad * np.sqrt(1 - share + share * ratio**2))
