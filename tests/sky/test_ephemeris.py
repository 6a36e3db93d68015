import numpy as np
import pytest
from astropy import coordinates

from schemas.text import read_lines
from sky.ephemeris import AU_M, aberrate, earth_state, solar_longitude_deg
from sky.times import from_iso
from sky.vectors import length, separation_deg, unit_vector

UNIX_S = from_iso("2023-02-18T21:00:48")


def test_the_earth_is_where_astropy_has_it(astropy_time):
    earth, sun = (
        coordinates.get_body_barycentric_posvel(body, astropy_time(UNIX_S))
        for body in ("earth", "sun")
    )
    position_m, velocity_m_s = earth_state(UNIX_S)
    assert length(position_m - (earth[0] - sun[0]).xyz.to_value("m")) < 100
    assert length(velocity_m_s - (earth[1] - sun[1]).xyz.to_value("m/s")) < 0.001


def test_the_sun_of_meeus_example_26b():
    unix_s = from_iso("1992-10-13T00:00") - 59.184
    sun_au = [-0.93739707, -0.31316725, -0.13577842]
    assert -earth_state(unix_s)[0] / AU_M == pytest.approx(sun_au, abs=1e-6)


def test_solar_longitudes_are_those_that_the_gmn_published(data):
    lines = read_lines(data / "summaries" / "traj_summary_monthly_201812.txt")
    rows = [line.split(";") for _, line in lines if not line.startswith("#")]
    found = solar_longitude_deg(np.array([from_iso(row[2].strip()) for row in rows]))
    np.testing.assert_allclose(found, [float(row[5]) for row in rows], atol=2e-5)


def test_the_earth_keeps_its_orbit_past_the_tables():
    position_m, velocity_m_s = earth_state(from_iso("2150-01-01") + np.arange(365) * 86400.0)
    assert length(position_m).min() / AU_M == pytest.approx(0.9833, abs=2e-4)
    assert length(velocity_m_s).max() == pytest.approx(30_290, abs=20)


def test_aberration_agrees_with_astropy(astropy_time):
    ra_deg, dec_deg = np.array([10.0, 100, 200, 270]), np.array([60.0, -30, 5, 66])
    stars = coordinates.SkyCoord(ra_deg, dec_deg, unit="deg")
    seen = stars.transform_to(coordinates.GCRS(obstime=astropy_time(UNIX_S)))
    found = aberrate(unit_vector(ra_deg, dec_deg), UNIX_S)
    assert separation_deg(found, unit_vector(seen.ra.deg, seen.dec.deg)).max() * 3600 < 0.05
