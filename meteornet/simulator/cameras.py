"""Cameras as they truly are: lens, sensor, mount and clock."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import erfa
import numpy as np

from meteornet.simulator import earth
from schemas.records import Camera
from sky.distortion import Distortion, distort, undistort
from sky.geodesy import Site, site_position_m
from sky.photometry import extinction_mag, vignetting_mag
from sky.plate import (
    Photometry,
    Plate,
    camera_to_pixel,
    field_radius_deg,
    pixel_to_camera,
    with_axes,
)
from sky.pointing import Pointing
from sky.refraction import apparent_to_true, true_to_apparent
from sky.times import DAY_S, J2000_JD
from sky.vectors import Array, Numbers, cross, normalise

_FULL_WIDTH_PX = 1280
_RIPPLE_RAD_PX = 0.02


@dataclass(frozen=True)
class Lens:
    """On a sensor 1280 pixels wide. `radial` holds the terms in r³, r⁵ and r⁷."""

    scale_px_deg: float
    radial: tuple[float, float, float]
    zero_point_mag: float
    vignetting_rad_px: float


# By focal length in mm (Vida et al. 2021, table 1). The first two follow real plates.
LENSES = {
    3.6: Lens(15.65, (0.0695, 0.0067, 0.0082), 10.65, 0.0008),
    6.0: Lens(24.1, (0.014, -0.004, 0.001), 11.4, 0.0007),
    8.0: Lens(32.3, (0.01, 0.001, 0.0), 11.8, 0.0006),
    16.0: Lens(64.2, (0.004, 0.0, 0.0), 12.4, 0.0005),
    25.0: Lens(98.6, (0.002, 0.0, 0.0), 14.0, 0.0004),
}


@dataclass(frozen=True)
class Sensor:
    """Levels are 8-bit counts at the image centre. `readout` is the share of a frame that the
    rolling shutter takes from the top row to the bottom one, and 0 for a global shutter."""

    width_px: int = 1280
    height_px: int = 720
    fps: float = 25.0
    readout: float = 1.0
    sky_level: float = 25.0
    noise: float = 1.3
    psf_sigma_px: float = 0.9
    hot_pixels: int = 30


class Trace(NamedTuple):
    """Where light falls, and the sum of counts that a whole frame of it would give."""

    x_px: Array
    y_px: Array
    intensity: Array


@dataclass(frozen=True)
class SimulatedCamera:
    """`clock_s` is how far the clock is ahead. The mount swings by `drift_arcmin` over a day.

    `ripple_px` is the RMS along each axis of a distortion that no plate can model, such as a window
    adds. The code and `seed` decide the flaws of this one lens and sensor.
    """

    code: str
    site: Site
    azimuth_deg: float = 0.0
    altitude_deg: float = 45.0
    roll_deg: float = 0.0
    lens: Lens = LENSES[3.6]
    sensor: Sensor = Sensor()
    clock_s: float = 0.0
    drift_arcmin: float = 3.0
    ripple_px: float = 0.0
    seed: int = 0

    @property
    def record(self) -> Camera:
        sensor = self.sensor
        return Camera(self.code, self.site, sensor.width_px, sensor.height_px, sensor.fps)

    @property
    def position_m(self) -> Array:
        return site_position_m(self.site)

    @cached_property
    def up(self) -> Array:
        return np.asarray(earth.local_axes(self.site)[2])

    @cached_property
    def axes(self) -> Array:
        """Rows right, down and forward, Earth-fixed and before drift."""
        forward = earth.towards(self.site, self.azimuth_deg, self.altitude_deg)
        right = earth.towards(self.site, self.azimuth_deg + 90, 0.0)
        level = np.array([right, cross(forward, right), forward])
        return np.asarray(erfa.rz(np.radians(self.roll_deg), level))

    @cached_property
    def optics(self) -> Plate:
        """The true plate but for its pointing."""
        rng = earth.generator("lens", self.code, self.seed)
        size = self.sensor.width_px, self.sensor.height_px
        shrink = size[0] / _FULL_WIDTH_PX
        photometry = Photometry(
            zero_point_mag=self.lens.zero_point_mag + rng.normal(0, 0.1),
            vignetting_rad_px=self.lens.vignetting_rad_px / shrink,
        )
        scale_px_deg = self.lens.scale_px_deg * shrink * rng.normal(1, 0.005)
        nowhere = Pointing(J2000_JD, 0.0, 0.0, 0.0, 0.0)
        distortion = _distortion(self.lens, size, rng)
        return Plate(self.site, *size, scale_px_deg, nowhere, distortion, photometry)

    @cached_property
    def field_radius_deg(self) -> float:
        return field_radius_deg(self.optics)

    @cached_property
    def _phases_rad(self) -> Array:
        return earth.generator("drift", self.code, self.seed).uniform(0, 2 * np.pi, 3)

    def drift_rad(self, unix_s: Numbers) -> Array:
        phases_rad = np.asarray(unix_s)[..., None] * 2 * np.pi / DAY_S + self._phases_rad
        return np.asarray(np.radians(self.drift_arcmin / 60) * np.sin(phases_rad))

    def plate(self, unix_s: float, error_rad: Numbers = 0.0) -> Plate:
        """The plate that the stars give at this true time, or one turned by a small rotation."""
        turn = erfa.rv2m(-self.drift_rad(unix_s) + error_rad)
        axes = earth.to_j2000(turn @ self.axes, unix_s)
        absorbed = erfa.rv2m(cross(axes[2], earth.aberration(unix_s)))
        return with_axes(self.optics, axes @ absorbed.T, unix_s + self.clock_s)

    def directions(self, x_px: Numbers, y_px: Numbers, turn_rad: Array | None = None) -> Array:
        """The Earth-fixed directions that pixels look in. To allow for drift, turn them back."""
        seen = pixel_to_camera(self.optics, x_px, y_px)
        if turn_rad is not None:
            seen = normalise(seen + cross(turn_rad, seen))
        return apparent_to_true(seen @ self.axes, self.up)

    def see(self, directions: Array, mag: Numbers, unix_s: Numbers) -> Trace:
        """The image of lights in Earth-fixed directions. Those well out of view give no counts."""
        seen = true_to_apparent(directions, self.up) @ self.axes.T
        seen = normalise(seen + cross(self.drift_rad(unix_s), seen))
        sin_altitude = directions @ self.up
        near = (seen[..., 2] > np.cos(np.radians(self.field_radius_deg + 1))) & (sin_altitude > 0)
        x_px, y_px = self._pixels(np.where(near[..., None], seen, [0.0, 0.0, 1.0]))
        x_px, y_px = self._rippled(x_px, y_px)
        loss_mag = vignetting_mag(self.optics, x_px, y_px)
        loss_mag = loss_mag + extinction_mag(self.optics, sin_altitude)
        intensity = 10 ** (0.4 * (self.optics.photometry.zero_point_mag - mag - loss_mag))
        return Trace(x_px, y_px, intensity * near)

    def holds(self, x_px: Array, y_px: Array) -> Array:
        width, height = self.optics.size
        return np.asarray((x_px >= 0) & (x_px <= width - 1) & (y_px >= 0) & (y_px <= height - 1))

    def _rippled(self, x_px: Array, y_px: Array) -> tuple[Array, Array]:
        a, b, c = self._phases_rad
        across, down = x_px * _RIPPLE_RAD_PX, y_px * _RIPPLE_RAD_PX
        return (
            x_px + 2 * self.ripple_px * np.sin(across + a) * np.sin(0.7 * down + b),
            y_px + 2 * self.ripple_px * np.sin(0.6 * across + c) * np.sin(down + a),
        )

    def _pixels(self, seen: Array) -> tuple[Array, Array]:
        """The forward distortion is the truth, so the reverse one's small error is taken out."""
        x_px, y_px = camera_to_pixel(self.optics, seen)
        x_again, y_again = camera_to_pixel(self.optics, pixel_to_camera(self.optics, x_px, y_px))
        return 2 * x_px - x_again, 2 * y_px - y_again


def _distortion(lens: Lens, size: tuple[int, int], rng: np.random.Generator) -> Distortion:
    """One specimen of a lens, decentred and lopsided, with reverse terms fitted to it."""
    flaws = (*rng.normal(0, (0.04, 0.07)), rng.uniform(0, 0.015), rng.uniform(0, 1))
    terms = np.multiply(lens.radial, rng.normal(1, 0.04, 3))
    forward = Distortion("radial9-odd", tuple(map(float, (*flaws, *terms, 0.0))))
    x, y = np.meshgrid(*(np.linspace(-0.5, 0.5, 12) * side for side in size))
    ideal = undistort(forward, size, x, y)

    def reverse(terms: Array) -> Distortion:
        return replace(forward, x_reverse=tuple(map(float, (*flaws, *terms))))

    base, *each = (
        np.ravel(distort(reverse(terms), size, *ideal)) for terms in (np.zeros(4), *np.eye(4))
    )
    return reverse(np.linalg.lstsq((np.array(each) - base).T, np.ravel((x, y)) - base)[0])
