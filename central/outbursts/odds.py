"""Chances, as natural logarithms: a strong shower's is too small for a float."""

import math

import numpy as np
from scipy.special import gammaln, ndtri_exp, xlog1py, xlogy

from sky.vectors import Array, Numbers


def log_binomial_tail(found: Numbers, others: Numbers, share: Numbers) -> Array:
    """Of `found` or more among `found + others`, if each has the chance `share`.

    The terms fall faster than a geometric series, whose sum is therefore a close upper bound.
    """
    ways = gammaln(found + others + 1) - gammaln(found + 1) - gammaln(others + 1)
    first = ways + xlogy(found, share) + xlog1py(others, -share)
    ratio = others * share / np.maximum((found + 1) * (1 - share), 1e-300)
    tail = first - np.log1p(-np.minimum(ratio, 1 - 1e-12))
    return np.where(ratio < 1, np.minimum(tail, 0), 0)


def sigmas(log10_false_alarms: float) -> float:
    """The one-sided normal deviate of the chance that a year has such a false alarm."""
    log_chance = log10_false_alarms * math.log(10)
    if log_chance > -20:
        log_chance = math.log(-math.expm1(-math.exp(log_chance)))
    return max(-float(ndtri_exp(log_chance)), 0.0)
