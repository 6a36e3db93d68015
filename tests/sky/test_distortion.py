import itertools

import numpy as np
import pytest

from sky.distortion import MODELS, RADIAL_POWERS, Distortion, distort, undistort

SIZE = (1280, 720)


def at(function, lens, x, y):
    return tuple(float(value[0]) for value in function(lens, SIZE, np.array([x]), np.array([y])))


@pytest.mark.parametrize(
    ("model", "growth"),
    [
        ("radial3-all", 0.1 / 2 + 0.2 / 4),
        ("radial4-all", 0.1 / 2 + 0.2 / 4 + 0.3 / 8),
        ("radial5-all", 0.1 / 2 + 0.2 / 4 + 0.3 / 8 + 0.4 / 16),
        ("radial3-odd", 0.1 / 4),
        ("radial5-odd", 0.1 / 4 + 0.2 / 16),
        ("radial7-odd", 0.1 / 4 + 0.2 / 16 + 0.3 / 64),
        ("radial9-odd", 0.1 / 4 + 0.2 / 16 + 0.3 / 64 + 0.4 / 256),
    ],
)
def test_radial_terms_half_way_to_the_edge(model, growth):
    values = (0, 0, 0.1, 0.2, 0.3, 0.4)
    lens = Distortion(model, x_forward=values, x_reverse=values, asymmetry=False)
    assert at(undistort, lens, 320, 0) == pytest.approx((320 * (1 + growth), 0))
    assert at(distort, lens, 0, 320) == pytest.approx((0, 320 * (1 - growth)))


@pytest.mark.parametrize("flags", list(itertools.product([True, False], repeat=3)))
def test_flags_shift_the_coefficients(flags):
    equal_aspect, asymmetry, fixed_centre = flags
    centre = () if fixed_centre else (0.5 / 640, 0.5 / 360)
    values = (*centre, *(0.0,) * (not equal_aspect), *(0.0, 0.3) * asymmetry, 0.1)
    lens = Distortion("radial3-odd", values, (), (), (), *flags)
    assert lens.length == len(values)
    assert at(undistort, lens, 320.5, 0.5) == pytest.approx((328, 0), abs=1e-9)


def test_aspect_stretches_rows_and_asymmetry_is_in_turns():
    tall = Distortion("radial3-odd", (0, 0, 0.1), (), (0, 0, 0.1), (), False, False)
    assert at(undistort, tall, 100, 100) == pytest.approx((100, 110))
    assert at(distort, tall, 100, 110) == pytest.approx((100, 100))
    skewed = Distortion("radial3-all", (0, 0, 0.5, 0.25, 0.1))
    assert at(undistort, skewed, 320, 0) == pytest.approx((320 * 1.025, 0))
    assert at(undistort, skewed, -320, 0) == pytest.approx((-320 * 1.075, 0))


@pytest.mark.parametrize("model", sorted(set(MODELS) - set(RADIAL_POWERS)))
def test_each_polynomial_term_at_3_4(model):
    x_terms = [1, 3, 4, 9, 12, 16, 27, 36, 48, 64, 15, 20, 375, 9375]
    y_terms = [1, 3, 4, 9, 12, 16, 27, 36, 48, 64, 20, 15, 500, 12500]
    for index, values in enumerate(map(tuple, np.eye(14))):
        lens = Distortion(model, values, values, values, values)
        dx, dy = (x_terms[index], y_terms[index]) if index < lens.length else (0, 0)
        assert at(undistort, lens, 3, 4) == (3 + dx, 4 + dy)
        assert at(distort, lens, 3, 4) == (3 - dx, 4 - dy)


def test_an_unknown_model_is_named():
    with pytest.raises(ValueError, match="radial11-odd"):
        Distortion("radial11-odd")
