import json
import subprocess
import sys
from dataclasses import replace

import pytest

from schemas.formats.gmn_summary import read_summary
from tests.commands import fetch, meteornet, serving
from tests.meteornet.manual.belongings import write_ecsv_files, write_nights
from tests.scenes import NORTH, SOUTH, WEST, Truth, noisy

EYES = noisy(WEST, NORTH)


@pytest.fixture
def nights(tmp_path):
    """Two cameras' RMS nights, at different depths, with one meteor in common."""
    folder = tmp_path / "météores 2024"
    for eye, place in zip(EYES, [folder, folder / "a" / "b"], strict=True):
        write_nights(place, eye, Truth())
    return folder


def test_run_publishes_once_and_serves_nothing_private(nights, tmp_path):
    first = meteornet("run", nights, "--dir", tmp_path / "w", "--no-serve")
    assert "Imported 2 detections from 2 cameras." in first.stdout
    assert "Solved 1 meteor (0 rejected).\nThe public database has 1 orbit." in first.stdout
    assert not list((tmp_path / "w").glob("stations/*/outbox/*.batch"))
    second = meteornet("run", nights, "--dir", tmp_path / "w", "--no-serve")
    assert "Solved 0 meteors (0 rejected).\nThe public database has 1 orbit." in second.stdout
    with serving("run", nights, "--dir", tmp_path / "w") as url:
        [orbit] = fetch(f"{url}public/trajectories.json?_shape=array").json()
        assert orbit["id"] in fetch(url).text and orbit["camera_count"] == 2
        assert fetch(f"{url}central").status_code == 404
        assert fetch(f"{url}public.json?sql=select * from detections").is_error


def test_run_names_a_bad_night_and_goes_on(nights, tmp_path):
    (nights / "XX0007_20241213_170000_000000_detected.tar.bz2").write_bytes(b"BZh9 cut short")
    result = meteornet("run", nights, "--dir", tmp_path / "w", "--no-serve")
    assert "XX0007_20241213_170000_000000_detected.tar.bz2" in result.stderr
    assert "has 1 orbit" in result.stdout


def test_the_same_path_one_command_at_a_time(nights, tmp_path):
    central, out = tmp_path / "central", tmp_path / "orbits.txt"
    meteornet("central", "init", central)
    for eye in EYES:
        station, [night] = tmp_path / eye.code, nights.glob(f"**/{eye.code}_2*/")
        meteornet("station", "init", station, "--rms", night)
        assert "1 night with 1 detection" in meteornet("station", "import", station, night).stdout
        assert "Sent 1 batch" in meteornet("sync", "push", station, "--to", central).stdout
    assert "admit`: XX0001, XX0002" in meteornet("central", "run", central).stderr
    meteornet("central", "admit", central, "--all")
    meteornet("central", "run", central)
    assert meteornet("sync", "push", station, "--to", central).stdout == "Central has everything.\n"
    meteornet("central", "export", central, "--format", "gmn", "--out", out)
    assert [len(line.split(";")) for line in out.read_text().splitlines()[1:]] == [86] * 4


def test_station_serve_shows_the_archive(tmp_path):
    place = "--lat", -45, "--lon", -170, "--elevation", 5
    meteornet("station", "init", tmp_path, "--code", "Ondřejov-2", *place)
    with serving("station", "serve", tmp_path) as url:
        assert "Ondřejov-2" in fetch(f"{url}station/cameras").text


def test_solve_writes_each_format(tmp_path):
    files = write_ecsv_files(tmp_path, Truth(), EYES)
    values = json.loads(meteornet("solve", *files, "--format", "json").stdout)
    assert values["v_init_kms"] == pytest.approx(35, abs=0.6)
    assert [part["camera"] for part in values["contributions"]] == ["XX0001", "XX0002"]
    (tmp_path / "out.txt").write_text(meteornet("solve", tmp_path, "--format", "gmn").stdout)
    [row] = read_summary(tmp_path / "out.txt")
    assert (row["id"], row["e"]) == (values["id"], pytest.approx(values["e"], abs=1e-6))
    text = meteornet("solve", *files).stdout
    assert f"Begin height            {values['begin_height_km']:.1f}"[:-2] in text


def test_solve_reports_failed_cuts_apart_from_the_result(tmp_path):
    result = meteornet(
        "solve", *write_ecsv_files(tmp_path, Truth(speed_kms=9), EYES), "--format", "json"
    )
    assert "Would not be published: no orbit" in result.stderr
    assert json.loads(result.stdout)["a_au"] is None
    assert "Orbit" not in meteornet("solve", tmp_path).stdout


def test_solve_names_a_file_of_another_time(tmp_path):
    files = write_ecsv_files(tmp_path, Truth(), [*EYES, replace(SOUTH, clock_s=3600)])
    assert "XX0003.ecsv: its time is 60 minutes" in meteornet("solve", *files, status=1).stderr


def test_help_imports_nothing_heavy():
    program = "import sys, meteornet.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "rich", "sh", "sqlite3"} & set(loaded)
