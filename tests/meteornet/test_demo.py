import asyncio
import shutil
from dataclasses import replace

import pytest
from click.testing import CliRunner
from datasette.app import DatasetteClient

import meteornet
from archive.plates import current_plate
from archive.serving import SIMULATED_NAME, build_datasette
from archive.store import Archive
from central.explorer.site import explorer_site
from meteornet import _demo
from meteornet.cli.demo import demo
from meteornet.simulator.demo_night import DemoNight, demo_night
from schemas.errors import FileError
from schemas.files import write_file
from schemas.locks import locked
from sky.plate import plate_axes
from sky.vectors import separation_deg
from station.pages.site import station_site

NIGHT = demo_night(cameras=3, spells=1)
NOTHING = DemoNight([], {})


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "my démo"
    return folder, _demo.run_night(folder, NIGHT)


def test_frames_become_orbits_that_match_the_truth(small):
    _, report = small
    assert (report.cameras, report.frames, report.problems) == (3, 3 * 512, ())
    assert len(report.outcomes) == 9 and len(report.found) >= 8 and report.false_orbits == 0
    for outcome in report.outcomes:
        if found := outcome.found:
            assert found.shower == outcome.truth.shower
            assert found.radiant_error_deg < 0.6 and abs(found.speed_error_kms) < 1
            # Saturation makes a bright meteor seem fainter.
            assert -0.3 < found.peak_error_mag < 1.2
    radiant_deg, speed_kms = report.median_errors
    assert radiant_deg < 0.2 and speed_kms < 0.4


def test_recalibration_mends_the_plate_that_a_station_is_given(small):
    camera = next(iter(NIGHT.takes))
    with Archive(small[0] / "stations" / camera.code) as archive:
        given, block = current_plate(archive).plate, next(archive.blocks())
    truth = plate_axes(camera.plate(block.start_s), block.start_s)
    before, after = (
        separation_deg(plate_axes(plate, block.start_s), truth).max()
        for plate in (given, block.calibration.plate)
    )
    assert before > 0.1 and after < 0.01


def test_the_command_prints_each_meteor_and_says_it_is_simulated(small, monkeypatch):
    folder, report = small
    lost = replace(report.outcomes[0], found=None)
    report = replace(report, outcomes=(lost, *report.outcomes[1:]))
    monkeypatch.setattr(meteornet, "run_demo", lambda *_, **__: report)
    result = CliRunner().invoke(demo, ["--dir", str(folder), "--no-serve"], catch_exceptions=False)
    lines = [line for line in result.stdout.splitlines() if line.startswith("22:10:")]
    assert len(lines) == 9 and lines[0].endswith("no orbit")
    assert f"{report.found[-1].speed_error_kms:+.2f}" in result.stdout
    assert f"{len(report.found)} of 9 meteors" in result.stdout
    assert "All of it is simulated" in result.stdout


def test_every_page_says_it_is_simulated(small):
    central, camera = small[0] / "central", next((small[0] / "stations").iterdir())
    orbits = explorer_site(central)
    for site, path in [
        (orbits, "/"),
        (orbits, "/public/trajectories"),
        (station_site(camera), "/reduction"),
    ]:
        answer = asyncio.run(DatasetteClient(build_datasette(site)).get(path))
        assert answer.status_code == 200 and "simulat" in answer.text


def test_a_second_demo_replaces_the_first_and_keeps_other_files(small, tmp_path):
    folder = shutil.copytree(small[0], tmp_path / "demo")
    (folder / "notes.txt").write_text("mine")
    report = _demo.run_night(folder, NOTHING)
    assert (report.false_orbits, report.median_errors) == (0, None)
    assert not list(folder.rglob("FF_*")) and (folder / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["central/central.db"], "not a demo's"),
        ([SIMULATED_NAME, "stations/UK0006/station.db"], "UK0006: the demo did not make this"),
        ([SIMULATED_NAME, "central/inbox/UK0006/a.batch"], "UK0006: the demo did not make this"),
    ],
)
def test_anyone_elses_work_is_left_alone(tmp_path, names, cause):
    for name in names:
        write_file(tmp_path / name, "mine")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(FileError, match=cause):
        _demo.run_demo(tmp_path)
    assert sorted(tmp_path.rglob("*")) == before


def test_a_file_or_a_busy_folder_is_refused(tmp_path):
    with locked(tmp_path), pytest.raises(FileError, match="another demo is running"):
        _demo.run_demo(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(FileError, match="this is a file"):
        _demo.run_demo(tmp_path / "file")
