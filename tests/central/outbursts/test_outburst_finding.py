from dataclasses import replace

import numpy as np
import pytest

from benchmarks.outburst_trials import (
    GEMINIDS,
    MONOCEROTIDS,
    NO_SHOWERS,
    QUADRANTIDS,
    SLOW,
    detections,
    searched,
    without,
)
from central.outbursts.windows import YEAR_S
from meteornet.simulator.surveys import EUROPE, WORLD, Stream, Survey, together
from sky.showers import built_in_showers
from sky.times import DAY_S


def around(stream, days, per_day, sites=EUROPE, **more):
    return Survey(stream.peak_s - days * DAY_S / 2, days, per_day, sites, **more)


@pytest.mark.parametrize(("days", "per_day", "sites"), [(1, 20, EUROPE), (0.2, 10_000, WORLD)])
def test_twelve_alpha_monocerotids_are_flagged_on_a_first_night(days, per_day, sites):
    survey = around(MONOCEROTIDS, days, per_day, sites)
    night = together(survey.sporadics(), survey.burst(MONOCEROTIDS, 12))
    # Out of the table, they are labelled as the eta Hydrids, 6 degrees away.
    for table, shower in (built_in_showers(), "AMO"), (without("AMO"), None):
        [found] = searched(night, table)
        assert found.shower == shower and found.found >= 10 and found.expected < 1
        assert (found.sun_lon_geo_deg, found.lat_geo_deg) == pytest.approx((239.6, -20.1), abs=0.4)


def test_one_meteor_solved_twelve_times_is_no_outburst():
    copies = around(MONOCEROTIDS, 1, 20).burst(replace(MONOCEROTIDS, decay_s=1), 12)
    copies["begin_lat_deg"][:], copies["begin_lon_deg"][:] = 50, 0
    assert searched(together(copies), NO_SHOWERS) == []


def test_a_slow_shower_is_gathered_best_in_heliocentric_radiants():
    survey = around(SLOW, 5, 400)
    week = together(survey.sporadics(), survey.burst(SLOW, 24))
    [found] = searched(week, NO_SHOWERS)
    assert found.frame == "heliocentric" and found.v_geo_kms < 12
    assert (found.sun_lon_helio_deg, found.lat_helio_deg) == pytest.approx((98, -3), abs=1)
    assert found.found >= 22
    assert sum(each.found for each in searched(week, NO_SHOWERS, slow_kms=0)) < 17


@pytest.mark.parametrize(("stream", "code"), [(GEMINIDS, "GEM"), (QUADRANTIDS, "QUA")])
def test_a_peak_and_its_halo_are_nothing_if_known_and_one_stream_if_not(stream, code):
    survey = around(stream, 1.2, 100)
    days = together(survey.sporadics(), survey.shower(stream))
    assert searched(days, built_in_showers()) == []
    [found] = searched(days, without(code))
    assert found.shower is None and found.lat_geo_deg == pytest.approx(stream.lat_deg, abs=0.4)


def test_a_broad_outburst_is_told_by_the_year_before():
    ordinary = Stream(231.1, -16.5, 58.9, GEMINIDS.peak_s - 8 * DAY_S, DAY_S, 0.05, 0.7)

    def year(number, ratio):
        stream = replace(ordinary, peak_s=ordinary.peak_s + number * YEAR_S, ratio=ratio)
        survey = around(stream, 2, 500, seed=number, cloudy=0.2)
        return together(survey.sporadics(), survey.shower(stream))

    before, strong, table = year(0, 0.05), year(1, 0.6), built_in_showers()
    [found] = searched(together(before, strong), table)
    assert (found.shower, found.compared_with) == ("HYD", "earlier years")
    assert searched(together(year(0, 0.6), strong), table) == []


def test_a_clump_that_was_always_there_becomes_background():
    steady = Stream(150, 40, 30, SLOW.peak_s, 100 * DAY_S, 0.04, 1.5)
    survey = around(steady, 26, 150, cloudy=0.2)
    month = together(survey.sporadics(), survey.shower(steady))
    first_s = month["begin_s"][0]
    found_days = [(each.start_s - first_s) / DAY_S for each in detections(month, NO_SHOWERS)]
    assert min(found_days) < 2 and max(found_days) < 15


@pytest.mark.parametrize(("days", "per_day", "sites"), [(365, 15, EUROPE), (0.25, 30_000, WORLD)])
def test_sporadics_give_no_false_alarm(days, per_day, sites):
    sporadics = around(SLOW, days, per_day, sites).sporadics()
    assert len(sporadics["begin_s"]) > days * per_day / 2
    assert np.ptp(sporadics["v_geo_kms"]) > 60
    assert searched(sporadics, NO_SHOWERS) == []
