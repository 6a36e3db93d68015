import numpy as np
import pytest

from central.flux import estimate
from central.flux.tally import tally
from meteornet.simulator import earth
from schemas.settings.solver import SolverSettings
from sky.association import apparent_radiants, shower_weights
from sky.plate import zenith
from sky.showers import ShowerTable, built_in_showers
from sky.times import from_iso
from sky.vectors import cross, normalise
from tests.samples import SITE


def seen(excess_mag, cameras=1, weight=1.0):
    """Meteors a minute apart, each of which so many cameras saw."""
    times_s = np.repeat(60.0 * np.arange(len(excess_mag)), cameras)
    weights = np.repeat(np.broadcast_to(weight, len(excess_mag)), cameras)
    return tally(times_s, weights, np.repeat(excess_mag, cameras), np.zeros((len(times_s), 3)))


@pytest.mark.parametrize(("count", "low", "high"), [(0, 0, 3.689), (10, 4.795, 18.39)])
def test_intervals_are_those_of_the_poisson_tables(count, low, high):
    found = estimate.member_count(seen(np.ones(count)), 1)
    assert found == pytest.approx((count, low, high), abs=0.001)


def test_more_cameras_on_the_same_meteors_narrow_no_interval():
    excess_mag = np.random.default_rng(0).exponential(1 / np.log(2.5), 200)
    one, four = seen(excess_mag), seen(excess_mag, cameras=4)
    assert estimate.member_count(four, 4) == pytest.approx(
        4 * np.array(estimate.member_count(one, 1))
    )
    fits = [estimate.fit_population_index(each, 50) for each in (one, four)]
    assert fits[0] == pytest.approx(fits[1], rel=0.02)


def test_meteors_at_one_moment_in_two_countries_are_two():
    assert tally(np.zeros(2), np.ones(2), np.ones(2), 300 * np.eye(3)[:2]).meteor_pairs == 2


def test_the_interval_of_the_population_index_holds_it_among_sporadics():
    rng, held = np.random.default_rng(1), []
    for _ in range(200):
        counts = rng.poisson([300, 60, 120])
        excess_mag = rng.exponential(1 / np.log(np.repeat([2.2, 3.4, 3.4], counts)))
        sums = seen(excess_mag, cameras=2, weight=np.repeat([1, 1, -0.5], counts))
        _, low, high = estimate.fit_population_index(sums, 50)
        held.append(low < 2.2 < high)
    assert 0.91 < np.mean(held) < 0.99


def test_few_meteors_give_no_population_index():
    assert estimate.fit_population_index(seen(np.linspace(0, 2, 20)), 50) is None


def test_zhr_and_mass_worked_by_hand():
    assert estimate.zhr_per_flux(2.3) == pytest.approx(37_200 / 13.63)
    # 1210 W over (2/9 x 0.007 x (40 km/s)³ x 0.707 / 6 km)
    assert estimate.mass_g(0, 40, SolverSettings()) == pytest.approx(0.1031, rel=0.001)


def test_tracks_in_all_directions_add_up_to_no_shower():
    unix_s = from_iso("2025-12-14T01:00")
    table = ShowerTable(a for a in built_in_showers().activities if a.shower.code == "GEM")
    [(shower, (radiant, _))] = apparent_radiants(table, SITE, unix_s).items()
    middle = earth.to_j2000(earth.towards(SITE, 0, 45), unix_s)
    assert radiant @ zenith(SITE, unix_s) > 0.9
    side, steps = normalise(cross(middle, radiant)), np.linspace(-1, 1, 9)
    weights = []
    for angle in np.radians(np.arange(0.25, 360, 0.5)):
        heading = np.cos(angle) * cross(side, middle) + np.sin(angle) * side
        track = normalise(middle + 0.04 * steps[:, None] * heading), unix_s + 0.18 * steps
        weights.append(shower_weights(*track, SITE, table).get(shower, 0))
    assert weights.count(1) > 20
    assert abs(sum(weights)) < 0.15 * weights.count(1)
