"""Whether matched stars make a plate that is right in all of the image."""

import math

import numpy as np

from sky.plate import Plate, pixel_to_sky
from sky.refraction import true_to_apparent
from sky.sun import sun_altitude_deg
from sky.vectors import Array, length, separation_deg
from station.calibration.blind.growth import Growth, unit_rad
from station.view import View

_CHECK_CLOCK = "check the clock (UTC), the latitude and the longitude (east is positive)"
_SUNKEN_DEG, _MOST_SUNKEN = -1.5, 2
_GRID, _OFF_CENTRE = (33, 19), 1.1
_LOWEST_DEG, _LOWEST_ALL_SKY_DEG, _ALL_SKY_DEG = 3.0, 10.0, 85.0


def impossibility(growth: Growth) -> str | None:
    """Why these stars cannot have been seen at this time and place."""
    picture = growth.picture
    altitudes_deg = 90 - separation_deg(growth.pairs.directions @ picture.to_earth.T, picture.up)
    if (sunken := int((altitudes_deg < _SUNKEN_DEG).sum())) > _MOST_SUNKEN:
        return (
            f"the stars were recognised, but {sunken} of {len(altitudes_deg)} would be below the "
            f"horizon at this time and place: {_CHECK_CLOCK}"
        )
    if sun_altitude_deg(picture.site, picture.unix_s) > 0:
        return f"the stars were recognised, but it is day at this time and place: {_CHECK_CLOCK}"
    return None


def sky_pixels(growth: Growth, view: View) -> tuple[Array, Array]:
    """Where the plate must be right: a grid of the unmasked sky, and the stars themselves."""
    optics = growth.optics
    axes = (np.linspace(0, side - 1, n) for side, n in zip(optics.size, _GRID, strict=True))
    x_px, y_px = (np.rint(each.ravel()) for each in np.meshgrid(*axes))
    seen = optics.directions(x_px, y_px)
    in_circle = separation_deg(seen, optics.axis) < _ALL_SKY_DEG
    # Far out in the dark corners of an all-sky picture, the model may fold back into the sky.
    radii_px = np.hypot(x_px - optics.size[0] / 2, y_px - optics.size[1] / 2)
    in_circle &= radii_px < _OFF_CENTRE * radii_px[~in_circle].min(initial=np.inf)
    lowest_deg = _LOWEST_DEG if in_circle.all() else _LOWEST_ALL_SKY_DEG
    is_sky = in_circle & (seen @ growth.picture.up > math.sin(math.radians(lowest_deg)))
    is_sky &= view.usable[y_px.astype(int), x_px.astype(int)]
    return np.append(x_px[is_sky], growth.pairs.x_px), np.append(y_px[is_sky], growth.pairs.y_px)


def lens_error_px(growth: Growth, x_px: Array, y_px: Array) -> Array:
    """The standard error that the stars leave at these pixels, whatever model is fitted."""
    return growth.optics.error_rad(x_px, y_px) / unit_rad(growth.optics)


def model_error_px(plate: Plate, growth: Growth, x_px: Array, y_px: Array) -> Array:
    """How far a plate of the growth's picture strays from the optics."""
    picture = growth.picture
    by_plate = pixel_to_sky(plate, x_px, y_px, picture.unix_s) @ picture.to_earth.T
    apart = true_to_apparent(by_plate, picture.up) - growth.optics.directions(x_px, y_px)
    return length(apart) / unit_rad(growth.optics)


def part_of_image(size: tuple[int, int], x_px: float, y_px: float) -> str:
    across = ("left", "", "right")[int(3 * x_px / size[0])]
    down = ("top", "", "bottom")[int(3 * y_px / size[1])]
    return f"{down} {across}".strip() or "middle"
