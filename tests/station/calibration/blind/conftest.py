"""Star lists through textbook lenses, with positions from astropy rather than from our plates."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers
from scipy.spatial.transform import Rotation

from schemas.records import Stars
from schemas.settings.station import CameraSettings
from sky.catalogue import stars_near
from sky.plate import sky_to_pixel
from sky.times import from_iso
from station.calibration.blind.solve import StarList
from station.view import View

PROJECTIONS = {
    "rectilinear": np.tan,
    "stereographic": lambda angle: np.tan(angle / 2),
    "equidistant": lambda angle: angle,
    "equisolid": lambda angle: np.sin(angle / 2),
}


@dataclass(frozen=True)
class Shot:
    """`width_deg` spans `span_px`, or else the image's width."""

    projection: str = "equisolid"
    width_deg: float = 88.0
    size: tuple = (1280, 720)
    span_px: float | None = None
    aspect: float = 1.0
    latitude_deg: float = 45.0
    longitude_deg: float = 70.0
    azimuth_deg: float = 100.0
    altitude_deg: float = 50.0
    roll_deg: float = 20.0
    unix_s: float = from_iso("2022-03-21T19:00")
    count: int = 250
    lamps: int = 15
    seed: int = 0

    @property
    def view(self):
        return View(CameraSettings("XX0001", self.latitude_deg, self.longitude_deg, 0, *self.size))

    def later(self, seconds, **changes):
        return replace(self, unix_s=self.unix_s + seconds, **changes)

    def truth(self):
        """The directions, magnitudes, x and y of the stars in the picture above 6 degrees."""
        faintest_mag = np.clip(6.3 + 4 * np.log10(88 / self.width_deg), 5, 9)
        ra, dec = self._axis_icrs()
        axis = [np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]
        stars = stars_near(np.array(axis), 0.8 * self.width_deg, faintest_mag, self.unix_s)
        places = SkyCoord(*stars.directions.T, representation_type="cartesian")
        seen = SkyCoord(places.frame.represent_as("unitspherical")).transform_to(self._horizon())
        az, alt = seen.az.rad, seen.alt.rad
        east_north_up = np.array([np.cos(alt) * np.sin(az), np.cos(alt) * np.cos(az), np.sin(alt)])
        angles_deg = -self.azimuth_deg, self.altitude_deg - 90, self.roll_deg
        x, y, z = (
            Rotation.from_euler("ZXZ", angles_deg, degrees=True).inv().apply(east_north_up.T).T
        )
        project = PROJECTIONS[self.projection]
        focal_px = (self.span_px or self.size[0]) / 2 / project(np.radians(self.width_deg / 2))
        stretch = focal_px * project(np.arccos(z)) / np.hypot(x, y)
        x_px = self.size[0] / 2 + 7 + x * stretch
        y_px = self.size[1] / 2 - 5 + y * stretch / self.aspect
        inside = (x_px > 4) & (x_px < self.size[0] - 5) & (y_px > 4) & (y_px < self.size[1] - 5)
        inside &= (alt > np.radians(6)) & (stretch > 0)
        return stars.directions[inside], stars.mag[inside], x_px[inside], y_px[inside]

    def stars(self, clear=None):
        """With magnitudes half a magnitude out, the brightest saturated, and lamps that stay."""
        rng, fixed = np.random.default_rng([self.seed, int(self.unix_s)]), np.random.default_rng(1)
        _, mag, x_px, y_px = self.truth()
        mag = np.maximum(mag, mag[5]) + rng.normal(0, 0.5, len(mag))
        found = np.argsort(mag)[: self.count]
        if clear:
            found = found[clear(x_px[found], y_px[found])]
        noise_px = 0.13 * max(self.size[0] / 1280, 1) * rng.normal(size=(2, len(found)))
        lamps_px = fixed.uniform(0, self.size, (self.lamps, 2)).T
        x_px, y_px = np.hstack([noise_px + np.array([x_px, y_px])[:, found], lamps_px])
        mag = np.append(mag[found], fixed.uniform(mag.min(), np.median(mag), self.lamps))
        intensity = 10 ** (0.4 * (12 - mag))
        stars = Stars.of(x_px=x_px, y_px=y_px, intensity=intensity, saturated_px=0 * mag)
        return StarList(stars, self.unix_s)

    def error_px(self, plate):
        """The largest, over all the stars, and as if the image were 1280 wide at most."""
        directions, _, x_px, y_px = self.truth()
        misses_px = np.subtract(sky_to_pixel(plate, directions, self.unix_s), (x_px, y_px))
        return np.hypot(*misses_px).max() / max(self.size[0] / 1280, 1)

    def _horizon(self):
        return AltAz(
            obstime=Time(self.unix_s, format="unix"),
            location=EarthLocation.from_geodetic(self.longitude_deg, self.latitude_deg),
            pressure=1010 * units.hPa,
            temperature=10 * units.deg_C,
            obswl=0.55 * units.micron,
        )

    def _axis_icrs(self):
        axis = SkyCoord(self.azimuth_deg, self.altitude_deg, unit="deg", frame=self._horizon()).icrs
        return axis.ra.rad, axis.dec.rad


@pytest.fixture
def shot():
    """The Earth turns evenly here: that is good to 2 arcsec, and the real table is slow to read."""
    zeros = {"UT1_UTC": units.s, "PM_x": units.arcsec, "PM_y": units.arcsec}
    table = iers.IERS(
        {"MJD": [50_000, 70_000] * units.d} | {k: [0, 0] * u for k, u in zeros.items()}
    )
    with iers.conf.set_temp("auto_download", False), iers.earth_orientation_table.set(table):
        yield Shot
