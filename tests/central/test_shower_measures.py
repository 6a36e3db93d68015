import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import BarycentricMeanEcliptic, SkyCoord

from central.showers.mean_orbit import mean_orbit
from central.showers.radiant import median_radiant


@pytest.mark.parametrize("orbit", [(0.14, 0.89, 23, 324, 261), (0.95, 1.04, 162, 172, 0.5)])
def test_the_mean_of_one_orbit_is_that_orbit(orbit):
    found = mean_orbit(*np.array([orbit] * 3).T)
    assert tuple(vars(found).values()) == pytest.approx((*orbit, orbit[0] / (1 - orbit[1])))


def test_twin_branches_about_the_ecliptic_average_to_it():
    """Their nodes and perihelion arguments differ by 180 degrees, as the Taurids' do."""
    found = mean_orbit(*np.array([(0.35, 0.82, 4, 290, 220), (0.35, 0.82, 4, 110, 40)]).T)
    assert found.i_deg == pytest.approx(0, abs=1e-6)
    assert (found.node_deg + found.peri_deg) % 360 == pytest.approx(150, abs=0.1)
    assert (found.q_au, found.e) == pytest.approx((0.35, 0.82), abs=0.003)


def test_a_scattered_stream_with_open_orbits_has_a_mean_near_its_centre():
    centre, sigmas = (0.95, 0.95, 113, 150, 359), (0.01, 0.08, 1.5, 3, 2)
    orbits = np.random.default_rng(1).normal(centre, sigmas, (2000, 5)) % 360
    assert tuple(vars(mean_orbit(*orbits.T)).values())[:5] == pytest.approx(centre, rel=0.006)


def test_radiant_drift_and_dispersion_among_sporadics_across_360():
    rng = np.random.default_rng(2)
    since = rng.normal(0, 3, 1000)
    drifts = np.array([[-0.3], [0.1], [0.2]])
    lon, lat, v = [[359.5], [40], [35]] + drifts * since + rng.normal(0, 0.5, (3, 1000))
    lon[:150], lat[:150] = rng.uniform(353, 366, 150), rng.uniform(35, 45, 150)
    sol = (1 + since) % 360
    found = median_radiant(sol, (lon + sol) % 360, lat, v)
    assert found.sol_lon_deg == pytest.approx(1, abs=0.3) and found.first_sol_lon_deg > 340
    trends = found.lon, found.lat, found.speed
    assert [each.value for each in trends] == pytest.approx([359.5, 40, 35], abs=0.1)
    assert [each.drift for each in trends] == pytest.approx(drifts.ravel(), abs=0.02)
    assert found.speed.drift_sigma == pytest.approx(0.5 / 3 / 1000**0.5, rel=0.2)
    assert 0.5 < found.dispersion_deg < 0.65
    ecliptic = (found.lon.value + found.sol_lon_deg) * u.deg, found.lat.value * u.deg
    theirs = SkyCoord(*ecliptic, frame=BarycentricMeanEcliptic).icrs
    assert found.equatorial_deg() == pytest.approx((theirs.ra.deg, theirs.dec.deg), abs=1e-3)


def test_one_night_shows_no_drift():
    sol, lon, lat, v = (
        np.random.default_rng(3).normal([262, 110, 10, 34], [0.1, 1, 1, 1], (99, 4)).T
    )
    found = median_radiant(sol, lon, lat, v)
    assert found.lat.value == np.median(lat) and found.equatorial_drift() == (None, None)
