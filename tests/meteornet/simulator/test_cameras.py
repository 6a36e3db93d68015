from dataclasses import replace

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers

from meteornet.simulator import earth
from meteornet.simulator.backdrop import star_traces
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.clouds import CLEAR, Clouds
from meteornet.simulator.networks import facing, random_camera, scattered_cameras
from sky.catalogue import stars_near
from sky.geodesy import Site, earth_fixed_m
from sky.plate import field_size_deg, pixel_to_sky, plate_axes, sky_to_pixel
from sky.vectors import normalise, separation_deg
from tests.scenes import NIGHT_S

SITE = Site(45.0, 15.0, 200.0)


@pytest.mark.parametrize(
    ("focal_mm", "field_deg"),
    [(3.6, (88, 48)), (6, (53, 30)), (8, (40, 22)), (16, (20, 11)), (25, (13, 7))],
)
def test_lenses_have_the_fields_of_the_paper(focal_mm, field_deg):
    assert field_size_deg(random_camera(1, focal_mm).optics) == pytest.approx(field_deg, rel=0.06)


def test_the_plate_points_where_astropy_says():
    camera = SimulatedCamera("XX0001", SITE, 120, 60, drift_arcmin=0)
    place = EarthLocation.from_geodetic(15, 45, 200)
    horizon = AltAz(location=place, obstime=Time(NIGHT_S, format="unix"))
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        expected = SkyCoord(120 * units.deg, 60 * units.deg, frame=horizon).icrs.cartesian.xyz.value
    assert separation_deg(plate_axes(camera.plate(NIGHT_S), NIGHT_S)[2], expected) < 3 / 3600


@pytest.mark.parametrize(("seed", "focal_mm"), [(0, 3.6), (1, 3.6), (2, 8), (3, 25)])
def test_stars_are_drawn_where_the_true_plate_has_them(seed, focal_mm):
    camera = replace(random_camera(seed, focal_mm), ripple_px=0, clock_s=2.0, drift_arcmin=20)
    [stars] = star_traces(camera, CLEAR, np.array([NIGHT_S]))
    plate = camera.plate(NIGHT_S)
    seen = pixel_to_sky(plate, stars.x_px[:50], stars.y_px[:50], NIGHT_S + 2)
    catalogue = stars_near(seen[0], 110, 8.5, NIGHT_S).directions
    nearest = catalogue[np.argmax(seen @ catalogue.T, axis=1)]
    x_px, y_px = sky_to_pixel(plate, nearest, NIGHT_S + 2)
    assert np.median(np.hypot(x_px - stars.x_px[:50], y_px - stars.y_px[:50])) < 0.07


def test_the_mount_drifts_and_the_window_ripples():
    camera = SimulatedCamera("XX0001", SITE, drift_arcmin=10)
    directions = camera.directions(*np.random.default_rng(0).uniform(50, 700, (2, 500)))
    now, later = (camera.see(directions, 0.0, NIGHT_S + s) for s in (0, 6 * 3600))
    assert 1 < np.median(np.hypot(now.x_px - later.x_px, now.y_px - later.y_px)) < 8
    rippled = replace(camera, ripple_px=0.2).see(directions, 0.0, NIGHT_S)
    assert np.std(rippled.x_px - now.x_px) == pytest.approx(0.2, rel=0.15)


def test_a_camera_faces_its_target_and_sees_nothing_behind():
    camera = facing(random_camera(4, site=earth.site_near(SITE, 30, 80, 100)), SITE)
    ahead = normalise(earth_fixed_m(45, 15, 92_000) - camera.position_m)
    seen = camera.see(np.array([ahead, -ahead]), 0.0, NIGHT_S)
    assert (seen.x_px[0], seen.y_px[0]) == pytest.approx((640, 360), abs=70)
    assert seen.intensity[0] > 10_000 and seen.intensity[1] == 0


def test_a_network_is_the_same_for_the_same_seed():
    first, again, other = (scattered_cameras(20, SITE, 300, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert len({camera.code for camera in first}) == 20


@pytest.mark.parametrize("cover", [0.2, 0.7])
def test_clouds_hide_their_share_of_the_sky_and_move(cover):
    camera = SimulatedCamera("XX0001", SITE)
    directions = camera.directions(np.linspace(0, 1279, 30), np.linspace(0, 719, 30))
    clear = Clouds(cover).transmission(camera, directions, NIGHT_S + 60 * np.arange(400)[:, None])
    assert np.mean(clear < 0.4) == pytest.approx(cover, abs=0.07)
    assert np.ptp(clear, axis=0).min() > 0.9
