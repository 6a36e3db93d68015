"""Where cameras stand and look."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.cameras import LENSES, Sensor, SimulatedCamera
from sky.geodesy import Site, earth_fixed_m, site_position_m
from sky.vectors import angles_deg

USUAL_LENSES = {3.6: 0.7, 6.0: 0.22, 8.0: 0.06, 16.0: 0.02}
_TARGET_HEIGHT_M = 92_000.0
_BAD_CLOCK_SHARE = 0.03


def random_camera(seed: int, focal_mm: float = 3.6, site: Site | None = None) -> SimulatedCamera:
    """With a true clock, looking anywhere above the horizon, from anywhere within 70° N and S."""
    rng = earth.generator("camera", seed)
    anywhere = Site(rng.uniform(-70, 70), rng.uniform(-180, 180), rng.uniform(0, 1500))
    return SimulatedCamera(
        f"XX{seed % 10_000:04d}",
        site or anywhere,
        azimuth_deg=rng.uniform(0, 360),
        altitude_deg=rng.triangular(28, 40, 85),
        roll_deg=rng.normal(0, 4),
        lens=LENSES[focal_mm],
        sensor=Sensor(sky_level=rng.uniform(18, 58), noise=rng.uniform(1, 1.7)),
        ripple_px=0.12,
        seed=seed,
    )


def scattered_cameras(
    count: int,
    centre: Site,
    radius_km: float,
    *,
    lenses: Mapping[float, float] = USUAL_LENSES,
    seed: int = 0,
) -> list[SimulatedCamera]:
    """Spread evenly, with these shares of focal lengths. Three clocks in 100 are seconds off."""
    rng, cameras = earth.generator("network", seed), []
    for number in range(1, count + 1):
        distance_km = radius_km * np.sqrt(rng.random())
        site = earth.site_near(centre, rng.uniform(0, 360), distance_km, rng.uniform(0, 800))
        focal_mm = rng.choice(list(lenses), p=list(lenses.values()))
        clock_s = rng.normal(0, 2.0 if rng.random() < _BAD_CLOCK_SHARE else 0.05)
        camera = random_camera(seed * 1_000_000 + number, focal_mm, site)
        cameras.append(replace(camera, code=f"XX{number:04d}", clock_s=clock_s))
    return cameras


def facing(camera: SimulatedCamera, target: Site) -> SimulatedCamera:
    """The camera turned to the meteors above a place."""
    target_m = earth_fixed_m(target.latitude_deg, target.longitude_deg, _TARGET_HEIGHT_M)
    offset_m = target_m - site_position_m(camera.site)
    azimuth_deg, altitude_deg = angles_deg(earth.local_axes(camera.site) @ offset_m)
    return replace(camera, azimuth_deg=float(azimuth_deg), altitude_deg=float(altitude_deg))
