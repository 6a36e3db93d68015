import numpy as np
import pytest

from schemas.records import Calibration, Stars
from station.calibration.limit import limiting_mag
from tests import star_fields as fields
from tests.samples import START_S

PLATE = fields.camera()
LATER_S = START_S + 600
STARS, MAG = fields.true_stars(PLATE, LATER_S)


def limit(stars, **view):
    return limiting_mag(stars, Calibration(PLATE), LATER_S, fields.view(**view))


@pytest.mark.parametrize("half_mag", [3.5, 5.0, 6.2])
def test_it_is_where_half_the_stars_are_found(half_mag):
    found = MAG + np.random.default_rng(0).normal(0, 0.25, len(MAG)) < half_mag
    assert limit(STARS[found]) == pytest.approx(half_mag, abs=0.15)


def test_false_stars_do_not_deepen_it():
    assert limit(fields.joined(STARS[MAG < 4], fields.junk(500))) == pytest.approx(4, abs=0.15)


def test_cloud_over_half_the_field_lowers_it_and_a_mask_does_not():
    stars = STARS[(MAG < 5.5) & (STARS.x_px < 640)]
    assert limit(stars) == pytest.approx(5.5 - np.log10(2) / 0.48, abs=0.25)
    assert limit(stars, mask=np.mgrid[:720, :1280][1] < 640) == pytest.approx(5.5, abs=0.1)


def test_an_overcast_sky_has_none():
    assert limit(Stars.of()) is None
    assert limit(fields.junk(300)) is None
    assert limit(STARS, mask=np.zeros((720, 1280), bool)) is None
