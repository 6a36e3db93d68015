"""The whole path on real observations, against wmpl and a published orbit."""

import numpy as np
import pytest

import meteornet
from schemas.formats.gmn_summary import read_summary
from sky.vectors import separation_deg, unit_vector


def radiant(row):
    return unit_vector(row["ra_geo_deg"], row["dec_geo_deg"])


def same_time(a, b):
    return abs(a["begin_jd"] - b["begin_jd"]) * 86400 < 2


def test_a_real_night_gives_wmpls_orbits(data, tmp_path):
    report = meteornet.run_network(data / "night" / "stations", tmp_path)
    assert (len(report.stations), report.central.detections, report.problems) == (19, 272, ())
    meteornet.export_orbits(tmp_path / "central", tmp_path / "orbits.txt")
    ours = list(read_summary(tmp_path / "orbits.txt"))
    theirs = list(read_summary(data / "night" / "expected" / "wmpl-published.txt"))
    pairs = [(a, b) for a in ours for b in theirs if same_time(a, b)]
    assert len(pairs) >= 0.9 * len(theirs)
    assert sum(same_time(a, b) for a in ours for b in ours) == len(ours) >= len(theirs)
    assert np.median([separation_deg(radiant(a), radiant(b)) for a, b in pairs]) < 0.4
    assert np.median([abs(a["v_geo_kms"] / b["v_geo_kms"] - 1) for a, b in pairs]) < 0.015
    for name, limit in {
        "begin_height_km": 0.5,
        "end_height_km": 0.5,
        "azimuth_deg": 0.5,
        "ra_apparent_deg": 0.5,
        "sidereal_deg": 0.02,
        "peak_abs_mag": 0.1,
        "convergence_deg": 1,
        "duration_s": 0.02,
    }.items():
        assert np.median([abs(a[name] - b[name]) for a, b in pairs]) < limit, name
    assert np.median([a["mass_kg"] / b["mass_kg"] for a, b in pairs]) == pytest.approx(1, abs=0.3)


def test_winchcombe_has_its_published_orbit(data):
    found = meteornet.solve_files(data / "fireballs" / "winchcombe").trajectory
    # King et al. 2022, who had more cameras than these five.
    assert found.orbit.a_au == pytest.approx(2.5855, abs=0.08)
    assert found.orbit.e == pytest.approx(0.6183, abs=0.012)
    assert found.orbit.i_deg == pytest.approx(0.460, abs=0.1)
    assert found.orbit.peri_deg == pytest.approx(351.798, abs=0.3)
    assert found.orbit.node_deg == pytest.approx(160.1955, abs=0.01)
    assert found.flight.end_height_km == pytest.approx(27.4, abs=1)
    assert len(found.used) == 5
