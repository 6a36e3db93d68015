"""From pixel sums to magnitudes (Vida et al. 2021, appendix B)."""

import math

import numpy as np

from sky.plate import Plate, pixel_to_sky, zenith
from sky.vectors import Array, Numbers, dot

_DARKEST_CORNER = 0.1


def strongest_vignetting_rad_px(width_px: int, height_px: int) -> float:
    """The coefficient that leaves a tenth of the light in the corners."""
    return math.acos(_DARKEST_CORNER**0.25) / math.hypot(width_px / 2, height_px / 2)


def vignetting_mag(plate: Plate, x_px: Numbers, y_px: Numbers) -> Array:
    """How much fainter the lens makes a source here than at the image centre."""
    radius_px = np.hypot(x_px - plate.width_px / 2, y_px - plate.height_px / 2)
    rad_px = min(abs(plate.photometry.vignetting_rad_px), strongest_vignetting_rad_px(*plate.size))
    return np.asarray(-10 * np.log10(np.maximum(np.cos(rad_px * radius_px), 0.1)))


def extinction_mag(plate: Plate, sin_altitude: Numbers) -> Array:
    """How much fainter the air makes a source here than at the zenith (Green 1992)."""
    elevation_km = plate.site.elevation_m / 1000
    per_air_mass = 0.1451 * math.exp(-elevation_km / 7.996) + 0.12 * math.exp(-elevation_km / 1.5)
    excess = _air_mass(np.maximum(sin_altitude, 0)) - _air_mass(1.0)
    return np.asarray(plate.photometry.extinction_scale * (per_air_mass + 0.016) * excess)


def _air_mass(sin_altitude: Numbers) -> Array:
    return np.asarray(1 / (sin_altitude + 0.025 * np.exp(-11 * sin_altitude)))


def light_loss_mag(plate: Plate, x_px: Numbers, y_px: Numbers, unix_s: float) -> Array:
    """Vignetting and extinction together."""
    sin_altitude = dot(pixel_to_sky(plate, x_px, y_px, unix_s), zenith(plate.site, unix_s))
    return np.asarray(vignetting_mag(plate, x_px, y_px) + extinction_mag(plate, sin_altitude))


def instrumental_mag(intensity: Numbers) -> Array:
    """-2.5 log10 of a pixel sum. A sum below 1 counts as 1, so the result is always finite."""
    return np.asarray(-2.5 * np.log10(np.maximum(intensity, 1.0)))


def magnitude(
    plate: Plate, intensity: Numbers, x_px: Numbers, y_px: Numbers, unix_s: float
) -> Array:
    """The apparent magnitude that a source would have at the zenith."""
    measured = instrumental_mag(intensity) + plate.photometry.zero_point_mag
    return np.asarray(measured - light_loss_mag(plate, x_px, y_px, unix_s))
