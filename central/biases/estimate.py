"""Standing biases from many meteors, believed as far as they hold on meteors that were left out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from central.biases.misses import ARCMIN_RAD, Misses
from sky.vectors import Array

FEWEST_METEORS = 10
_FOLDS = 5
_USUAL_SIZES_ARCMIN = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
_CAUCHY_SIGMAS, _FREEDOM, _ROUNDS = 3.0, 3.0, 6
_CONVINCING_SIGMAS = 2.0


@dataclass(frozen=True)
class Estimate:
    """`gain` is the share by which the biases lessen the misses of meteors that they were not
    fitted on. There are no `rotations_rad` unless that is more than chance would give.
    """

    rotations_rad: dict[str, Array]
    gain: float


def estimate_biases(meteors: Sequence[Misses]) -> Estimate:
    if len(meteors) < FEWEST_METEORS:
        return Estimate({}, 0.0)
    codes = sorted({code for each in meteors for code in each.cameras})
    slopes, values = _slopes(meteors, codes), np.concatenate([each.values for each in meteors])
    meteor = np.repeat(np.arange(len(meteors)), [len(each.values) for each in meteors])
    left = {size: _held_out(slopes, values, meteor % _FOLDS, size) for size in _USUAL_SIZES_ARCMIN}
    size_arcmin = min(left, key=lambda size: _losses(left[size]).sum())
    gain = float(1 - abs(left[size_arcmin]).mean() / abs(values).mean())
    savings = np.bincount(meteor, _losses(values) - _losses(left[size_arcmin]))
    if savings.mean() <= _CONVINCING_SIGMAS * savings.std() / np.sqrt(len(savings)):
        return Estimate({}, gain)
    rotations_rad = _fit(slopes, values, size_arcmin).reshape(-1, 3) * ARCMIN_RAD
    return Estimate(dict(zip(codes, rotations_rad, strict=True)), gain)


def _slopes(meteors: Sequence[Misses], codes: list[str]) -> sparse.csr_array:
    """Per arcminute, with three columns for each camera."""
    place, parts = {code: 3 * n for n, code in enumerate(codes)}, []
    for each in meteors:
        columns = (np.array([place[code] for code in each.cameras])[:, None] + range(3)).ravel()
        rows, width = each.slopes.shape
        layout = np.tile(columns, rows), np.arange(rows + 1) * width
        parts.append(sparse.csr_array((each.slopes.ravel(), *layout), (rows, 3 * len(codes))))
    return sparse.vstack(parts, "csr") * ARCMIN_RAD


def _held_out(slopes: sparse.csr_array, values: Array, fold: Array, size_arcmin: float) -> Array:
    left = values.copy()
    for n in range(_FOLDS):
        out, kept = fold == n, fold != n
        left[out] -= slopes[out] @ _fit(slopes[kept], values[kept], size_arcmin)
    return left


def _fit(slopes: sparse.csr_array, values: Array, size_arcmin: float) -> Array:
    """Robust least squares. The usual size of a bias settles what the meteors leave open.

    Sizes follow Student's t, so that one bad camera is a likelier story than many poor ones.
    """
    arcmin, squares = np.zeros(slopes.shape[1]), np.full(slopes.shape[1], 3 * size_arcmin**2)
    for _ in range(_ROUNDS):
        prior = sparse.diags_array((_FREEDOM + 3) / (_FREEDOM * size_arcmin**2 + squares))
        weights = 1 / (1 + ((values - slopes @ arcmin) / _CAUCHY_SIGMAS) ** 2)
        weighted = slopes.T @ sparse.diags_array(weights)
        arcmin = cg(weighted @ slopes + prior, weighted @ values, arcmin, rtol=1e-4)[0]
        squares = (arcmin**2).reshape(-1, 3).sum(axis=1).repeat(3)
    return arcmin


def _losses(values: Array) -> Array:
    return np.asarray(np.log1p((values / _CAUCHY_SIGMAS) ** 2))
