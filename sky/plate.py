"""The astrometric plate: between pixels and J2000 directions.

x is the column and y the row, from the centre of the top-left pixel. The projection is
azimuthal equidistant. A time is one `unix_s` for all points, or one for each.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from sky.distortion import Distortion, distort, undistort
from sky.frames import precession
from sky.geodesy import Site
from sky.pointing import Pointing, camera_axes, pointing_from_axes
from sky.refraction import apparent_to_true, true_to_apparent
from sky.times import julian_date, mean_sidereal_deg
from sky.vectors import Array, Numbers, rotate, separation_deg, stack, unit_vector, unrotate


@dataclass(frozen=True)
class Photometry:
    """What turns a sum of pixel values into a magnitude."""

    zero_point_mag: float = 10.0
    scatter_mag: float = 0.0
    vignetting_rad_px: float = 0.0
    extinction_scale: float = 0.6


@dataclass(frozen=True)
class Plate:
    """A camera's calibration.

    `refraction` models the air in both directions. Without it, `unrefract_meteors` still
    removes refraction from the points of meteors.
    """

    site: Site
    width_px: int
    height_px: int
    scale_px_deg: float
    pointing: Pointing
    distortion: Distortion = field(default_factory=Distortion)
    photometry: Photometry = field(default_factory=Photometry)
    refraction: bool = True
    unrefract_meteors: bool = False

    def __post_init__(self) -> None:
        if not (self.width_px > 0 and self.height_px > 0 and self.scale_px_deg > 0):
            raise ValueError("a plate's width, height and scale must be above zero")

    @property
    def size(self) -> tuple[int, int]:
        return self.width_px, self.height_px


def zenith(site: Site, unix_s: Numbers) -> Array:
    """The J2000 direction straight above a site."""
    jd = julian_date(unix_s)
    of_date = unit_vector(mean_sidereal_deg(jd) + site.longitude_deg, site.latitude_deg)
    return unrotate(precession(jd), of_date)


def plate_axes(plate: Plate, unix_s: Numbers) -> Array:
    """Rows x, y and optical axis of the camera, in J2000."""
    return camera_axes(plate.pointing, julian_date(unix_s), _refracting_zenith(plate, unix_s))


def with_axes(plate: Plate, axes: Array, unix_s: float) -> Plate:
    """The same lens, pointed so that it has these axes at this time."""
    pointing = pointing_from_axes(axes, julian_date(unix_s), _refracting_zenith(plate, unix_s))
    return replace(plate, pointing=pointing)


def _refracting_zenith(plate: Plate, unix_s: Numbers) -> Array | None:
    return zenith(plate.site, unix_s) if plate.refraction else None


def pixel_to_camera(plate: Plate, x_px: Numbers, y_px: Numbers) -> Array:
    """Directions in the camera's own axes."""
    x, y = np.broadcast_arrays(x_px - plate.width_px / 2, y_px - plate.height_px / 2)
    p, q = undistort(plate.distortion, plate.size, x, y)
    rad_px = np.radians(1 / plate.scale_px_deg)
    off_axis_rad = np.hypot(p, q) * rad_px
    shrink = rad_px * np.sinc(off_axis_rad / np.pi)
    return stack(p * shrink, q * shrink, np.cos(off_axis_rad))


def camera_to_ideal(directions: Array, scale_px_deg: float) -> tuple[Array, Array]:
    """Offsets from the optical axis that a lens with no distortion would give, in pixels."""
    x, y, z = directions[..., 0], directions[..., 1], directions[..., 2]
    sideways = np.maximum(np.hypot(x, y), 1e-300)
    stretch = np.degrees(np.arctan2(sideways, z)) * scale_px_deg
    return x / sideways * stretch, y / sideways * stretch


def camera_to_pixel(plate: Plate, directions: Array) -> tuple[Array, Array]:
    x, y = distort(plate.distortion, plate.size, *camera_to_ideal(directions, plate.scale_px_deg))
    return x + plate.width_px / 2, y + plate.height_px / 2


def pixel_to_sky(plate: Plate, x_px: Numbers, y_px: Numbers, unix_s: Numbers) -> Array:
    """The J2000 directions of stars seen at these pixels."""
    seen = unrotate(plate_axes(plate, unix_s), pixel_to_camera(plate, x_px, y_px))
    return apparent_to_true(seen, zenith(plate.site, unix_s)) if plate.refraction else seen


def meteor_to_sky(plate: Plate, x_px: Numbers, y_px: Numbers, unix_s: Numbers) -> Array:
    """The J2000 directions of a meteor's points."""
    directions = pixel_to_sky(plate, x_px, y_px, unix_s)
    if plate.unrefract_meteors and not plate.refraction:
        return apparent_to_true(directions, zenith(plate.site, unix_s))
    return directions


def sky_to_camera(plate: Plate, directions: Array, unix_s: Numbers) -> Array:
    """Where J2000 directions appear, in the camera's own axes."""
    if plate.refraction:
        directions = true_to_apparent(directions, zenith(plate.site, unix_s))
    return rotate(plate_axes(plate, unix_s), directions)


def sky_to_pixel(plate: Plate, directions: Array, unix_s: Numbers) -> tuple[Array, Array]:
    """The pixels of J2000 directions. Choose those within `field_radius_deg` first."""
    return camera_to_pixel(plate, sky_to_camera(plate, directions, unix_s))


def field_radius_deg(plate: Plate) -> float:
    """The widest angle from the optical axis on the way to the corners.

    In the dark corners of an all-sky picture, the distortion may fold back.
    """
    x, y = np.multiply.outer([[-1, 1, -1, 1], [-1, -1, 1, 1]], np.linspace(0, 0.5, 16))
    p, q = undistort(plate.distortion, plate.size, x * plate.width_px, y * plate.height_px)
    return min(float(np.hypot(p, q).max()) / plate.scale_px_deg, 180.0)


def field_size_deg(plate: Plate) -> tuple[float, float]:
    """The angles that the middle row and the middle column span."""
    x_px = np.array([0.5, 0, 1, 0.5, 0.5]) * plate.width_px
    y_px = np.array([0.5, 0.5, 0.5, 0, 1]) * plate.height_px
    directions = pixel_to_camera(plate, x_px, y_px)
    left, right, top, bottom = separation_deg(directions[1:], directions[0])
    return float(left + right), float(top + bottom)
