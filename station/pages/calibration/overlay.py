"""What a plate says of a picture: where it points, where the stars are, and whether they agree."""

import math
from dataclasses import dataclass, replace

import numpy as np

from schemas.settings.calibration import CalibrationSettings
from sky.frames import azimuth_altitude_deg
from sky.plate import Plate, camera_to_pixel, field_size_deg, plate_axes, with_axes
from sky.vectors import angles_deg
from station.calibration.blind.solve import StarList
from station.calibration.field import field_of, in_sight
from station.calibration.fitting.rough import rough_plate
from station.calibration.recalibrate import pointing_change_deg, recalibrate
from station.pages.calibration.asked import Aim
from station.view import View

_CATALOGUE_STARS = 1500


@dataclass(frozen=True)
class Verdict:
    """How the station's own refit fares. `off_arcmin` is how far it has to turn the plate."""

    failure: str | None
    stars: int
    residual_px: float | None
    off_arcmin: float


def catalogue_stars(plate: Plate, unix_s: float) -> list[dict[str, float]]:
    """Those in the picture, the brightest first."""
    field = field_of(plate, unix_s, _CATALOGUE_STARS)
    inside = in_sight(plate, field.in_camera, np.ones(plate.size[::-1], bool), margin_px=0)
    pixels = np.round(camera_to_pixel(plate, field.in_camera), 2)
    places = np.round(angles_deg(field.directions), 6)
    rows = np.column_stack([*pixels, *places, field.mag.round(2)])[inside].tolist()
    names = "x_px", "y_px", "ra_deg", "dec_deg", "mag"
    return [dict(zip(names, row, strict=True)) for row in rows]


def judge(plate: Plate, seen: StarList, view: View, settings: CalibrationSettings) -> Verdict:
    refit = recalibrate(plate, seen.stars, seen.unix_s, view, settings, recover=False)
    off_arcmin = 60 * pointing_change_deg(plate, refit.plate, seen.unix_s)
    return Verdict(refit.failure, len(refit.stars), refit.residual_px, off_arcmin)


def aim_of(plate: Plate, unix_s: float) -> Aim:
    right, _, axis = plate_axes(plate, unix_s)
    azimuth_deg, altitude_deg = map(float, azimuth_altitude_deg(axis, plate.site, unix_s))
    width_deg = field_size_deg(plate)[0]
    level = rough_plate(plate.site, plate.size, unix_s, azimuth_deg, altitude_deg, 0, width_deg)
    along, across, _ = plate_axes(level, unix_s) @ right
    return Aim(azimuth_deg, altitude_deg, math.degrees(math.atan2(across, along)), width_deg)


def with_lens_of(plate: Plate, rough: Plate, unix_s: float) -> Plate:
    """The plate, turned and zoomed to where the rough one looks."""
    zoom = field_size_deg(plate)[0] / field_size_deg(rough)[0]
    zoomed = replace(plate, scale_px_deg=plate.scale_px_deg * zoom)
    return with_axes(zoomed, plate_axes(rough, unix_s), unix_s)
