import math

import numpy as np
import pytest
from scipy import stats

from central.outbursts.apertures import APERTURES
from central.outbursts.counting import neighbours, promising
from central.outbursts.odds import log_binomial_tail, sigmas
from central.outbursts.windows import HOUR_S, YEAR_S, Window, windows_touched
from sky.times import DAY_S
from sky.vectors import normalise, separation_deg, unit_vector


@pytest.mark.parametrize(
    ("found", "others", "share"), [(11, 0, 0.02), (11, 25, 0.02), (5, 3, 0.3), (400, 2000, 0.1)]
)
def test_the_tail_is_a_close_upper_bound(found, others, share):
    exact = stats.binom.logsf(found - 1, found + others, share)
    assert -1e-9 <= log_binomial_tail(found, others, share) - exact < 0.05


def test_a_deficit_is_no_surprise_and_a_storm_does_not_overflow():
    assert log_binomial_tail(3, 1000, 0.1) == 0
    assert log_binomial_tail(10_000, 0, 0.1) == pytest.approx(10_000 * math.log(0.1))


def test_sigmas_are_those_of_the_normal_tables():
    assert sigmas(math.log10(2.8665e-7)) == pytest.approx(5, abs=1e-3)
    assert sigmas(math.log10(7.62e-24)) == pytest.approx(10, abs=1e-3)
    assert sigmas(math.log10(math.log(2))) == pytest.approx(0, abs=1e-6)
    assert sigmas(3) == 0


def test_neighbours_are_those_that_plain_counting_gives():
    rng, apertures = np.random.default_rng(0), APERTURES["geocentric"]
    radiants = normalise(unit_vector(0, 88) + rng.normal(0, 0.08, (400, 3))).astype(np.float32)
    speeds_kms, seeds = np.sort(rng.uniform(25, 40, 400)).astype(np.float32), np.arange(0, 400, 7)
    apart_deg = separation_deg(radiants[seeds, None].astype(float), radiants)
    unlike = abs(np.log(speeds_kms / speeds_kms[seeds, None]))
    counts = neighbours(radiants, speeds_kms, seeds, apertures)
    for each, (circle, ring) in zip(apertures, counts, strict=True):
        alike = np.where(unlike <= math.log(each.speed_ratio), apart_deg, 180)
        assert circle.tolist() == (alike <= each.radius_deg).sum(axis=1).tolist()
        in_ring = (alike > each.inner_deg) & (alike <= each.outer_deg)
        assert ring.tolist() == in_ring.sum(axis=1).tolist()


def test_a_strong_shower_does_not_keep_a_dozen_from_being_tried():
    rng = np.random.default_rng(0)
    strong = unit_vector(208, 10) + rng.normal(0, 0.04, (20_000, 3))
    dozen = unit_vector(0, 0) + rng.normal(0, 0.006, (12, 3))
    radiants = normalise(np.concatenate([dozen, strong, rng.normal(size=(5000, 3))]))
    seeds = promising(radiants, rng.normal(35, 1, len(radiants)), [1])
    assert seeds.min() < 12 and len(seeds) <= 200


def test_a_change_bears_on_its_flanks_on_the_days_it_is_history_for_and_on_later_years():
    hours_s = np.arange(0, 3 * 365 * DAY_S, HOUR_S)
    touched = windows_touched(np.array([100 * DAY_S]), hours_s, np.full(len(hours_s), 1250))

    def days(hours):
        return {int(each.start_s // DAY_S) for each in touched if each.hours == hours}

    assert days(1) == {99, 100, 110, 111}
    assert {int(100 + YEAR_S / DAY_S), int(100 + 2 * YEAR_S / DAY_S)} < days(24)
    assert Window(100 * DAY_S + 12 * HOUR_S, 1) in touched
    assert Window(100 * DAY_S + 13 * HOUR_S, 1) not in touched
