"""A plate from what a person knows of a camera."""

import math

import numpy as np

from sky.frames import from_azimuth_altitude
from sky.geodesy import Site
from sky.plate import Plate, with_axes
from sky.pointing import Pointing
from sky.vectors import cross


def rough_plate(
    site: Site,
    size: tuple[int, int],
    unix_s: float,
    azimuth_deg: float,
    altitude_deg: float,
    roll_deg: float,
    width_deg: float,
) -> Plate:
    """With no distortion. Azimuth runs from north through east. With no roll the horizon is level
    and below; a positive roll turns the camera clockwise, as seen from behind it.
    """
    axis = from_azimuth_altitude(azimuth_deg, altitude_deg, site, unix_s)
    level = from_azimuth_altitude(azimuth_deg + 90, 0.0, site, unix_s)
    roll_rad = math.radians(roll_deg)
    right = level * math.cos(roll_rad) + cross(axis, level) * math.sin(roll_rad)
    anywhere = Plate(site, *size, size[0] / width_deg, Pointing(0.0, 0.0, 0.0, 0.0, 0.0))
    return with_axes(anywhere, np.array([right, cross(axis, right), axis]), unix_s)
