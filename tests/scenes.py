"""Meteors of known truth as cameras would record them.

The geometry uses ERFA's IAU 2006 frames and a numerical integration, and none of the solver's code.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import erfa
import numpy as np
from scipy.integrate import solve_ivp

from schemas.observation import Observation
from schemas.records import Block, Calibration, Camera, Detection, Points
from sky.distortion import Distortion
from sky.geodesy import Site, geoid_height_m
from sky.plate import Plate, sky_to_pixel, with_axes
from sky.pointing import Pointing
from sky.times import from_iso

NIGHT_S = from_iso("2024-12-14T01:30:00")
FPS = 25.0


def to_earth(unix_s):
    days = np.asarray(unix_s) / 86400
    return erfa.c2t06a(2440587.5, days + 69.184 / 86400, 2440587.5, days, 0.0, 0.0)


def place_m(latitude_deg, longitude_deg, height_m):
    height_m = height_m + geoid_height_m(latitude_deg, longitude_deg)
    return erfa.gd2gc(1, np.radians(longitude_deg), np.radians(latitude_deg), height_m)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@dataclass(frozen=True)
class Truth:
    """The radiant and speed are relative to the ground. Drag grows as exp(t / 0.15 s)."""

    begin_s: float = NIGHT_S
    latitude_deg: float = 45.5
    longitude_deg: float = 15.5
    height_km: float = 100.0
    azimuth_deg: float = 100.0
    elevation_deg: float = 50.0
    speed_kms: float = 35.0
    duration_s: float = 0.7
    final_drag_kms2: float = 0.0
    abs_mag: float = 0.0

    @cached_property
    def state(self):
        """Geocentric J2000 position and velocity at the beginning."""
        position_m = place_m(self.latitude_deg, self.longitude_deg, 1000 * self.height_km)
        angles = np.radians([self.azimuth_deg, self.elevation_deg, self.latitude_deg])
        hour_angle, declination = erfa.ae2hd(*angles)
        radiant = erfa.s2c(np.radians(self.longitude_deg) - hour_angle, declination)
        velocity_m_s = np.cross([0, 0, 7.292115e-5], position_m) - 1000 * self.speed_kms * radiant
        matrix = to_earth(self.begin_s)
        return np.concatenate([position_m @ matrix, velocity_m_s @ matrix])

    def positions_m(self, flown_s):
        def rates(t, state):
            gravity = -3.986004418e14 * state[:3] / np.linalg.norm(state[:3]) ** 3
            drag = 1000 * self.final_drag_kms2 * np.exp((t - self.duration_s) / 0.15)
            return np.concatenate([state[3:], gravity - drag * unit(state[3:])])

        span = 0, self.duration_s
        return solve_ivp(rates, span, self.state, t_eval=flown_s, rtol=1e-10, atol=1e-4).y[:3].T


@dataclass(frozen=True)
class Eye:
    """A camera. `clock_s` is how far its clock is ahead; `part` is what it sees of a flight."""

    code: str
    site: Site
    clock_s: float = 0.0
    noise_arcsec: float = 0.0
    part: tuple[float, float] = (0.0, 1.0)

    def camera(self):
        return Camera(self.code, self.site, 1280, 720, FPS)

    def observe(self, truth, seed=0):
        flown_s = np.arange(0, truth.duration_s, 1 / FPS)
        share = flown_s / truth.duration_s
        flown_s = flown_s[(share >= self.part[0]) & (share <= self.part[1])]
        site_m = place_m(self.site.latitude_deg, self.site.longitude_deg, self.site.elevation_m)
        offsets_m = truth.positions_m(flown_s) - site_m @ to_earth(truth.begin_s + flown_s)
        # A plate gives the catalogue place of the star behind the meteor, less its aberration.
        earth_c = erfa.epv00(2440587.5, truth.begin_s / 86400)[1]["v"] / erfa.DC
        noise = np.random.default_rng([seed, *self.code.encode()]).normal(size=offsets_m.shape)
        directions = unit(unit(offsets_m) - earth_c + noise * np.radians(self.noise_arcsec / 3600))
        mag = truth.abs_mag + 5 * np.log10(np.linalg.norm(offsets_m, axis=1) / 1e5)
        unix_s = truth.begin_s + flown_s + self.clock_s
        return Observation(self.code, self.site, unix_s, directions, mag, True, True)

    def plate(self, direction, unix_s):
        x_axis = unit(np.cross([0.1, 0.2, 1.0], direction))
        axes = np.array([x_axis, np.cross(direction, x_axis), direction])
        pointing = Pointing(2451545.0, 0.0, 0.0, 0.0, 0.0)
        plate = Plate(self.site, 1280, 720, 15.6, pointing, Distortion(), refraction=False)
        return with_axes(plate, axes, unix_s)

    def blocks(self, *truths, first_frame=100):
        """Successive blocks, with the first meteor starting at this frame of the first one."""
        seen = [self.observe(truth, seed) for seed, truth in enumerate(truths)]
        start_s = round(seen[0].unix_s[0] - first_frame / FPS, 3)
        plate = self.plate(seen[0].directions[len(seen[0]) // 2], start_s)
        found = {}
        for each in seen:
            frame = (each.unix_s - start_s) * FPS
            x_px, y_px = sky_to_pixel(plate, each.directions, each.unix_s)
            ra_deg, dec_deg = np.degrees(erfa.c2s(each.directions))
            sky = {"ra_deg": ra_deg % 360, "dec_deg": dec_deg, "mag": each.mag}
            points = Points.of(frame=frame, x_px=x_px, y_px=y_px, **sky)
            index = (frame + 0.1) // 256
            for n in np.unique(index):
                piece = points[index == n]
                found.setdefault(n, []).append(replace(piece, frame=piece.frame - 256 * n))
        return [
            Block(
                self.code,
                start_s + n * 256 / FPS,
                FPS,
                calibration=Calibration(plate),
                detections=tuple(Detection(k + 1, piece) for k, piece in enumerate(pieces)),
            )
            for n, pieces in found.items()
        ]


WEST = Eye("XX0001", Site(45.0, 14.9, 200.0))
NORTH = Eye("XX0002", Site(46.3, 15.4, 450.0))
SOUTH = Eye("XX0003", Site(44.7, 15.9, 80.0))
EAST = Eye("XX0004", Site(45.9, 16.6, 130.0))


def noisy(*eyes, arcsec=30.0):
    return [replace(eye, noise_arcsec=arcsec) for eye in eyes]
