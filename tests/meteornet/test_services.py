import shlex
import shutil
import subprocess

import pytest

import meteornet
from meteornet.cli import main
from tests import commands


@pytest.fixture
def station(tmp_path):
    folder = tmp_path / '100% $HOME\'s "cam"'
    meteornet.init_station(folder, "Žďár-2", 49, 16, 600)
    return folder


@pytest.fixture
def units(station, tmp_path):
    settings = station / "station.toml"
    text = settings.read_text().replace('# source = ""', 'source = "/dev/video0"')
    settings.write_text(text.replace('# to = ""', f'to = "{tmp_path}"'))
    meteornet.init_central(tmp_path / "my network")
    options = "--out", tmp_path / "units", "--port", 8001, "--backup-to", tmp_path / "usb"
    said = commands.meteornet("station", "service", station, *options).stdout
    commands.meteornet("central", "service", tmp_path / "my network", *options)
    assert said.split()[-1] in [path.name for path in (tmp_path / "units").iterdir()]
    return sorted((tmp_path / "units").iterdir())


def test_each_unit_runs_a_command_that_exists_on_its_own_folder(units, station, tmp_path):
    lines = [line for unit in units for line in unit.read_text().splitlines()]
    starts = [shlex.split(line)[4:] for line in lines if line.startswith("ExecStart=")]
    assert len(starts) == 8
    for group, name, folder, *options in starts:
        main.commands[group].commands[name].make_context(name, [folder, *options])
        plain = folder.replace("%%", "%").replace("$$", "$").replace("\\x22", '"')
        assert plain == str(tmp_path / "my network" if group == "central" else station)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_no_fault_in_them(units):
    check = ["systemd-analyze", "verify", "--man=no", *units]
    result = subprocess.run(check, capture_output=True, text=True)
    assert (result.returncode, "meteornet-" in result.stderr) == (0, False), result.stderr


def test_a_station_with_no_camera_and_no_central_has_nothing_to_run(station, tmp_path):
    with pytest.raises(meteornet.FileError, match="nothing to run"):
        meteornet.write_station_services(station, out=tmp_path)
