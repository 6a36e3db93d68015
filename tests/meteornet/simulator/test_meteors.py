import numpy as np
import pytest
from scipy.integrate import solve_ivp

from meteornet.simulator.meteors import SAMPLE_S
from meteornet.simulator.streams import GEMINIDS, SPORADICS, Stream, meteors_over, one_meteor
from sky.frames import azimuth_altitude_deg
from sky.geodesy import Site, geodetic
from sky.vectors import normalise, separation_deg, unit_vector
from tests.scenes import NIGHT_S, to_earth

CENTRE = Site(46.0, 15.0, 0.0)


@pytest.mark.parametrize("seed", range(4))
def test_a_flight_traced_back_comes_from_its_geocentric_radiant(seed):
    meteor = one_meteor(SPORADICS, CENTRE, 50, NIGHT_S, -2.0, np.random.default_rng(seed))
    first_m, second_m = (
        meteor.path[n, :3] @ to_earth(meteor.begin_s + n * SAMPLE_S) for n in (0, 1)
    )

    def rates(_, state):
        return [*state[3:], *(-3.986004418e14 * state[:3] / np.linalg.norm(state[:3]) ** 3)]

    state = [*(first_m + second_m) / 2, *(second_m - first_m) / SAMPLE_S]
    far_m_s = solve_ivp(rates, (0, -1e8), state, rtol=1e-9).y[3:, -1]
    assert separation_deg(-far_m_s, meteor.radiant) < 0.01
    assert np.linalg.norm(far_m_s) / 1000 == pytest.approx(meteor.v_geo_kms, abs=0.01)


def test_a_meteor_is_as_bright_as_asked_slows_and_spends_its_mass_as_light():
    meteor = one_meteor(GEMINIDS, CENTRE, 50, NIGHT_S, -1.0, np.random.default_rng(0))
    abs_mag, speed_kms = meteor.path[:, 3:].T
    assert meteor.peak_abs_mag == pytest.approx(-1, abs=0.02)
    assert 0.2 < speed_kms[0] - speed_kms[abs_mag.argmin()] < 2
    burnt_kg = 2 * 1210 * 10 ** (-0.4 * abs_mag) * SAMPLE_S / 0.007 / (1000 * speed_kms) ** 2
    assert burnt_kg.sum() == pytest.approx(meteor.mass_kg, rel=0.02)


def test_a_shower_has_its_radiant_flux_and_population_index():
    meteors = meteors_over(CENTRE, 200, NIGHT_S, 600, [Stream("GEM", 1.0, 2.5)])
    radiant = normalise(np.mean([each.radiant for each in meteors], axis=0))
    assert separation_deg(radiant, unit_vector(113.5, 32.3)) < 1
    assert np.mean([each.v_geo_kms for each in meteors]) == pytest.approx(33.8, abs=0.3)
    sin_elevation = np.sin(np.radians(azimuth_altitude_deg(radiant, CENTRE, NIGHT_S)[1]))
    area_km2 = np.pi * (200 * 6471 / 6371) ** 2
    assert len(meteors) == pytest.approx(2.5**-2.5 * area_km2 / 6 * sin_elevation, rel=0.07)
    mag = np.array([each.peak_abs_mag for each in meteors])
    assert np.exp(1 / np.mean(4 - mag)) == pytest.approx(2.5, abs=0.15)
    north_deg = np.array([geodetic(each.path[0, :3])[0] for each in meteors])
    assert np.std(north_deg) == pytest.approx(100 / 111.2, rel=0.07)


def test_faster_sporadics_shine_higher():
    meteors = meteors_over(CENTRE, 300, NIGHT_S, 3 * 3600, [SPORADICS], faintest_mag=2)
    speed_kms = np.array([each.v_geo_kms for each in meteors])
    begin_km = np.array([each.heights_km[each.path[:, 3] < 4][0] for each in meteors])
    assert 85 < np.median(begin_km[speed_kms < 20]) < 97
    assert 107 < np.median(begin_km[speed_kms > 55]) < 118
    assert speed_kms.max() < 72


def test_a_shower_that_cannot_be_seen():
    antarctic = Site(-80.0, 0.0, 0.0)
    assert meteors_over(antarctic, 200, NIGHT_S, 600, [GEMINIDS]) == []
    with pytest.raises(ValueError, match="too low"):
        one_meteor(GEMINIDS, antarctic, 50, NIGHT_S, 0.0, np.random.default_rng(0))
    with pytest.raises(ValueError, match="'XYZ' is not the code"):
        meteors_over(CENTRE, 200, NIGHT_S, 600, [Stream("XYZ", 1.0, 2.0)])
