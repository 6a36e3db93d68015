"""The photometric zero point of a plate (Vida et al. 2021, appendix B)."""

from dataclasses import replace

import numpy as np

from schemas.records import Stars
from sky.photometry import magnitude
from sky.plate import Photometry, Plate
from sky.vectors import Array

_FEWEST_STARS = 5
_CLIP_SIGMA, _SIGMA_PER_MAD, _LEAST_SCATTER_MAG = 2.5, 1.4826, 0.03


def fit_zero_point(plate: Plate, stars: Stars, mag: Array, unix_s: float) -> Photometry:
    """From stars and their catalogue magnitudes, with the plate's vignetting and extinction."""
    measured = magnitude(plate, stars.intensity, stars.x_px, stars.y_px, unix_s)
    offsets = (mag - measured)[trusted_stars(mag, stars.saturated_px)]
    offsets = offsets[are_typical(offsets)]
    zero_point_mag = plate.photometry.zero_point_mag + float(offsets.mean())
    return replace(
        plate.photometry, zero_point_mag=zero_point_mag, scatter_mag=float(offsets.std())
    )


def trusted_stars(mag: Array, saturated_px: Array) -> Array:
    """The rows of the brighter half by the catalogue, since a faint star is found more readily when
    noise adds to it. Saturated stars are left out while there are enough others.
    """
    chosen = np.argsort(mag)
    unsaturated = chosen[~(saturated_px[chosen] > 0)]
    if len(unsaturated) >= _FEWEST_STARS:
        chosen = unsaturated
    return chosen[: max(len(chosen) // 2, 2 * _FEWEST_STARS)]


def are_typical(offsets: Array) -> Array:
    """Which lie near the median, as variable stars, blends and stars behind cloud do not."""
    distances = abs(offsets - np.median(offsets))
    sigma = max(_SIGMA_PER_MAD * float(np.median(distances)), _LEAST_SCATTER_MAG)
    return np.asarray(distances <= _CLIP_SIGMA * sigma)
