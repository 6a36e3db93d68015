import json
import shutil
import subprocess
import sys
from dataclasses import replace

import erfa
import numpy as np
import pytest

import meteornet
from central.solver.flight import flights
from schemas.formats.gmn_summary import read_summary
from schemas.records import Calibration
from sky.geodesy import Site
from sky.times import from_iso
from tests.central.networks import Network, QuickNetwork
from tests.scenes import EAST, NIGHT_S, NORTH, SOUTH, WEST, Truth, noisy, place_m

TRUTH = Truth()
WEST, NORTH, SOUTH, EAST = noisy(WEST, NORTH, SOUTH, EAST, arcsec=15)


@pytest.fixture
def network(tmp_path):
    return QuickNetwork(tmp_path)


def test_two_cameras_give_a_published_orbit(network):
    network.see(TRUTH, WEST, NORTH)
    report = network.run()
    [orbit] = network.orbits()
    assert (report.detections, report.solved, report.published) == (2, 1, 1)
    assert orbit["v_init_kms"] == pytest.approx(35, abs=0.5)
    assert orbit["cameras"] == "XX0001,XX0002"
    assert np.shape(json.loads(orbit["element_covariance"])) == (6, 6)
    assert len(network.rows("SELECT * FROM fitted_points")) == 36
    [recipe] = network.rows("SELECT * FROM recipes")
    assert (recipe["id"], recipe["software"]) == (
        orbit["recipe"],
        f"meteornet {meteornet.__version__}",
    )


def test_a_late_camera_improves_the_orbit_under_the_same_id(network):
    network.see(TRUTH, WEST, NORTH)
    network.see(Truth(NIGHT_S + 3600), WEST, NORTH)
    network.run()
    before = network.orbits()
    network.see(TRUTH, replace(EAST, clock_s=-1.2))
    assert [network.run().solved for _ in range(3)] == [1, 0, 0]
    after = network.orbits()
    assert [(row["id"], row["camera_count"]) for row in after] == [
        (before[0]["id"], 3),
        (before[1]["id"], 2),
    ]
    assert after[0]["dec_geo_deg_sigma"] < before[0]["dec_geo_deg_sigma"]


def test_the_order_of_arrival_does_not_change_the_orbit(tmp_path):
    at_once, one_by_one = QuickNetwork(tmp_path / "a"), QuickNetwork(tmp_path / "b")
    at_once.see(TRUTH, WEST, NORTH, EAST)
    at_once.run()
    for eye in EAST, NORTH, WEST:
        one_by_one.see(TRUTH, eye)
        one_by_one.run()
    [ours], [theirs] = (
        n.rows("SELECT * FROM trajectories", "central") for n in (at_once, one_by_one)
    )
    assert ours | {"id": ""} == theirs | {"id": ""}


def test_a_block_whose_clock_was_stepped_is_not_used(network):
    network.see(TRUTH, WEST, NORTH)
    network.send(EAST, [replace(block, flags=("clock",)) for block in EAST.blocks(TRUTH)])
    network.run()
    assert [row["camera_count"] for row in network.orbits()] == [2]
    assert network.reasons() == ["clock"]


def test_noon_in_greenwich_splits_nothing(network):
    truth = Truth(from_iso("2024-12-14T11:59:59.8"), speed_kms=15)
    network.see(truth, WEST, NORTH, replace(SOUTH, clock_s=0.4), replace(EAST, clock_s=0.4))
    network.run()
    assert [row["camera_count"] for row in network.orbits()] == [4]


def test_a_clock_that_is_seconds_off_is_solved_and_reported(network):
    network.see(TRUTH, WEST, NORTH, replace(EAST, clock_s=2.2))
    network.run()
    rows = network.rows("SELECT clock_offset_s FROM contributions ORDER BY camera")
    assert [row["clock_offset_s"] for row in rows] == pytest.approx([0, 0, 2.2], abs=0.01)
    [clock] = network.rows(f"SELECT * FROM clocks WHERE code = '{EAST.code}'", "central")
    assert clock["offset_s"] == pytest.approx(2.2, abs=0.01)


def test_two_meteors_of_one_shower_within_two_seconds_share_no_detection(network):
    second = replace(TRUTH, begin_s=NIGHT_S + 1.5, latitude_deg=45.7)
    for eye in WEST, NORTH, EAST:
        network.send(eye, eye.blocks(TRUTH, second))
    network.run()
    latitudes_deg = [row["begin_lat_deg"] for row in network.orbits()]
    assert latitudes_deg == pytest.approx([45.5, 45.7], abs=0.01)
    assert len(network.rows("SELECT DISTINCT detections FROM contributions")) == 6


