"""The line, the speed, the drag, and each camera's clock and plate offset, in one fit.

Errors have long tails: a point, a plate, a whole camera or the drag can be far from what is usual.
So each has a factor on its variance, which is estimated along with the fit (Student's t).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from central.meteors.trajectory import UnsolvableError
from central.solver.drag import TERMS, DragModel
from central.solver.equations import OWN, Solution, camera_normals, solve_normals
from central.solver.errors import ARCSEC_RAD, ErrorModel, PointErrors
from central.solver.motion import ACROSS, ALONG, CLOCK, DRAG, SHARED, SPEED, TURNS, Misses, Motion
from central.solver.sightlines import Sightlines
from sky.vectors import Array

_MOST_ROUNDS = 30
_WANDER_S = 1.0
_RADIANT_PLAY_RAD = float(np.radians(1.0))
# Deep in the air a body is a train of fragments, and each camera follows its own part of it.
_LAG_SHARE = 0.2
# Only differences between clocks can be measured, so that of the best observed camera is held.
_HELD_CLOCK_S = 1e-6
_SETTLED_SIGMAS, _SETTLED_FACTOR = 0.03, 1.1
# What is usual counts as so many measurements.
_POINT_FREEDOM, _CAMERA_FREEDOM, _OFFSET_FREEDOM, _DRAG_FREEDOM = 6.0, 6.0, 4.0, 4.0


@dataclass(frozen=True)
class Model:
    errors: ErrorModel
    drag: DragModel


USUAL = Model(ErrorModel(), DragModel())


class Factors(NamedTuple):
    """On the usual variances. `points` has a row for across the track, and one for along it."""

    points: Array
    cameras: Array
    offsets: Array
    drag: float


@dataclass(frozen=True, eq=False)
class Joint:
    """`residuals_rad` are less the plates' offsets, and `sigmas_rad` are their expected sizes."""

    motion: Motion
    solution: Solution
    factors: Factors
    residuals_rad: Array
    sigmas_rad: Array


def fit_jointly(sight: Sightlines, errors: PointErrors, motion: Motion, model: Model) -> Joint:
    cameras = np.ones(len(sight.cameras))
    factors = Factors(np.ones((2, len(errors))), cameras, cameras, 1.0)
    usual_rad = np.hypot(
        [errors.across_rad, errors.along_rad], [errors.across_wander_rad, errors.along_wander_rad]
    )
    for _ in range(_MOST_ROUNDS):
        misses = motion.misses(sight, errors.lead_s, model.drag)
        solution = weigh(sight, misses, errors, factors, model.errors)
        motion = motion.moved(solution)
        if not (np.isfinite(solution.cost) and motion.speed_m_s > 0):
            raise UnsolvableError("the sight lines fit no line that is flown in one direction")
        residuals_rad = _residuals_rad(sight, misses, solution)
        sigmas_rad = usual_rad * sight.spread(np.sqrt(factors.cameras))
        sigmas_rad[1] = np.hypot(sigmas_rad[1], _LAG_SHARE * misses.lag_rad)
        last, factors = factors, _factors(sight, misses, solution, factors, model.errors)
        squares = (residuals_rad / sigmas_rad) ** 2
        factors = factors._replace(points=(_POINT_FREEDOM + squares) / (_POINT_FREEDOM + 1))
        if _settled(solution, last, factors):
            break
    return Joint(motion, solution, factors, residuals_rad, sigmas_rad)


def cautious_speed_m_s(sight: Sightlines, errors: PointErrors, joint: Joint, model: Model) -> float:
    """The initial speed after one more step, in which the lengths count for less."""
    misses = joint.motion.misses(sight, errors.lead_s, model.drag)
    errors = replace(errors, along_rad=errors.cautious_rad)
    solution = weigh(sight, misses, errors, joint.factors, model.errors)
    step, covariance = solution.shared, solution.covariance
    # With nearly parallel planes only the lengths hold the radiant, so it is now tied to the fit's.
    swing = covariance[TURNS, TURNS] + _RADIANT_PLAY_RAD**2 * np.eye(2)
    by_turning = covariance[SPEED, TURNS] @ np.linalg.solve(swing, step[TURNS])
    return joint.motion.speed_m_s + float(step[SPEED] - by_turning)


