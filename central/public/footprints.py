"""Where a camera looks, coarsely, and the part of the meteor layer that it sees."""

from dataclasses import dataclass

import numpy as np

from sky.frames import j2000_to_earth
from sky.geodesy import Site, horizon_axes
from sky.plate import Plate, field_size_deg, plate_axes
from sky.vectors import Array, angles_deg, unit_vector, wrap_deg

HEIGHT_KM = 100.0
LOWEST_DEG = 10.0
# Exact edges, with the meteors that they cut off, would lead back to the camera.
STEP_DEG = 3
_EARTH_RADIUS_KM = 6371.0
_POINTS_A_SIDE = 8


@dataclass(frozen=True)
class View:
    """Each a multiple of `STEP_DEG`. The roll is that of the rows from the horizontal."""

    azimuth_deg: float
    altitude_deg: float
    roll_deg: float
    width_deg: float
    height_deg: float


def coarse_view(plate: Plate, unix_s: float) -> View:
    to_horizon = horizon_axes(plate.site.latitude_deg, plate.site.longitude_deg)
    rows, _, axis = plate_axes(plate, unix_s) @ j2000_to_earth(unix_s).T @ to_horizon.T
    azimuth_deg, altitude_deg = (_coarse(angle) for angle in angles_deg(axis))
    # Against the rounded axis: near the zenith, rounding turns the horizontal.
    right, up = _right_and_up(azimuth_deg, altitude_deg)
    roll_deg = _coarse(np.degrees(np.arctan2(rows @ up, rows @ right)))
    width_deg, height_deg = (max(_coarse(angle), STEP_DEG) for angle in field_size_deg(plate))
    return View(azimuth_deg % 360, altitude_deg, roll_deg, width_deg, height_deg)


def footprint(view: View, site: Site) -> Array:
    """A closed outline, as rows of latitude and longitude. It is cut off at `LOWEST_DEG`."""
    corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j])
    edge = np.interp(np.linspace(0, 4, 4 * _POINTS_A_SIDE + 1), range(5), corners)
    edge = (edge.real * view.width_deg + 1j * edge.imag * view.height_deg) * np.pi / 360
    off_rad, turn_rad = abs(edge)[:, None], np.angle(edge)[:, None] + np.radians(view.roll_deg)
    right, up = _right_and_up(view.azimuth_deg, view.altitude_deg)
    sideways = right * np.cos(turn_rad) + up * np.sin(turn_rad)
    axis = unit_vector(view.azimuth_deg, view.altitude_deg)
    azimuth_deg, altitude_deg = angles_deg(axis * np.cos(off_rad) + sideways * np.sin(off_rad))

    altitude_rad = np.radians(np.maximum(altitude_deg, LOWEST_DEG))
    ratio = (_EARTH_RADIUS_KM + site.elevation_m / 1000) / (_EARTH_RADIUS_KM + HEIGHT_KM)
    arc_deg = np.degrees(np.arccos(ratio * np.cos(altitude_rad)) - altitude_rad)
    to_horizon = horizon_axes(site.latitude_deg, site.longitude_deg)
    longitude_deg, latitude_deg = angles_deg(unit_vector(azimuth_deg, 90 - arc_deg) @ to_horizon)
    return np.column_stack([latitude_deg, wrap_deg(longitude_deg)]).round(2)


def _right_and_up(azimuth_deg: float, altitude_deg: float) -> tuple[Array, Array]:
    return unit_vector(azimuth_deg + 90, 0.0), unit_vector(azimuth_deg, altitude_deg + 90)


def _coarse(angle_deg: Array | float) -> float:
    return float(round(float(angle_deg) / STEP_DEG) * STEP_DEG)
