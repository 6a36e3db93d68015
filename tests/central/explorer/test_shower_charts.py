import pytest

from central.explorer.showers.charts import activity


def test_a_peak_with_no_sporadics_beside_it_is_a_lower_limit_and_not_a_gap():
    members, sporadics = [(260.1, 20), (262.1, 90)], [(260.1, 40)]
    plots = activity({"sol_lon_deg": 262.0, "orbits": 110}, members, sporadics)
    measured, limits = plots["ratio"]["data"]
    assert measured["y"] == [0.5]
    # A count of 0 has the one-sigma upper limit 1.841 (Gehrels 1986).
    assert limits["y"] == pytest.approx([90 / 1.841], rel=1e-3)
