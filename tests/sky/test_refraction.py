import erfa
import numpy as np
import pytest

from sky.refraction import apparent_to_true, true_to_apparent
from sky.vectors import angles_deg, separation_deg, unit_vector

ZENITH = np.array([0.0, 0.0, 1.0])


def test_meeus_example_16a():
    azimuth_deg, altitude_deg = angles_deg(apparent_to_true(unit_vector(70, 0.5), ZENITH))
    assert (azimuth_deg, (0.5 - altitude_deg) * 60) == pytest.approx((70, 28.754), abs=0.001)
    lifted_deg = angles_deg(true_to_apparent(unit_vector(70, 0.5541), ZENITH))[1] - 0.5541
    assert lifted_deg * 60 == pytest.approx(24.618, abs=0.002)


def test_refraction_agrees_with_the_model_that_astropy_uses():
    altitude_deg = np.arange(15.0, 90)
    a, b = erfa.refco(1010, 10, 0, 0.55)
    tan_z = np.tan(np.radians(90 - altitude_deg))
    true = unit_vector(0, altitude_deg - np.degrees(a * tan_z + b * tan_z**3))
    found = apparent_to_true(unit_vector(0, altitude_deg), ZENITH)
    assert separation_deg(found, true).max() * 3600 < 5


def test_the_two_formulas_nearly_undo_each_other_from_nadir_to_zenith():
    true = unit_vector(10, np.array([-90, -5.11, -4.4, *np.arange(0, 90.5, 0.5)]))
    miss_deg = separation_deg(apparent_to_true(true_to_apparent(true, ZENITH), ZENITH), true)
    assert miss_deg[3:].max() * 3600 < 4
    assert miss_deg[:3].max() < 0.2
