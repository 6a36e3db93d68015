"""Fitting a saturating, elliptical Gaussian to each of many small windows.

The model is background + amplitude * exp(-(a dx^2 + 2 b dx dy + c dy^2) / 2). A saturated pixel
only says that the light was at least as bright, which gives bright stars their flat top.
"""

import math
from dataclasses import dataclass

import numpy as np

from sky.compiled import compiled, solve_in_place
from sky.vectors import Array

_PARAMETERS = 7
_MOST_STEPS = 20
_SETTLED = 2e-3
_NO_LIGHT = 0.02
_LEAST_RIM_PX, _MOST_E_FOLDS = 6, 6


@dataclass(frozen=True, eq=False)
class Gaussians:
    """Positions count from the middle of each window. All is NaN where the fit did not settle."""

    x_px: Array
    y_px: Array
    amplitude: Array
    background: Array
    major_px: Array
    minor_px: Array


def fit_gaussians(light: Array, saturated: Array) -> Gaussians:
    """Both arrays are [window, y, x], and the windows are square, with an odd side."""
    fitted = _first_guesses(light, saturated)
    _fit_all(light, saturated, fitted)
    x_px, y_px, amplitude, background, a, b, c = fitted.T
    determinant, mean, split = a * c - b * b, (a + c) / 2, np.hypot((a - c) / 2, b)
    variances = np.array([mean + split, mean - split]) / determinant
    return Gaussians(x_px, y_px, amplitude, background, *np.sqrt(np.maximum(variances, 0)))


def _first_guesses(light: Array, saturated: Array) -> Array:
    """Round stars, as wide as the rim between half height and the top says."""
    middle = light.shape[1] // 2
    core = light[:, middle - 1 : middle + 2, middle - 1 : middle + 2]
    background = np.median(np.hstack([light[:, 0], light[:, -1]]), axis=1)
    amplitude = np.maximum(core.max(axis=(1, 2)) - background, 1e-3)
    area_px = (light > (background + amplitude / 2)[:, None, None]).sum(axis=(1, 2))
    top_px = saturated.sum(axis=(1, 2))
    rim_px = np.maximum(area_px - top_px, np.clip(top_px, 2, _LEAST_RIM_PX))
    sharpness = math.tau * math.log(2) / rim_px
    amplitude *= np.exp(np.minimum(top_px * sharpness / math.tau, _MOST_E_FOLDS))
    zero = np.zeros(len(light))
    return np.column_stack([zero, zero, amplitude, background, sharpness, zero, sharpness])


@compiled
def _fit_all(light: Array, saturated: Array, fitted: Array) -> None:
    for index in range(len(light)):
        if not _fit(light[index], saturated[index], fitted[index]):
            for each in range(_PARAMETERS):
                fitted[index, each] = math.nan


@compiled
def _fit(light: Array, saturated: Array, best: Array) -> bool:
    """Gauss-Newton from `best`, in place. A step that makes things worse is halved."""
    matrix, step = np.empty((_PARAMETERS, _PARAMETERS)), np.empty(_PARAMETERS)
    trial, gradient, slopes = np.empty(_PARAMETERS), np.empty(_PARAMETERS), np.empty(_PARAMETERS)
    least, reach = math.inf, 0.0
    for each in range(_PARAMETERS):
        step[each] = 0.0
    for _ in range(_MOST_STEPS):
        for each in range(_PARAMETERS):
            trial[each] = best[each] + reach * step[each]
        misfit = _normal_equations(light, saturated, trial, slopes, matrix, gradient)
        if not misfit < least:
            reach /= 2
            continue
        least, reach, promised = misfit, 1.0, 0.0
        for each in range(_PARAMETERS):
            best[each], step[each] = trial[each], gradient[each]
        solve_in_place(matrix, step)
        for each in range(_PARAMETERS):
            promised += step[each] * gradient[each]
        if promised < _SETTLED * misfit + 1e-6:
            return True
    return False


@compiled
def _normal_equations(
    light: Array, saturated: Array, model: Array, slopes: Array, matrix: Array, gradient: Array
) -> float:
    """Fill `matrix` and `gradient`, and return the sum of squares: infinite if it is no peak."""
    x, y, amplitude, background = model[0], model[1], model[2], model[3]
    a, b, c, middle = model[4], model[5], model[6], len(light) // 2
    if not (amplitude > 0 and a > 0 and a * c > b * b):
        return math.inf
    for i in range(_PARAMETERS):
        gradient[i] = 0.0
        for j in range(_PARAMETERS):
            matrix[i, j] = 0.0
    misfit, far = 0.0, math.log(amplitude / _NO_LIGHT)
    for row in range(len(light)):
        for column in range(len(light)):
            dx, dy = column - middle - x, row - middle - y
            exponent = (a * dx * dx + c * dy * dy) / 2 + b * dx * dy
            shape = math.exp(-exponent) if exponent < far else 0.0
            star = amplitude * shape
            miss = light[row, column] - background - star
            if miss < 0 and saturated[row, column]:
                continue
            misfit += miss * miss
            if shape == 0:
                gradient[3] += miss
                matrix[3, 3] += 1
                continue
            slopes[0], slopes[1] = star * (a * dx + b * dy), star * (b * dx + c * dy)
            slopes[2], slopes[3] = shape, 1.0
            slopes[4], slopes[5] = -star * dx * dx / 2, -star * dx * dy
            slopes[6] = -star * dy * dy / 2
            for i in range(_PARAMETERS):
                gradient[i] += slopes[i] * miss
                for j in range(_PARAMETERS):
                    matrix[i, j] += slopes[i] * slopes[j]
    return misfit
