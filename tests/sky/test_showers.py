import csv
import math
from operator import eq

import numpy as np
import pytest

from schemas.formats.gmn_summary import read_summary
from sky.showers import Activity, Shower, ShowerTable, built_in_showers
from sky.vectors import separation_deg, unit_vector

ONE, TWO = Shower(1, "ONE", "First"), Shower(2, "TWO", "Second")


def codes_of(rows, later_deg=0):
    keys = ("solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms")
    radiants = np.add([[row[key] for key in keys] for row in rows], [later_deg, later_deg, 0, 0])
    return [shower and shower.code for shower in built_in_showers().match_many(radiants)]


@pytest.mark.parametrize(
    ("sun_deg", "lon_deg", "lat_deg", "v_kms", "wanted"),
    [  # Median radiants of Vida et al. 2021; the longitudes are Sun-centred.
        (261.80, 208.05, 10.51, 33.81, Shower(4, "GEM", "Geminids")),
        (139.91, 283.35, 38.46, 58.60, Shower(7, "PER", "Perseids")),
        (357.83, 186.03, 5.38, 26.52, Shower(11, "EVI", "eta Virginids")),
        (147.16, 127.25, 81.37, 21.16, Shower(197, "AUD", "August Draconids")),
        (179.13, 249.31, 2.41, 67.45, Shower(1045, "SUT", "September upsilon Taurids")),
        (81.80, 208.05, 10.51, 60.00, None),
        (261.80, math.nan, 10.51, 33.81, None),
    ],
)
def test_the_built_in_table(sun_deg, lon_deg, lat_deg, v_kms, wanted):
    assert built_in_showers().match(sun_deg, sun_deg + lon_deg, lat_deg, v_kms) == wanted


@pytest.mark.parametrize(
    ("sun_deg", "lon_deg", "v_kms", "wanted"),
    [
        (0, 0, 40, ONE),
        (360, 357.1, 43.9, ONE),
        (0, 3.1, 40, None),
        (0, 0, 44.1, None),
        (0, 0, 35.9, None),
        (349.1, 349.1, 35, ONE),
        (348.9, 349.1, 35, None),
        (10.9, 10.9, 45, ONE),
        (11.1, 10.9, 45, None),
        (10, 0, 45, None),
    ],
)
def test_limits_follow_the_drift_across_360(sun_deg, lon_deg, v_kms, wanted):
    table = ShowerTable([Activity(ONE, 350, 10, 0, 0, 0, 40, 3, lon_drift=1, v_drift_kms=0.5)])
    assert table.match(sun_deg, sun_deg + lon_deg, 0, v_kms) == wanted


def test_a_radius_reaches_over_the_pole():
    table = ShowerTable([Activity(ONE, 0, 360, 0, 20, -89, 40, 3)])
    assert [table.match(100, 300, lat_deg, 40) for lat_deg in (-90, -88.1, -87.9)] == [
        ONE,
        ONE,
        None,
    ]


def test_a_row_widens_the_callers_speed_tolerance_and_its_own_window():
    table = ShowerTable([Activity(ONE, 10, 20, 15, 0, 0, 40, 3, margin_deg=4, speed_factor=2)])
    assert table.match(23.9, 23.9, 0, 47.9) == ONE
    assert table.match(23.9, 23.9, 0, 47.9, speed_tolerance=0.09) is None


def test_the_smallest_sum_of_relative_distances_wins():
    table = ShowerTable([Activity(ONE, 0, 9, 0, 0, 0, 40, 3), Activity(TWO, 0, 9, 0, 0, 2, 42, 3)])
    assert [table.match(0, 0, 0.8, v_kms) for v_kms in (40.5, 42)] == [ONE, TWO]


def test_an_empty_table_matches_nothing():
    assert ShowerTable([]).match(0, 0, 0, 30) is None


def test_each_shower_of_the_paper_is_found_at_its_published_radiant(data):
    rows = list(csv.DictReader((data / "showers" / "paper-table.csv").read_text().splitlines()))
    assert len(rows) == 76
    for row in rows:
        sun_deg, lon_deg, lat_deg, v_kms = (
            float(row[name]) for name in ("sol_lon_deg", "sce_lon_deg", "sce_lat_deg", "v_geo_kms")
        )
        shower = built_in_showers().match(sun_deg, sun_deg + lon_deg, lat_deg, v_kms)
        assert shower.number == int(row["iau_no"]), row["code"]


def test_the_geminid_radiant_drifts_to_where_the_paper_has_it():
    [geminids] = (each for each in built_in_showers().activities if each.shower.code == "GEM")
    radiant, v_kms = geminids.at(261.80)
    assert separation_deg(radiant, unit_vector(208.05, 10.51)) < 0.1
    assert v_kms == pytest.approx(33.81, abs=0.1)


def test_codes_agree_with_those_published_for_december_2018(data):
    rows = list(read_summary(data / "summaries" / "traj_summary_monthly_201812.txt"))
    codes = {shower.code for shower in built_in_showers().showers}
    members = [row for row in rows if row["shower"] in codes]
    sporadics = [row for row in rows if row["shower"] is None]
    assert (len(members), len(sporadics)) == (271, 188)
    assert sum(map(eq, codes_of(members), (row["shower"] for row in members))) >= 0.95 * len(
        members
    )
    assert sum(map(bool, codes_of(sporadics))) <= 0.03 * len(sporadics)
    by_chance = [code for deg in range(15, 360, 15) for code in codes_of(sporadics, deg)]
    assert sum(code is not None for code in by_chance) <= 0.05 * len(by_chance)


def test_the_sporadics_of_the_real_night_stay_sporadic(data):
    rows = read_summary(data / "night" / "expected" / "wmpl-all.txt")
    assert codes_of([row for row in rows if row["shower"] is None]) == [None] * 33
