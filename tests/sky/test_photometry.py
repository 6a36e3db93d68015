from dataclasses import replace

import numpy as np
import pytest

from sky.photometry import extinction_mag, magnitude, vignetting_mag
from sky.plate import Photometry
from tests.samples import PLATE, SITE, START_S


def test_extinction_at_sea_level_is_that_of_green_1992():
    plate = replace(PLATE, site=replace(SITE, elevation_m=0), photometry=Photometry(10, 0, 0, 1))
    found = extinction_mag(plate, np.sin(np.radians([90, 30, 10])))
    assert found + 0.28 == pytest.approx([0.28, 0.56, 1.59], abs=0.01)


def test_absurd_vignetting_leaves_a_tenth_of_the_light_in_the_corners():
    plate = replace(PLATE, photometry=Photometry(vignetting_rad_px=-0.5))
    assert vignetting_mag(plate, np.array([0, 640]), np.array([0, 360])) == pytest.approx([2.5, 0])


def test_any_intensity_has_a_finite_magnitude():
    mag = magnitude(PLATE, np.array([-5, 0, 1, 10**10]), 640.0, 360.0, START_S)
    assert mag - mag[2] == pytest.approx([0, 0, 0, -25])
