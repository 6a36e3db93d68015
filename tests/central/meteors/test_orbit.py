import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from central.meteors.orbit import elements, geocentric_radiant, orbits
from schemas.formats.gmn_summary import read_summary
from sky.ephemeris import AU_M, SUN_GM_M3_S2, solar_longitude_deg
from sky.frames import precession
from sky.showers import built_in_showers
from sky.times import from_iso
from sky.vectors import length, separation_deg, unit_vector, wrap_deg
from tests.scenes import Truth, place_m, to_earth


@pytest.mark.parametrize(("speed_kms", "elevation_deg"), [(12, 15), (20, 45), (60, 80)])
def test_zenith_attraction_agrees_with_flying_the_body_backwards(speed_kms, elevation_deg):
    state = Truth(speed_kms=speed_kms, elevation_deg=elevation_deg).state

    def rates(_, s):
        return np.concatenate([s[3:], -3.986004418e14 * s[:3] / length(s[:3]) ** 3])

    far_m_s = solve_ivp(rates, (0, -1e9), state, rtol=1e-11, atol=1e-6).y[3:, -1]
    radiant, speed_m_s = geocentric_radiant(state[:3], state[3:])
    assert separation_deg(radiant, -far_m_s) < 1e-4
    assert speed_m_s == pytest.approx(length(far_m_s), abs=0.1)


def state_of(q_au, e, i_deg, peri_deg, node_deg, true_anomaly_deg):
    """The textbook way, from the orbit's own plane by three turns."""
    f, semilatus_m = np.radians(true_anomaly_deg), q_au * (1 + e) * AU_M
    position_m = semilatus_m / (1 + e * np.cos(f)) * np.array([np.cos(f), np.sin(f), 0])
    velocity_m_s = np.sqrt(SUN_GM_M3_S2 / semilatus_m) * np.array([-np.sin(f), e + np.cos(f), 0])
    turn = Rotation.from_euler("ZXZ", [node_deg, i_deg, peri_deg], degrees=True)
    return turn.apply(position_m), turn.apply(velocity_m_s)


@pytest.mark.parametrize(
    "given",
    [
        (0.14, 0.89, 22.3, 322.2, 265.2, 217.8),
        (0.586, 0.967, 162.3, 111.3, 58.4, 80.0),
        (0.9, 1.3, 95.0, 200.0, 359.9, 340.0),
        (0.7, 0.2, 0.01, 10.0, 180.0, 170.0),
    ],
)
def test_elements_come_back_from_their_state(given):
    found = elements(*state_of(*given))
    names = "q_au", "e", "i_deg", "peri_deg", "node_deg", "true_anomaly_deg"
    assert [found[name] for name in names] == pytest.approx(given, abs=1e-7)
    assert found["a_au"] == pytest.approx(given[0] / (1 - given[1]))
    assert np.isnan(found["period_years"]) == np.isnan(found["mean_anomaly_deg"]) == (given[1] > 1)


def test_halleys_comet_has_its_known_period_and_tisserand_parameter():
    found = elements(*state_of(0.586, 0.96714, 162.26, 111.33, 58.42, 80.0))
    assert found["period_years"] == pytest.approx(75.3, abs=0.1)
    assert found["tisserand"] == pytest.approx(-0.605, abs=0.005)


def state_from_summary(row, begin_s):
    """The J2000 state, from the place, and the radiant and speed relative to the ground."""
    place = place_m(row["begin_lat_deg"], row["begin_lon_deg"], 1000 * row["begin_height_km"])
    ground_m_s = np.cross([0, 0, 7.292115e-5], place) @ to_earth(begin_s)
    of_date = unit_vector(row["ra_apparent_deg"], row["dec_apparent_deg"])
    radiant = of_date @ precession(row["begin_jd"])
    return place @ to_earth(begin_s), ground_m_s - 1000 * row["v_init_kms"] * radiant


@pytest.fixture(scope="module")
def published(data):
    """Each of the GMN's orbits of December 2018, beside ours from the same flight."""
    pairs = []
    for row in read_summary(data / "summaries" / "traj_summary_monthly_201812.txt"):
        begin_s = from_iso(row["begin_utc"])
        ours = orbits(begin_s, *state_from_summary(row, begin_s))
        pairs.append((row, ours | {"solar_longitude_deg": solar_longitude_deg(begin_s)}))
    assert len(pairs) == 497
    return pairs


def median_difference(published, name):
    differences = np.array(
        [ours[name] - row[name] for row, ours in published if row[name] is not None]
    )
    return np.nanmedian(abs(wrap_deg(differences) if name.endswith("_deg") else differences))


def test_published_radiants_are_reproduced(published):
    def radiant(values):
        return unit_vector(values["ra_geo_deg"], values["dec_geo_deg"])

    assert (
        np.median([separation_deg(radiant(row), radiant(ours)) for row, ours in published]) < 0.005
    )


def test_published_elements_are_reproduced(published):
    limits = {"kms": 0.005, "deg": 0.005}
    for name in published[0][1]:
        limit = limits.get(name.rpartition("_")[2], 0.001)
        assert median_difference(published, name) < limit, name


def test_published_showers_are_reproduced(published):
    table = built_in_showers()
    codes = {shower.code for shower in table.showers}
    names = "solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms"
    agree = [
        getattr(table.match(*(float(ours[name]) for name in names)), "code", None) == row["shower"]
        for row, ours in published
        if row["shower"] in codes
    ]
    assert len(agree) > 250
    assert np.mean(agree) >= 0.95
