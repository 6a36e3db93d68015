"""Least squares for errors that persist, at a cost that is linear in the points and the cameras.

A row of terms has the slopes by the unknowns that all cameras share, then by the camera's `OWN`
unknowns, and last the residual.
"""

import math
from typing import NamedTuple

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array

OWN = 3
_OWN_IDENTITY = np.eye(OWN)


class Solution(NamedTuple):
    """`misfit` is each camera's chi-square, and `leverage` how many unknowns its points settle.

    `cost` is -2 log likelihood with the unknowns integrated out, but for the weights' own part.
    """

    shared: Array
    covariance: Array
    own: Array
    own_variance: Array
    misfit: Array
    leverage: Array
    cost: float


@compiled
def camera_normals(
    terms: Array, scatter: Array, wander: Array, kept: Array, bounds: Array
) -> tuple[Array, float]:
    """Each camera's normal matrix, and the log determinant of the errors' covariance.

    The wander keeps the share `kept` of its value at the point before. A Kalman filter takes from
    each row what the earlier ones foretell, which leaves rows with independent errors.
    """
    size, log_determinant = terms.shape[1], 0.0
    normals, news = np.zeros((len(bounds) - 1, size, size)), np.empty(size)
    for camera in range(len(bounds) - 1):
        foretold, unknown = np.zeros(size), 1.0
        for n in range(bounds[camera], bounds[camera + 1]):
            unknown = 1 - kept[n] ** 2 * (1 - unknown)
            variance = scatter[n] ** 2 + unknown * wander[n] ** 2
            gain = unknown * wander[n] / variance
            for i in range(size):
                news[i] = terms[n, i] - wander[n] * kept[n] * foretold[i]
                foretold[i] = kept[n] * foretold[i] + gain * news[i]
            unknown *= 1 - gain * wander[n]
            log_determinant += math.log(variance)
            for i in range(size):
                weighted = news[i] / variance
                for j in range(size):
                    normals[camera, i, j] += weighted * news[j]
    return normals, log_determinant


def solve_normals(normals: Array, usual: Array, weights: Array, own_weights: Array) -> Solution:
    """The unknowns that cancel the residuals best.

    Beforehand the shared ones are expected at `usual`, and the cameras' own at zero, with these
    inverse variances. The cameras' own are eliminated first, one camera at a time.
    """
    count = len(usual)
    own, rest = slice(count, count + OWN), np.array([*range(count), -1])
    own_normals = normals[:, own, own] + own_weights[:, :, None] * _OWN_IDENTITY
    own_covariance, coupling = np.linalg.inv(own_normals), normals[:, own, rest]
    response = -own_covariance @ coupling
    each_reduced = normals[:, rest[:, None], rest] + coupling.transpose(0, 2, 1) @ response
    reduced = each_reduced.sum(axis=0)

    normal, pull = reduced[:-1, :-1] + np.diag(weights), weights * usual - reduced[:-1, -1]
    unit = normal.diagonal() ** -0.5
    units = unit[:, None] * unit
    covariance = np.linalg.inv(normal * units) * units
    shared = covariance @ pull
    with_residual, follows = np.concatenate([shared, [1.0]]), response[:, :, :-1]
    own_values = response @ with_residual
    own_variance = own_covariance.diagonal(0, 1, 2) + np.vecdot(follows @ covariance, follows)

    # The reduced equations include what was expected of the cameras' own, so that is taken out.
    misfit = each_reduced @ with_residual @ with_residual - np.vecdot(own_weights, own_values**2)
    leverage = (each_reduced[:, :-1, :-1] * covariance).sum(axis=(1, 2))
    leverage += OWN - np.vecdot(own_weights, own_variance)
    cost = reduced[-1, -1] + weights @ usual**2 - pull @ shared + np.linalg.slogdet(normal)[1]
    cost += np.linalg.slogdet(own_normals)[1].sum()
    return Solution(shared, covariance, own_values, own_variance, misfit, leverage, float(cost))
