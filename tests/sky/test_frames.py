import numpy as np
import pytest
from astropy import coordinates, units

from sky import frames
from sky.geodesy import Site
from sky.times import from_iso
from sky.vectors import angles_deg, normalise, rotate, separation_deg, unit_vector

DIRECTIONS = normalise(np.random.default_rng(1).normal(size=(20, 3)))
UNIX_S = from_iso("2023-02-18T21:00:48")


def astropy_earth_fixed(time):
    vectors = coordinates.CartesianRepresentation(DIRECTIONS.T * 7000 * units.km)
    turned = coordinates.GCRS(vectors, obstime=time).transform_to(coordinates.ITRS(obstime=time))
    return turned.cartesian.xyz.value.T


def test_precession_of_meeus_example_21b():
    of_date = frames.precession(2462088.69) @ unit_vector(41.054063, 49.227750)
    assert angles_deg(of_date) == pytest.approx((41.547214, 49.348483), abs=2e-6)


def test_ecliptic_of_meeus_example_13a():
    pollux = frames.J2000_TO_ECLIPTIC @ unit_vector(116.328942, 28.026183)
    assert angles_deg(pollux) == pytest.approx((113.215630, 6.684170), abs=2e-6)


def test_earth_fixed_agrees_with_astropy_but_for_polar_motion(astropy_time):
    time = astropy_time(UNIX_S)
    found = rotate(frames.j2000_to_earth(UNIX_S), DIRECTIONS)
    assert separation_deg(found, astropy_earth_fixed(time)).max() * 3600 < 0.6


@pytest.mark.parametrize("site", [Site(51.9, -1.3, 80), Site(-44, 183.5, 0), Site(-90, 40, 2800)])
def test_azimuth_and_altitude_agree_with_astropy_but_for_nutation(site, astropy_time):
    time = astropy_time(UNIX_S)
    place = coordinates.EarthLocation(lon=site.longitude_deg, lat=site.latitude_deg)
    vectors = coordinates.CartesianRepresentation(astropy_earth_fixed(time).T * units.km)
    local = coordinates.ITRS(vectors, obstime=time, location=place)
    wanted = local.transform_to(coordinates.AltAz(obstime=time, location=place))
    found = frames.azimuth_altitude_deg(DIRECTIONS, site, UNIX_S)
    assert separation_deg(unit_vector(*found), unit_vector(wanted.az.deg, wanted.alt.deg)).max() < (
        12 / 3600
    )
    np.testing.assert_allclose(frames.from_azimuth_altitude(*found, site, UNIX_S), DIRECTIONS)


def test_the_two_routes_to_the_zenith_agree_past_the_tables():
    unix_s = np.array([from_iso("2045-03-01"), from_iso("2090-09-01")])
    up = frames.from_azimuth_altitude(0.0, 90.0, Site(30, 100, 0), unix_s)
    earth_fixed = rotate(frames.j2000_to_earth(unix_s), up)
    assert separation_deg(earth_fixed, unit_vector(100, 30)).max() * 3600 < 12
