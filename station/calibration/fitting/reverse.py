"""The reverse distortion, as the best inverse of the forward one.

The paper fits it on the stars. A grid keeps the two together where there are none.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from sky.distortion import POLYNOMIAL_LENGTHS, Distortion, distort, undistort
from sky.plate import Plate
from sky.vectors import Array
from station.calibration.fitting.polynomial import fit_polynomial
from station.calibration.fitting.radial import coefficients, prior_sigmas

_GRID = 21, 13
_WEIGHT_BEYOND_STARS = 0.1
_FARTHEST_BEYOND_STARS = 1.25
_WIDEST_DEG = 95.0
_PRIOR_PX = 0.01


def with_reverse(plate: Plate, star_radius_px: float) -> Distortion:
    """`star_radius_px` is how far from the centre the forward model was fitted."""
    lens, size = plate.distortion, plate.size
    axes = (np.linspace(-side / 2, side / 2, n) for side, n in zip(size, _GRID, strict=True))
    x, y = (each.ravel() for each in np.meshgrid(*axes))
    # The corners of an all-sky picture are outside the lens's circle, and mean nothing.
    shrink = np.minimum(1, _FARTHEST_BEYOND_STARS * star_radius_px / np.hypot(x, y).clip(1))
    x, y = x * shrink, y * shrink
    p, q = undistort(lens, size, x, y)
    weights = np.where(np.hypot(x, y) <= star_radius_px, 1, _WEIGHT_BEYOND_STARS)
    weights[np.hypot(p, q) > _WIDEST_DEG * plate.scale_px_deg] = 0
    if lens.model in POLYNOMIAL_LENGTHS:
        a, b = fit_polynomial(lens.length, p, q, p - x, q - y, weights)
        return replace(lens, x_reverse=a, y_reverse=b)
    priors = _PRIOR_PX / prior_sigmas(lens)

    def reversed_by(values: Array) -> Distortion:
        return replace(lens, x_reverse=coefficients(lens, values))

    def residuals(values: Array) -> Array:
        misses_px = np.subtract(distort(reversed_by(values), size, p, q), (x, y)) * weights
        return np.concatenate([misses_px.ravel(), priors * values])

    return reversed_by(least_squares(residuals, np.zeros(len(priors)), method="lm", ftol=1e-4).x)