def test_cameras_on_both_sides_of_the_date_line_share_a_meteor(network):
    truth = Truth(latitude_deg=-17.5, longitude_deg=179.9, azimuth_deg=10)
    sites = Site(-17.0, 178.9, 20.0), Site(-18.0, -179.0, 20.0)
    network.see(truth, replace(WEST, site=sites[0]), replace(EAST, site=sites[1]))
    network.run()
    [row] = network.rows("SELECT * FROM trajectories", "central")
    assert (row["begin_lat_deg"], row["begin_lon_deg"]) == pytest.approx((-17.5, 179.9), abs=0.01)


def test_the_pieces_of_a_long_sweep_lose_and_double_nothing(network, monkeypatch):
    monkeypatch.setattr("central.sweep.pieces._LONGEST_PIECE_S", 3.0)
    truths = [Truth(NIGHT_S + 13 * n) for n in range(5)]
    for eye in WEST, replace(NORTH, clock_s=4.0):
        network.send(eye, eye.blocks(*truths))
    assert network.run().published == 5
    assert network.reasons() == []


def test_a_withdrawn_detection_takes_its_orbit_away(network):
    network.see(TRUTH, WEST, NORTH)
    network.run()
    network.send(WEST, [replace(block, detections=()) for block in WEST.blocks(TRUTH)])
    report = network.run()
    assert (report.withdrawn, report.published, network.reasons()) == (1, 0, ["alone"])
    assert network.rows("SELECT * FROM contributions") == []
    assert network.rows("SELECT * FROM trajectories", "central") == []


def test_a_camera_counts_once_it_is_admitted(network):
    network.see(TRUTH, WEST)
    network.send(NORTH, NORTH.blocks(TRUTH), admit=False)
    assert network.run().waiting == ("XX0002",)
    assert network.reasons() == ["alone", "not admitted"]
    assert meteornet.admit_cameras(network.central) == ["XX0002"]
    assert network.run().published == 1


def test_unusable_detections_keep_their_reasons(network):
    [failed], [bare], [aircraft] = (eye.blocks(TRUTH) for eye in (WEST, NORTH, SOUTH))
    calibration = Calibration(failed.calibration.plate, failure="9 stars")
    network.send(WEST, [replace(failed, calibration=calibration)])
    network.send(NORTH, [replace(bare, calibration=None)])
    rejected = replace(aircraft.detections[0], rejection="aircraft")
    network.send(SOUTH, [replace(aircraft, detections=(rejected,))])
    network.run()
    assert network.reasons() == ["recalibration failed", "uncalibrated", "no meteor"]


def test_a_meteor_that_fails_a_cut_stays_private_until_the_cut_changes(network):
    network.see(Truth(speed_kms=66, azimuth_deg=280), WEST, NORTH)
    assert (network.run().rejected, network.orbits()) == (1, [])
    [event] = network.rows("SELECT * FROM events", "central")
    assert event["rejection"].startswith("high eccentricity")
    network.change_setting("# eccentricity = 1.5", "eccentricity = 20")
    network.run()
    [orbit] = network.orbits()
    assert (orbit["id"], orbit["a_au"] < 0, orbit["period_years"]) == (event["id"], True, None)


def test_a_users_shower_table_is_used(network):
    network.see(TRUTH, WEST, NORTH)
    network.run()
    [orbit] = network.orbits()
    sun_deg = orbit["solar_longitude_deg"]
    radiant = (
        f"{(orbit['lon_geo_deg'] - sun_deg) % 360} {orbit['lat_geo_deg']} {orbit['v_geo_kms']}"
    )
    (network.central / "mine.txt").write_text(f"{sun_deg} {radiant} 2.0 9999 MINE\n")
    network.change_setting('# table = ""', 'table = "mine.txt"')
    network.run()
    assert [(row["shower"], row["shower_number"]) for row in network.orbits()] == [("MINE", 9999)]


def test_public_positions_are_displaced_alike_for_one_home_unless_shared(network):
    twin = replace(WEST, code="XX0009", site=Site(45.00002, 14.9, 201.0))
    network.see(TRUTH, WEST, twin)
    network.send(NORTH, NORTH.blocks(TRUTH), share_position=True)
    network.run()
    cameras = network.rows(
        "SELECT latitude_deg, longitude_deg, elevation_m FROM cameras ORDER BY code"
    )
    west, north, other = (tuple(row.values()) for row in cameras)
    assert 300 < np.linalg.norm(place_m(*west) - place_m(45.0, 14.9, 200)) < 2000
    assert (other, north) == (west, (46.3, 15.4, 450.0))
    network.run()
    assert (
        network.rows("SELECT latitude_deg FROM cameras ORDER BY code")[0]["latitude_deg"] == west[0]
    )
    tables = {
        row["name"] for row in network.rows("SELECT name FROM sqlite_schema WHERE type = 'table'")
    }
    assert "trajectories" in tables
    assert not tables & {"displacements", "detections", "calibrations", "blocks", "station_keys"}


def test_a_deleted_public_database_is_made_again(network):
    network.see(TRUTH, WEST, NORTH)
    network.run()
    before = network.orbits()
    (network.central / "public.db").unlink()
    network.run()
    assert network.orbits() == before


