import pytest

from schemas.formats.spreadsheet import as_text


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\tx", "\r=1", "-"])
def test_what_looks_like_a_formula_is_marked_as_text(text):
    assert as_text(text) == f"'{text}"


@pytest.mark.parametrize("value", [-3.5, -1, None, b"=", "", "GEM", "a=b", "-3.5", "+1e-5", "-.5"])
def test_numbers_and_plain_text_are_left_alone(value):
    assert as_text(value) is value
