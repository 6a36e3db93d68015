"""The catalogue stars that a plate expects its camera to see."""

import math
from dataclasses import dataclass

import numpy as np

from sky.catalogue import stars_near
from sky.plate import Plate, camera_to_pixel, field_radius_deg, plate_axes, zenith
from sky.refraction import true_to_apparent
from sky.vectors import Array

# The whole sky has 6,800 stars to magnitude 6, and three times as many with each magnitude more.
_STARS_PER_SR_TO_6, _DEX_PER_MAG = 6800 / (4 * math.pi), 0.48
_POOREST_SKY_MAG = 1.0


@dataclass(frozen=True, eq=False)
class Field:
    """Stars above the horizon, brightest first, as J2000 `directions` and as they are seen.

    `in_camera` holds them in the camera's `axes`, after refraction if the plate models it.
    """

    axes: Array
    directions: Array
    in_camera: Array
    mag: Array
    per_sr: float


def field_of(plate: Plate, unix_s: float, count: int, widen: float = 1.02) -> Field:
    """The stars out to `widen` times the corners, so deep that about `count` are in the image."""
    axes, up = plate_axes(plate, unix_s), zenith(plate.site, unix_s)
    radius_deg = min(widen * field_radius_deg(plate), 180)
    cone_sr = math.tau * (1 - math.cos(math.radians(radius_deg)))
    corner_px = widen * math.hypot(*plate.size) / 2
    in_cone = count * math.pi * corner_px**2 / (plate.width_px * plate.height_px)
    usual_mag = 6 + math.log10(in_cone / cone_sr / _STARS_PER_SR_TO_6) / _DEX_PER_MAG
    stars = stars_near(axes[2], radius_deg, usual_mag + _POOREST_SKY_MAG, unix_s)
    directions, mag = stars.directions[: round(in_cone)], stars.mag[: round(in_cone)]
    risen = directions @ up > 0
    seen = true_to_apparent(directions[risen], up) if plate.refraction else directions[risen]
    return Field(axes, directions[risen], seen @ axes.T, mag[risen], len(mag) / cone_sr)


def in_sight(plate: Plate, in_camera: Array, usable: Array, margin_px: int = 4) -> Array:
    """Which directions in the camera's axes fall on usable pixels, clear of the image's edge."""
    x_px, y_px = np.rint(camera_to_pixel(plate, in_camera))
    inside = (x_px >= margin_px) & (x_px < plate.width_px - margin_px)
    inside &= (y_px >= margin_px) & (y_px < plate.height_px - margin_px)
    inside[inside] = usable[y_px[inside].astype(int), x_px[inside].astype(int)]
    return np.asarray(inside)


def tolerance_scale(size: tuple[int, int]) -> float:
    """What distances in pixels, which are given for 1280x720, are multiplied by at this size."""
    return max(math.hypot(*size) / math.hypot(1280, 720), 1.0)


def tolerance_rad(plate: Plate, distance_px: float) -> float:
    """The angle of a distance that is given in pixels at 1280x720."""
    return math.radians(distance_px * tolerance_scale(plate.size) / plate.scale_px_deg)
