"""Exports of imported nights, beside the files that RMS wrote for the same nights."""

import json
from contextlib import closing

import numpy as np
import pytest

import meteornet
from archive.store import Archive
from schemas.database import CENTRAL, open_database
from sky.plate import meteor_to_sky
from sky.times import from_iso
from sky.vectors import separation_deg, unit_vector
from station.export.export import export_station
from tests import peer_readers
from tests.commands import meteornet as command

NAME = "UK0006_20220914_185543_087124"


@pytest.fixture(scope="module")
def original(data):
    return data / "ff" / NAME


@pytest.fixture(scope="module")
def station(original, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real") / "station"
    meteornet.init_station_from_rms(folder, original)
    meteornet.import_rms(folder, original)
    return folder


@pytest.fixture(scope="module")
def night(station):
    assert export_station(station, station.parent, format="night").problems == ()
    return station.parent / "UK0006" / NAME


def apart_arcsec(ours, theirs, longitude, latitude):
    a, b = (unit_vector(each[longitude], each[latitude]) for each in (ours, theirs))
    return 3600 * separation_deg(a, b)


def test_the_detections_are_rmss(original, night):
    name = f"FTPdetectinfo_{NAME}.txt"
    ours = peer_readers.ftpdetectinfo(night / name)
    theirs = peer_readers.ftpdetectinfo(original / name, columns=9)
    assert [each["name"] for each in ours] == [each["name"] for each in theirs]
    ours, theirs = (np.vstack([each["table"] for each in found]).T for found in (ours, theirs))
    assert (ours[[0, 1, 2, 3, 4, 7, 8]] == theirs[[0, 1, 2, 3, 4, 7, 8]]).all()
    assert apart_arcsec(ours, theirs, 5, 6).max() < 1


def test_the_ufoorbit_rows_are_rmss(original, night):
    # The first meteor was reduced by hand after RMS had written its file.
    ours, theirs = (peer_readers.ufoorbit(each / f"{NAME}.csv")[1:] for each in (night, original))
    misses = []
    for row in ours:
        near = [each for each in theirs if abs(each["unix_s"] - row["unix_s"]) < 0.011]
        twin = min(near, key=lambda each: apart_arcsec(row, each, "Ra1", "Dec1"))
        for name in "Mag", "Dur", "ID", "Long", "Lat", "Alt", "Tz":
            assert row[name] == pytest.approx(twin[name], abs=0.011)
        pairs = ("Az1", "Alt1"), ("Az2", "Alt2"), ("Ra1", "Dec1"), ("Ra2", "Dec2")
        misses.append(max(apart_arcsec(row, twin, *pair) for pair in pairs))
    # RMS fits its great circle in another way. A pixel is 240 arcsec.
    assert max(misses) < 150
    assert np.median(misses) < 10


def test_the_ecsv_of_the_manual_reduction_is_skyfits(original, station, tmp_path):
    export_station(station, tmp_path, format="ecsv")
    [(our_meta, ours)] = map(peer_readers.ecsv, tmp_path.glob("2022-09-14T19_49_*"))
    [(their_meta, theirs)] = map(peer_readers.ecsv, original.glob("*.ecsv"))
    assert np.abs(ours["unix_s"] - theirs["unix_s"]).max() < 1e-5
    assert apart_arcsec(ours, theirs, "ra", "dec").max() < 2
    assert apart_arcsec(ours, theirs, "azimuth", "altitude").max() < 2
    assert (ours["mag_data"] == theirs["mag_data"]).all()
    for key in "obs_latitude", "obs_elevation", "cx", "obs_az", "obs_ev", "fov_horiz", "fov_vert":
        assert float(our_meta[key]) == pytest.approx(float(their_meta[key]), abs=0.5)


def test_the_night_imports_again_with_plates_of_todays_convention(station, night, tmp_path):
    peer_readers.platepar(night / "platepar_cmn2010.cal")
    plates = peer_readers.platepars(night / "platepars_all_recalibrated.json")
    assert {path.name for path in night.glob("FF_*")} < plates.keys()
    assert meteornet.init_station_from_rms(tmp_path, night) == []
    assert meteornet.import_rms(tmp_path, night).problems == ()
    with Archive(station) as first, Archive(tmp_path) as second:
        for old, new in zip(first.blocks(), second.blocks(), strict=True):
            assert (new.id, new.detections) == (old.id, old.detections)
            assert new.calibration.residual_px == pytest.approx(
                old.calibration.residual_px, abs=0.01
            )
            assert new.calibration.plate.pointing.era == "C"
            for points in (each.points for each in new.detections if each.kind == "automatic"):
                plate, times_s = new.calibration.plate, new.times_s(points)
                seen = meteor_to_sky(plate, points.x_px, points.y_px, times_s)
                assert separation_deg(seen, unit_vector(points.ra_deg, points.dec_deg)).max() < 1e-3


def test_exported_ecsv_files_give_centrals_orbit(data, tmp_path):
    meteornet.run_network(sorted((data / "night" / "stations").iterdir())[:6], tmp_path)
    for folder in (tmp_path / "stations").iterdir():
        export_station(folder, tmp_path / "ecsv", format="ecsv")
    starts_s = {p: peer_readers.ecsv(p)[1]["unix_s"][0] for p in (tmp_path / "ecsv").iterdir()}
    with closing(open_database(tmp_path / "central" / "central.db", CENTRAL)) as db:
        theirs = db.execute("SELECT * FROM trajectories ORDER BY camera_count DESC").fetchone()
    files = [
        p for p, start_s in starts_s.items() if abs(start_s - from_iso(theirs["begin_utc"])) < 3
    ]
    settings = tmp_path / "central" / "central.toml"
    ours = json.loads(command("solve", *files, "--settings", settings, "--format", "json").stdout)
    assert ours["cameras"] == theirs["cameras"]
    for name in "ra_geo_deg", "dec_geo_deg", "v_geo_kms", "q_au", "e", "i_deg", "mass_kg":
        assert ours[name] == pytest.approx(theirs[name], rel=1e-5)
