import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sky import times

MOMENTS = ["1999-01-01T00:00", "2016-12-30T23:59", "2017-01-01T00:00:01", "2023-02-18T21:00:48.2"]


@pytest.mark.parametrize("text", MOMENTS)
def test_scales_agree_with_astropy(text, astropy_time):
    unix_s = times.from_iso(text)
    time = astropy_time(unix_s)
    tt_days = time.tt.jd1 - times.UNIX_EPOCH_JD + time.tt.jd2
    assert times.julian_date(unix_s) == pytest.approx(time.jd, abs=1e-4 / 86400)
    assert times.terrestrial_days(unix_s) == pytest.approx(tt_days, abs=1e-5 / 86400)
    apparent_deg = time.sidereal_time("apparent", "greenwich").deg
    assert times.apparent_sidereal_deg(unix_s) == pytest.approx(apparent_deg, abs=0.02 / 3600)


def test_sidereal_time_of_meeus_example_12b():
    jd = times.julian_date(times.from_iso("1987-04-10T19:21:00"))
    assert times.mean_sidereal_deg(jd) == pytest.approx(128.7378734, abs=3e-7)


def test_the_last_leap_second_holds_past_the_tables():
    unix_s = np.array([times.from_iso("2040-01-01"), times.from_iso("2150-06-01")])
    assert times.terrestrial_days(unix_s) * 86400 - unix_s == pytest.approx(69.184, abs=1e-4)


@given(st.integers(0, 4_000_000_000_000_000))
def test_text_keeps_microseconds(microseconds):
    text = times.to_iso(microseconds / 1e6)
    assert len(text) == 26
    assert times.from_iso(text) == pytest.approx(microseconds / 1e6, abs=1e-6)


@pytest.mark.parametrize("text", ["1970-01-01T01:00:00Z", "1970-01-01 02:00+01:00", "19700101T01"])
def test_offsets_are_applied(text):
    assert times.from_iso(text) == 3600


@pytest.mark.parametrize(
    ("text", "longitude_deg", "night"),
    [
        ("2023-02-19T05:00", -1, "2023-02-18"),
        ("2023-02-18T11:59", 175, "2023-02-18"),
        ("2023-02-18T12:01", 175, "2023-02-18"),
        ("2023-02-18T12:01", -176.5, "2023-02-17"),
        ("2023-02-18T12:01", 183.5, "2023-02-17"),
        ("2023-02-19T05:00", 359, "2023-02-18"),
    ],
)
def test_a_night_is_named_after_its_evening(text, longitude_deg, night):
    assert times.night_of(times.from_iso(text), longitude_deg) == night
