"""The manual's commands, run for real."""

import re
import shutil
import socket
from dataclasses import replace

import pytest

from meteornet import _demo
from meteornet.simulator.demo_night import demo_night
from tests import sshd as ssh_server
from tests.meteornet.manual.belongings import make_belongings
from tests.meteornet.manual.lines import COMMANDS, PAGES, ROOT, Line, lines_of, python_of
from tests.meteornet.manual.reader import Reader

LINES = {page.name: lines for page in PAGES if (lines := lines_of(page.read_text()))}


@pytest.fixture(scope="module")
def belongings(tmp_path_factory):
    return make_belongings(tmp_path_factory.mktemp("belongings"))


@pytest.fixture
def sshd(tmp_path):
    if not ssh_server.AVAILABLE:
        pytest.skip("sshd or rrsync is not installed")
    with ssh_server.running_sshd(tmp_path / "sshd") as server:
        yield server


@pytest.fixture
def camera():
    """One that is switched off: the port is ours, and nothing listens on it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"rtsp://127.0.0.1:{held.getsockname()[1]}/sky"


@pytest.fixture
def scheduler():
    distributed = pytest.importorskip("distributed")
    where = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **where) as cluster:
        yield cluster.scheduler_address


def brief_demo_night():
    """One block from each of two small cameras."""
    night = demo_night(cameras=2, spells=1)
    takes = {
        replace(camera, sensor=replace(camera.sensor, width_px=480, height_px=270)): [
            replace(take, blocks=1)
        ]
        for camera, [take] in night.takes.items()
    }
    return replace(night, takes=takes)


@pytest.fixture
def reader(belongings, tmp_path, monkeypatch, request):
    home = tmp_path.resolve() / "home"
    home.mkdir()
    monkeypatch.chdir(home)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setattr(_demo, "demo_night", brief_demo_night)
    return Reader(home, belongings, request.getfixturevalue)


@pytest.mark.parametrize("page", LINES)
def test_a_pages_commands_work_in_order(page, reader):
    for line in LINES[page]:
        print("meteornet", line.text)
        reader.type(line)


@pytest.mark.parametrize(
    ("page", "printed"),
    [("api.md", r"1\n0\.\d+ 0\.\d+\n"), ("simulator.md", r"(\w+ \d+ detections\n){10}")],
)
def test_a_pages_python_runs(page, printed, belongings, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(belongings / "nights", "nights")
    for number, path in enumerate(sorted(belongings.glob("ecsv/*")), 1):
        shutil.copy(path, f"camera{number}.ecsv")
    for code in python_of((ROOT / "docs" / page).read_text()):
        exec(code, {})
    assert re.fullmatch(printed, capsys.readouterr().out)


def test_every_command_is_run_by_some_page():
    typed = {
        line.name for lines in LINES.values() for line in lines if "--help" not in line.arguments
    }
    assert set(COMMANDS) - typed == set()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("station sweep DIR", "No such command"),
        ("station prune DIR --wet-run", "No such option"),
        ("central export DIR --out orbits.txt --since yesterday", "not a date"),
        ("central init ~/net\nmeteornet central keys ~/network", "made no folder"),
    ],
)
def test_a_wrong_page_fails(text, cause, reader):
    with pytest.raises(Exception, match=cause):
        for line in lines_of(f"```sh\nmeteornet {text}\n```"):
            reader.type(line)


def test_commands_are_found_however_a_page_sets_them_out():
    page = """meteornet run, in prose
   ```sh
   $ .venv/bin/meteornet central keys "my net" \\
       > keys   # all of them
   ```
```python
meteornet = 1
```
```
meteornet station status DIR [--json]     for a monitor
```"""
    assert lines_of(page) == [
        Line('central keys "my net" > keys', "central keys", ("my net",), "keys"),
        Line("station status DIR [--json]", "station status", ("DIR", "--json"), None),
    ]
