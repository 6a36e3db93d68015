import numpy as np
import pytest

from sky.catalogue import stars_near
from sky.times import from_iso
from sky.vectors import separation_deg, unit_vector

NOW_S = from_iso("2026-01-01")
POLE = np.array([0, 0, 1.0])


@pytest.mark.parametrize(
    ("ra_deg", "dec_deg", "mag"),
    [
        pytest.param(101.28854, -16.71314, -1.1, id="Sirius"),
        pytest.param(213.91811, 19.18727, -0.3, id="Arcturus"),
        pytest.param(279.23411, 38.78299, 0.1, id="Vega"),
        pytest.param(95.98788, -52.69572, -0.6, id="Canopus"),
        pytest.param(37.94614, 89.26414, 1.9, id="Polaris"),
        pytest.param(316.71181, 38.74150, 4.8, id="61 Cygni, which moves 5 arcsec a year"),
    ],
)
def test_stars_are_where_hipparcos_saw_them(ra_deg, dec_deg, mag):
    place = unit_vector(ra_deg, dec_deg)
    stars = stars_near(place, 0.1, 6, from_iso("1991-04-02"))
    assert 3600 * separation_deg(stars.directions[0], place) < 1
    assert stars.mag[0] == pytest.approx(mag, abs=0.1)


def test_arcturus_moves_by_its_known_proper_motion():
    place = unit_vector(213.915, 19.18)
    then, now = (stars_near(place, 1, 1, unix_s) for unix_s in (from_iso("1926-01-01"), NOW_S))
    assert 3600 * separation_deg(then.directions, now.directions) == pytest.approx([228], abs=1)


def test_a_cone_holds_just_its_stars_brightest_first():
    sky, cone = stars_near(POLE, 180, 7.5, NOW_S), stars_near(POLE, 20, 6.5, NOW_S)
    inside = (separation_deg(sky.directions, POLE) <= 20) & (sky.mag <= 6.5)
    assert len(cone) > 200
    np.testing.assert_array_equal(cone.directions, sky.directions[inside])
    assert (np.diff(sky.mag) >= 0).all()


def test_limits_beyond_the_catalogue_give_nothing_or_all_there_is():
    assert stars_near(POLE, 10, -5, NOW_S).directions.shape == (0, 3)
    assert 9.9 < stars_near(POLE, 3, 25, NOW_S).mag[-1] <= 10
