import pytest

from archive.web.cells import shown


@pytest.mark.parametrize(
    ("column", "value", "text"),
    [
        ("v_geo_kms", 33.81234, "33.81"),
        ("dec_deg", -1e-9, "0.0000"),
        ("v_geo_kms_sigma", 0.0012345, "0.0012"),
        ("a_au_sigma", 1234.5, "1234"),
        ("mass_kg", 1.23456e-6, "1.23e-06"),
        ("e", 0.89, "0.89000"),
        ("height_km", float("inf"), "inf"),
        ("begin_utc", "2024-12-14T13:00:13.393456Z", "2024-12-14 13:00:13.393"),
        ("frames", 123456789, "123456789"),
    ],
)
def test_values_are_rounded_by_what_their_column_holds(column, value, text):
    assert shown(column, value) == text


def test_long_values_are_cut_and_unfold_as_text():
    long = '["<b>", ' * 100_000
    assert len(shown("points", long)) < 50
    unfolded = shown("points", long, whole=True)
    assert "<b>" not in unfolded and 20_000 < len(unfolded) < 100_000
