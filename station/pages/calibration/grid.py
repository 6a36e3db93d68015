"""Lines of azimuth and altitude, or of right ascension and declination, across a picture."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sky.frames import j2000_to_horizon
from sky.plate import Plate, field_radius_deg, plate_axes, sky_to_pixel
from sky.vectors import Array, angles_deg, unit_vector

_STEPS_DEG = (1, 2, 5, 10, 15, 30)
_RA_STEPS_DEG = (1.25, 2.5, 5, 7.5, 15, 30)
_LINES_IN_RADIUS, _POINTS_IN_STEP = 5, 10
_COMPASS = {0: "N", 45: "NE", 90: "E", 135: "SE", 180: "S", 225: "SW", 270: "W", 315: "NW"}


@dataclass(frozen=True, eq=False)
class Line:
    """`points` are rows of x and y. `meridian` is true of a line of azimuth or right ascension."""

    label: str
    meridian: bool
    points: Array


def grid_lines(plate: Plate, unix_s: float, equatorial: bool) -> Iterator[Line]:
    frame = np.eye(3) if equatorial else j2000_to_horizon(plate.site, unix_s)
    axis, radius_deg = plate_axes(plate, unix_s)[2], field_radius_deg(plate)
    least_cosine = math.cos(math.radians(min(1.05 * radius_deg, 180)))
    middle_deg = float(angles_deg(frame @ axis)[1])
    for label, meridian, circle in _circles(radius_deg, middle_deg, equatorial):
        directions = circle @ frame
        near = np.flatnonzero(directions @ axis > least_cosine)
        for run in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1):
            if len(run) > 1:
                points = np.column_stack(sky_to_pixel(plate, directions[run], unix_s))
                yield Line(label, meridian, points.round(1))


def _circles(
    radius_deg: float, middle_deg: float, equatorial: bool
) -> Iterator[tuple[str, bool, Array]]:
    """Meridians close in towards the pole, so fewer of them are drawn there."""
    step = _round_step(radius_deg / _LINES_IN_RADIUS, _STEPS_DEG)
    wanted = radius_deg / _LINES_IN_RADIUS / max(math.cos(math.radians(middle_deg)), 0.01)
    across = _round_step(wanted, _RA_STEPS_DEG if equatorial else _STEPS_DEG)
    lowest = -90 + step if equatorial else 0
    latitudes = np.arange(lowest, 90 - step + 1e-6, step / _POINTS_IN_STEP)
    longitudes = np.arange(0, 360 + 1e-6, across / _POINTS_IN_STEP)
    for longitude in np.arange(0, 360, across).tolist():
        label = _hours(longitude) if equatorial else _bearing(round(longitude))
        yield label, True, unit_vector(longitude, latitudes)
    for latitude in np.arange(lowest, 90, step).tolist():
        label = f"{latitude:+.0f}°" if equatorial and latitude else f"{latitude:.0f}°"
        yield label, False, unit_vector(longitudes, latitude)


def _round_step(least_deg: float, steps: tuple[float, ...]) -> float:
    return next((step for step in steps if step >= least_deg), steps[-1])


def _hours(ra_deg: float) -> str:
    hours, minutes = divmod(round(4 * ra_deg), 60)
    return f"{hours}h{minutes:02}m" if minutes else f"{hours}h"


def _bearing(azimuth_deg: int) -> str:
    return f"{_COMPASS.get(azimuth_deg, '')} {azimuth_deg}°".strip()
