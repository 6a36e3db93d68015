from dataclasses import replace

import numpy as np
import pytest

from sky.frames import precession
from sky.pointing import Pointing, camera_axes, pointing_from_axes
from sky.times import J2000_JD, mean_sidereal_deg
from sky.vectors import east_and_north, separation_deg, unit_vector

JD = 2460900.5
POINTING = Pointing(JD, float(mean_sidereal_deg(JD)), 10.0, 60.0, 120.0)


def centre(era):
    return camera_axes(replace(POINTING, era=era), JD, None)[2]


def test_the_eras_differ_by_precession_and_nutation():
    assert separation_deg(centre("A"), unit_vector(10, 60)) < 1e-9
    assert separation_deg(precession(JD) @ centre("B"), unit_vector(10, 60)) < 1e-9
    assert separation_deg(centre("C0"), centre("B")) < 1e-9
    assert 1 < separation_deg(centre("C"), centre("C0")) * 3600 < 20


@pytest.mark.parametrize("jd", [JD, J2000_JD])
def test_a_pointing_of_date_turns_with_precession(jd):
    of_date = camera_axes(replace(POINTING, era="A"), jd, None)
    found = camera_axes(replace(POINTING, era="C0"), jd, None)
    assert separation_deg(found, of_date @ precession(jd)).max() * 3600 < 0.01


@pytest.mark.parametrize("zenith", [None, unit_vector(30, 45), unit_vector(30, 0.3)])
@pytest.mark.parametrize("frame", [np.eye(3), precession(JD)], ids=["J2000", "of date"])
@pytest.mark.parametrize("dec_deg", [90, 89.99999, 89.99, 89.86, 20, -89.99, -90])
def test_any_axes_have_a_pointing(dec_deg, frame, zenith):
    for ra_deg in (0, 100, 200, 359.999):
        east, north = east_and_north(unit_vector(ra_deg, dec_deg))
        axes = np.stack([east, north, unit_vector(ra_deg, dec_deg)]) @ frame
        reached = camera_axes(pointing_from_axes(axes, JD, zenith), JD, zenith)
        assert separation_deg(reached, axes).max() * 3600 < 0.01
