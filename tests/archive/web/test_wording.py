import math

import pytest

from archive.web import wording
from archive.web.plots import dots, label


def plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")


@pytest.mark.parametrize(
    ("value", "sigma", "unit", "text"),
    [
        (33.81234, 0.0456, "km/s", "33.812 ± 0.046 km/s"),
        (-7.5234, 1.26, "°", "-7.5 ± 1.3°"),
        (1234.5678, 250.0, "AU", "1,235 ± 250 AU"),
        (0.887, None, "", "0.89"),
        (0.887, math.inf, "", "0.89"),
        (None, 0.1, "km", wording.UNKNOWN),
    ],
)
def test_a_value_is_rounded_to_its_sigma(value, sigma, unit, text):
    assert plain(wording.measured(value, sigma, unit)) == text


@pytest.mark.parametrize(
    ("mass_kg", "text"),
    [(12.6, "13 kg"), (0.00234, "2.3 g"), (4.56e-7, "0.46 mg"), (0.0, wording.UNKNOWN)],
)
def test_a_mass_has_two_figures(mass_kg, text):
    assert plain(wording.mass(mass_kg)) == text


def test_zero_has_no_minus_and_nan_is_unknown():
    assert (wording.number(-0.004, 1), wording.magnitude(-0.04)) == ("0.0", "+0.0")
    for words in wording.number, wording.magnitude, wording.mass:
        assert words(math.nan) == words(math.inf) == wording.UNKNOWN


def test_a_label_holds_neither_markup_nor_a_plotly_template():
    assert dots([1.23456789], [2], "<b>%{x}")["name"] == label("<b>%{x}") == "&lt;b&gt;%&#123;x}"
