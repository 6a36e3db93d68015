import math
import sqlite3
from contextlib import closing

import pytest
from astropy.coordinates import SkyCoord

from schemas.sql_functions import add_functions


def value(expression):
    with closing(sqlite3.connect(":memory:")) as db:
        add_functions(db)
        return db.execute(f"SELECT {expression}").fetchone()[0]


def test_separation_agrees_with_astropy_across_zero_and_takes_text():
    expected = SkyCoord(359, 32, unit="deg").separation(SkyCoord(4, -10.5, unit="deg")).deg
    assert value("separation_deg(359, 32, '4', -10.5)") == pytest.approx(expected)


def test_each_criterion_has_its_own_formula():
    orbits = "0.2, 0.9, 10, 0, 40, 0.6, 0.7, 70, 0, 40"
    assert value(f"d_sh({orbits})") == pytest.approx(math.hypot(0.4, 0.2, 1))
    assert value(f"d_h({orbits})") == pytest.approx(math.hypot(0.5, 0.2, 1))
    assert value(f"d_d({orbits})") == pytest.approx(math.hypot(0.5, 0.125, 1 / 3))


@pytest.mark.parametrize("bad", ["NULL", "''", "'GEM'", "x'00'", "1e999"])
def test_what_is_no_number_gives_null(bad):
    assert value(f"separation_deg(1, 2, 3, {bad})") is None
    assert value(f"d_sh(1, 1, 1, 1, 1, 1, 1, 1, 1, {bad})") is None
