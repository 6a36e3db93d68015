import numpy as np
import pytest

from sky.vectors import angles_deg, great_circle_pole, normalise, separation_deg, unit_vector


@pytest.mark.parametrize("angle_deg", [1e-9, 1.0, 180 - 1e-9])
def test_separations_are_accurate_at_any_angle(angle_deg):
    found = separation_deg(unit_vector(0, 0), 5 * unit_vector(angle_deg, 0))
    assert found == pytest.approx(angle_deg, abs=1e-13)


def test_longitudes_stay_below_360():
    assert angles_deg(np.array([1, -1e-20, 0])) == (0, 0)


def test_a_path_runs_anticlockwise_about_its_pole():
    eastwards = unit_vector(np.arange(355.0, 365), 0.0)
    assert great_circle_pole(eastwards) == pytest.approx([0, 0, 1])
    assert great_circle_pole(eastwards[::-1]) == pytest.approx([0, 0, -1])


def test_a_zero_vector_stays_zero():
    assert not normalise(np.zeros(3)).any()
