"""The initial speed from a model of drag, fitted to all but the deepest part of the flight.

A meteoroid loses speed late, as it shrinks and the air thickens:

    length = speed * time - loss * whole length * (time / duration) ** 5

A straight line through the first few points, as in the paper, is up to four times noisier. On a
short track the points say little about the loss, so what is usual for meteors is weighed in.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sky.vectors import Array

_POWER = 5
USUAL_LOSS, LOSS_SIGMA = 0.02, 0.02
# The model's shape is taken to miss by this share of the loss. For a fireball that slows a lot,
# an earlier part of the flight then gives the better speed.
_MODEL_ERROR = 0.25
_SHARES = (1.0, 0.75, 0.55, 0.4, 0.3)
_FEWEST_POINTS = 12


class DragFit(NamedTuple):
    """The speed is linear in the lengths and in the loss that is expected: these are its slopes."""

    by_length: Array
    by_expected_loss: float
    error_m_s: float

    def speeds_m_s(self, length_m: Array, expected_loss: Array) -> Array:
        return np.asarray(length_m @ self.by_length + expected_loss * self.by_expected_loss)


def fit_drag(time_s: Array, length_m: Array, weights: Array, bounds: Array) -> DragFit:
    """`weights` are the inverse variances of the lengths. Each camera's clock is left free."""
    flown_s = time_s - time_s.min()
    parts = [(share, flown_s <= share * flown_s.max()) for share in _SHARES]
    fits = [
        _fit_part(flown_s, length_m, weights * early, bounds, share)
        for share, early in parts
        if share == 1 or early.sum() >= _FEWEST_POINTS
    ]
    return min(fits, key=lambda fit: fit.error_m_s)


def _fit_part(
    flown_s: Array, length_m: Array, weights: Array, bounds: Array, share: float
) -> DragFit:
    used = weights > 0
    lag_m = np.ptp(length_m[used]) * (flown_s / flown_s[used].max()) ** _POWER
    terms = np.array([flown_s, -lag_m])
    for start, stop in pairwise(bounds):
        if total := weights[start:stop].sum():
            terms[:, start:stop] -= (terms[:, start:stop] @ weights[start:stop] / total)[:, None]
    # The expected loss is one more measurement, and is less over an early part.
    terms, weights = np.column_stack([terms, [0, 1]]), np.append(weights, LOSS_SIGMA**-2)
    covariance = np.linalg.pinv(terms * weights @ terms.T)
    slopes, shrink = covariance @ (terms * weights), share ** (_POWER - 1)
    speed_m_s, loss = slopes @ np.append(length_m, USUAL_LOSS * shrink)
    error_m_s = np.hypot(np.sqrt(covariance[0, 0]) or np.inf, _MODEL_ERROR * loss * speed_m_s)
    return DragFit(slopes[0, :-1], float(slopes[0, -1] * shrink), float(error_m_s))
