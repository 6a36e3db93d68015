import numpy as np
import pytest
from scipy.stats import binom

from sky.vectors import separation_deg, unit_vector
from station.calibration.matching import chance_of_pair, log10_odds, match_cost, pair_stars


def scattered(count, seed):
    return unit_vector(*np.random.default_rng(seed).uniform(-10, 10, (2, count)))


def test_pairs_are_those_of_a_plain_search():
    seen, known = scattered(150, 0), scattered(300, 1)
    apart_deg, expected = separation_deg(known[:, None], seen), []
    for star, row in enumerate(apart_deg):
        if row.min() < 0.5:
            expected.append((star, row.argmin()))
            apart_deg[:, row.argmin()] = np.inf
    pairs = pair_stars(seen, known, np.radians(0.5))
    assert len(expected) > 40
    assert list(zip(pairs.known, pairs.seen, strict=True)) == expected


def test_the_cost_is_the_papers():
    known = unit_vector(np.array([0, 10, 20]), 0)
    seen = unit_vector(np.array([0, 10, 20]), np.degrees([1e-3, 2e-3, 9e-3]))
    assert match_cost(pair_stars(seen, known, 0.01)) == pytest.approx(2e-3**2 / 2, rel=1e-4)
    assert match_cost(pair_stars(seen[:0], known, 0.01)) == np.inf


def test_random_points_pair_as_often_as_predicted():
    pairs = pair_stars(scattered(2000, 2), scattered(20_000, 3), np.radians(0.04))
    chance = chance_of_pair(20_000 / np.radians(20) ** 2, np.radians(0.04))
    assert len(pairs) == pytest.approx(2000 * chance, rel=0.12)


@pytest.mark.parametrize(("paired", "tried", "chance"), [(5, 40, 0.02), (8, 8, 0.01), (3, 90, 0.2)])
def test_the_odds_bound_the_binomial_tail_closely(paired, tried, chance):
    exact = np.log10(binom.sf(paired - 1, tried, chance))
    assert exact - 1e-9 <= log10_odds(paired, tried, chance) < exact + 1
