from dataclasses import replace

import numpy as np
import pytest

from central.fireballs.dark_flight import Landings, Stones, fly
from central.fireballs.records import State
from central.fireballs.weather import NO_WINDS, air_of, wind_warnings
from central.fireballs.zones import zone_of
from schemas.settings.fireballs import FireballSettings
from schemas.sounding import Sounding
from sky.atmosphere import Air, model_air
from sky.geodesy import earth_fixed_m, geodetic, horizon_axes
from tests.central.fireballs.stones import Stone, landing_m
from tests.scenes import NIGHT_S

END = State(45.0, 15.0, 25.0, 0.0, 45.0, 3.0, 0.1)


def sphere(position_m, velocity_m_s, mass_kg):
    columns = position_m, velocity_m_s, mass_kg, 0.0, 0.0, [0.0, 0.0]
    return Stones(*(np.array([each], float) for each in columns))


def dropped(height_m, density_kg_m3, wind_m_s=(0, 0), ground_m=0.0):
    """A sphere of 100 g from rest at 45 N. Gives its landing, and the metres north and east."""
    heights_m = np.array([-500.0, 50_000])
    air = Air(heights_m, np.full(2, density_kg_m3), np.full(2, 288.0), np.array([wind_m_s] * 2))
    start_m = earth_fixed_m(45.0, 15.0, height_m)
    landed = Landings(*np.ravel(fly(sphere(start_m, [0, 0, 0], 0.1), 3500, air, ground_m)))
    end_m = earth_fixed_m(landed.latitude_deg, landed.longitude_deg, ground_m)
    return landed, (horizon_axes(45.0, 15.0) @ (end_m - start_m))[:2]


def test_terminal_speed_and_time_by_hand():
    # The radius is 18.97 mm and the area 11.30 cm2. At Mach 0.16 the drag coefficient is 0.476,
    # so v = sqrt(2 * 0.1 * 9.806 / (1.2 * 0.476 * 0.001130)) = 55.1 m/s.
    # From rest, 3000 m take h / v + v ln 2 / g = 54.4 + 3.9 s.
    landed, _ = dropped(3400, 1.2, ground_m=400)
    assert landed.impact_m_s == pytest.approx(55.1, rel=0.002)
    assert landed.flight_s == pytest.approx(58.3, rel=0.003)


def test_wind_drift_by_hand():
    # A slow wind w is taken up as w (1 - sech(g t / v)), which loses pi v / 2g = 8.8 s of drift.
    (_, still_m), (_, blown_m) = (dropped(3000, 1.2, wind) for wind in ((0, 0), (-0.6, 0.8)))
    assert blown_m - still_m == pytest.approx(np.array([-0.6, 0.8]) * (58.3 - 8.8), rel=0.01)


def test_the_earths_rotation_by_hand():
    # In a vacuum, 5000 m take 31.95 s, and end w g t^3 cos(latitude) / 3 = 5.50 m to the east.
    _, (north_m, east_m) = dropped(5000, 1e-12)
    assert (north_m, east_m) == pytest.approx((0, 5.50), abs=0.1)


def test_a_hypersonic_stone_lands_where_an_inertial_integration_does():
    stone = Stone(height_km=30, speed_kms=3, elevation_deg=25, mass_kg=2, ablation_s2_km2=0)
    air = model_air(NIGHT_S, stone.latitude_deg, stone.longitude_deg)
    air = replace(
        air, wind_m_s=np.outer(np.interp(air.height_m, [0, 1e4, 3e4], [0, 1, 0]), [9, 30])
    )
    position_m, velocity_m_s = stone.state.reshape(2, 3) @ stone.axes.T
    velocity_m_s -= np.cross([0, 0, 7.292115e-5], position_m)
    landed = fly(sphere(position_m, velocity_m_s, 2), 3500, air, 0)
    found_m = earth_fixed_m(landed.latitude_deg[0], landed.longitude_deg[0], 0)
    expected_m = landing_m(stone, air)
    assert abs(geodetic(expected_m)[1] - stone.longitude_deg) > 0.2
    assert np.linalg.norm(found_m - expected_m) < 30


def test_the_model_is_near_the_standard_atmosphere():
    air = model_air(NIGHT_S + 110 * 86400, 45, 15)
    standard = [1.225, 0.4135, 0.08891, 0.01841, 0.001027]
    assert air.density_at([0, 1e4, 2e4, 3e4, 5e4]) == pytest.approx(standard, rel=0.08)


def test_a_sounding_takes_the_models_place_as_far_as_it_reaches():
    winds = Sounding("a", ((0, 1, 2), (9000, 30, 0)), ((0, 1.0, 300), (9000, 0.5, None)))
    air, model = air_of(NIGHT_S, 45, 15, winds), model_air(NIGHT_S, 45, 15)
    assert air.density_at([0, 9000, 4e4]) == pytest.approx([1, 0.5, float(model.density_at(4e4))])
    north_m_s = np.interp([4500, 9000, 2e4], air.height_m, air.wind_m_s[:, 0])
    assert north_m_s == pytest.approx([15.5, 30, 0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, []),
        ({"unix_s": NIGHT_S - 12 * 3600}, ["12 h before"]),
        ({"place_deg": (48.0, 15.0)}, ["334 km away"]),
        ({"winds": ((0, 0, 0), (4000, 0, 0))}, ["reach only 4.0 km"]),
        ({"winds": ((3000, 0, 0), (30_000, 0, 0))}, ["begin at 3.0 km", "gap from 3.0 to 30.0"]),
    ],
)
def test_warnings_of_a_poor_sounding(change, words):
    good = Sounding("a", tuple((3000 * n, 0, 0) for n in range(10)), (), NIGHT_S, (45.5, 15.0))
    found = list(wind_warnings(replace(good, **change), NIGHT_S, END, 0, FireballSettings()))
    assert [each in text for each, text in zip(words, found, strict=True)] == [True] * len(words)
    assert list(wind_warnings(None, NIGHT_S, END, 0, FireballSettings())) == [NO_WINDS]


def test_a_zone_across_the_date_line():
    north, east = np.random.default_rng(1).normal(0, [[0.001], [0.01]], (2, 4000))
    ones = np.ones(4000)
    zone = zone_of(False, 1.0, Landings(north, (east + 360) % 360 - 180, ones, ones))
    assert abs(zone.longitude_deg) == pytest.approx(180, abs=0.002)
    # 95% of a normal cloud lie within 2.45 sigmas.
    assert (zone.length_km, zone.width_km) == pytest.approx((5.45, 0.545), rel=0.05)