def test_a_central_that_starts_anew_publishes_no_orbit_twice(tmp_path, caplog):
    network = Network(tmp_path)
    network.see(TRUTH, WEST, NORTH)
    network.run()
    network.see(TRUTH, EAST)
    network.run()
    [before] = network.orbits()
    (network.central / "central.db").unlink()
    assert network.run().published == 0
    [copy] = (network.central / "set-aside").glob("*public.db")
    assert str(copy) in caplog.text
    assert network.rows("SELECT * FROM trajectories", f"set-aside/{copy.stem}") == [before]
    network.see(TRUTH, WEST, NORTH, EAST)
    assert network.run().published == 1
    assert network.orbits()[0]["id"] != before["id"]


def test_a_public_database_from_a_backup_catches_up(network, tmp_path):
    shutil.copy(network.central / "public.db", tmp_path / "backup")
    network.see(TRUTH, WEST, NORTH)
    network.run()
    shutil.copy(tmp_path / "backup", network.central / "public.db")
    assert network.run().published == 1


def test_a_damaged_public_database_is_named_with_the_cure(network):
    (network.central / "public.db").write_text("no database")
    with pytest.raises(meteornet.FileError, match=r"public\.db: .*delete it"):
        network.run()


@pytest.mark.parametrize("fault", ["raises", "undefined"])
def test_a_fit_that_breaks_down_stops_no_other(network, monkeypatch, fault):
    def failing_flights(runs, drop_m, epoch_s, *span_s):
        columns = flights(runs, drop_m, epoch_s, *span_s)
        if epoch_s < NIGHT_S + 60:
            if fault == "raises":
                raise np.linalg.LinAlgError("SVD did not converge")
            columns["v_avg_kms"][:] = np.nan
        return columns

    monkeypatch.setattr("central.solver.solve.flights", failing_flights)
    for truth in TRUTH, Truth(NIGHT_S + 3600):
        network.see(truth, WEST, NORTH)
    assert network.run().published == 1
    [event] = network.rows("SELECT * FROM events WHERE rejection NOT NULL", "central")
    assert event["rejection"].startswith("unsolved: the fit broke down")


def test_a_filler_for_a_magnitude_is_not_published_as_the_peak(network):
    [block] = WEST.blocks(TRUTH)
    block.detections[0].points.mag[5] = -999
    network.send(WEST, [block])
    network.see(TRUTH, NORTH)
    network.run()
    [orbit] = network.orbits()
    assert orbit["peak_abs_mag"] > -10
    assert 0 < orbit["mass_kg"] < 1


def test_a_mistyped_home_folder_of_the_shower_table_is_named(network):
    network.change_setting('# table = ""', 'table = "~tables/gmn.txt"')
    with pytest.raises(meteornet.FileError, match=r"~tables/gmn\.txt: no such file"):
        network.run()


@pytest.mark.parametrize("name", ["central.db", "central.toml", "public.db"])
def test_the_export_does_not_overwrite_centrals_own_files(network, name):
    with pytest.raises(meteornet.FileError, match="central's own file"):
        meteornet.export_orbits(network.central, network.central / name)
    assert network.run().published == 0


KILLED = """
import os, sys, meteornet, central.job
setattr(sys.modules[sys.argv[2]], sys.argv[3], lambda *_: os._exit(9))
meteornet.run_central(sys.argv[1])
"""


@pytest.mark.parametrize(
    "step",
    [
        "central.sweep.sweep store_outcomes",
        "central.public.publish _publish_event",
    ],
)
def test_the_next_run_completes_one_that_was_killed(network, step):
    network.see(TRUTH, WEST, NORTH)
    assert (
        subprocess.run([sys.executable, "-c", KILLED, network.central, *step.split()]).returncode
        == 9
    )
    assert network.run().published == 1
    assert len(network.rows("SELECT * FROM events", "central")) == 1


def test_the_export_holds_the_span_asked_for(network, tmp_path):
    network.see(TRUTH, WEST, NORTH)
    network.run()
    out = tmp_path / "orbits.txt"
    assert (
        meteornet.export_orbits(network.central, out, since="2024-12-14", until="2024-12-15") == 1
    )
    [row], [orbit] = read_summary(out), network.orbits()
    assert (row["id"], row["begin_utc"]) == (orbit["id"], orbit["begin_utc"])
    assert row["a_au"] == pytest.approx(orbit["a_au"], abs=1e-6)
    greenwich_deg = np.degrees(erfa.gst06a(row["begin_jd"], 0, row["begin_jd"], 0))
    assert row["sidereal_deg"] == pytest.approx(greenwich_deg + 15.5, abs=0.002)
    assert meteornet.export_orbits(network.central, out, since="2025-01-01") == 0
    assert list(read_summary(out)) == []
    with pytest.raises(meteornet.MeteornetError, match="'yesterday' is not a date"):
        meteornet.export_orbits(network.central, out, since="yesterday")