def weigh(
    sight: Sightlines, misses: Misses, errors: PointErrors, factors: Factors, model: ErrorModel
) -> Solution:
    """One step of generalised least squares. Its cost is the whole of -2 log likelihood."""
    kept = np.exp(-sight.gaps_s / _WANDER_S)
    size = sight.spread(np.sqrt(factors.cameras))
    scatter = np.array([errors.across_rad, errors.along_rad]) * np.sqrt(factors.points) * size
    wander = np.array([errors.across_wander_rad, errors.along_wander_rad]) * size
    wander[1] = np.hypot(wander[1], _LAG_SHARE * misses.lag_rad)
    across, along = (
        camera_normals(terms, own_rad, shared_rad, kept, sight.bounds)
        for terms, own_rad, shared_rad in zip(misses.terms, scatter, wander, strict=True)
    )
    usual, weights = np.zeros((2, SHARED))
    usual[DRAG], weights[DRAG] = misses.drag.usual_m_s, misses.drag.sigma_m_s**-2 / factors.drag
    offset_weights = (model.offset_arcsec * ARCSEC_RAD) ** -2 / factors.offsets
    own_weights = np.zeros((len(offset_weights), OWN))
    own_weights[:, ACROSS] = own_weights[:, ALONG] = offset_weights
    own_weights[sight.counts.argmax(), CLOCK] = _HELD_CLOCK_S**-2
    solution = solve_normals(across[0] + along[0], usual, weights, own_weights)
    widths = across[1] + along[1] - np.log(weights[DRAG]).sum() - 2 * np.log(offset_weights).sum()
    return solution._replace(cost=solution.cost + widths)


def _residuals_rad(sight: Sightlines, misses: Misses, solution: Solution) -> Array:
    own = sight.spread(solution.own)
    shared_rad = misses.terms[..., :SHARED] @ solution.shared + misses.terms[..., -1]
    return np.asarray(shared_rad + (misses.terms[..., SHARED:-1] * own).sum(axis=-1))


def _factors(
    sight: Sightlines, misses: Misses, solution: Solution, last: Factors, model: ErrorModel
) -> Factors:
    """Each is a sum of squares over its degrees of freedom, with the usual weighed in."""
    freedom = 2 * sight.counts - solution.leverage
    cameras = (_CAMERA_FREEDOM + solution.misfit * last.cameras) / (_CAMERA_FREEDOM + freedom)

    usual_rad2 = (model.offset_arcsec * ARCSEC_RAD) ** 2
    freedom = 1 - solution.own_variance[:, ACROSS] / usual_rad2 / last.offsets
    squares = solution.own[:, ACROSS] ** 2 / usual_rad2
    # Two planes always meet, so only timing could speak of a bad plate, and it is the weaker word.
    offsets = (_OFFSET_FREEDOM + squares) / (_OFFSET_FREEDOM + freedom)
    offsets = offsets if len(offsets) > 2 else last.offsets

    drag = misses.drag
    squares = ((solution.shared[DRAG] - drag.usual_m_s) / drag.sigma_m_s) ** 2
    freedom = TERMS - np.diag(solution.covariance)[DRAG] @ drag.sigma_m_s**-2 / last.drag
    unusual = float((_DRAG_FREEDOM + squares.sum()) / (_DRAG_FREEDOM + freedom))
    return Factors(last.points, cameras, offsets, unusual)


def _flat(factors: Factors) -> Array:
    return np.concatenate([*factors.points, factors.cameras, factors.offsets, [factors.drag]])


def _settled(solution: Solution, last: Factors, factors: Factors) -> bool:
    watched = slice(TURNS.start, SPEED + 1)
    steps = solution.shared[watched] ** 2 / np.diag(solution.covariance)[watched]
    if not steps.max() < _SETTLED_SIGMAS**2:
        return False
    return bool(abs(np.log(_flat(factors) / _flat(last))).max() < np.log(_SETTLED_FACTOR))
