"""Remote targets, through a stand-in for ssh that runs the remote command on this machine."""

import shutil

import pytest

from central.folder import Central
from central.ingest import ingest
from schemas.errors import FileError, MeteornetError
from schemas.settings.central import CentralSettings
from sync.push import push
from sync.transport import find_inbox
from tests.network import batches, make_station, measurements, measurements_at

LOGIN = "meteor@127.0.0.1"


@pytest.fixture
def remote_shell(tmp_path, monkeypatch):
    def install(command):
        script = tmp_path / "remote-shell"
        script.write_text(f"#!/bin/sh\nshift 3  # -l user host\n{command}\n")
        script.chmod(0o755)
        monkeypatch.setenv("RSYNC_RSH", str(script))

    return install


@pytest.fixture
def central(tmp_path):
    with Central.create(tmp_path / "-the céntral: one", CentralSettings()) as central:
        (central.inbox / "XX0001").mkdir()
        yield central


def assert_syncs(station, central, target):
    assert push(station, target).sent_batches == 1
    ingest(central)
    assert measurements(central.db) == measurements_at(station)
    assert push(station, target).acknowledged_batches == 1


@pytest.mark.parametrize("relative", [False, True])
def test_a_remote_path(tmp_path, central, remote_shell, relative):
    remote_shell(f'cd "{tmp_path}" && exec sh -c "$*"')
    inbox = central.inbox / "XX0001"
    path = inbox.relative_to(tmp_path) if relative else inbox
    assert_syncs(make_station(tmp_path / "station"), central, f"{LOGIN}:{path}")


@pytest.mark.skipif(not shutil.which("rrsync"), reason="rrsync is not on the PATH")
def test_an_inbox_behind_rrsync(tmp_path, central, remote_shell):
    remote_shell(f'SSH_ORIGINAL_COMMAND="$*" exec rrsync "{central.inbox}/XX0001"')
    assert_syncs(make_station(tmp_path / "station"), central, f"{LOGIN}:")


def test_a_dead_line_is_explained(tmp_path, remote_shell):
    remote_shell("echo 'Connection refused' >&2; exit 255")
    with pytest.raises(MeteornetError, match=r"failed: Connection refused.*nothing is lost"):
        push(make_station(tmp_path / "station"), f"{LOGIN}:")


def test_a_transfer_that_breaks_off_shows_no_batch(tmp_path, central, remote_shell):
    station, inbox = make_station(tmp_path / "station", count=30), central.inbox / "XX0001"
    fetch = 'case "$*" in *--sender*) exec sh -c "$*";; esac'
    remote_shell(f'cd "{inbox}"; {fetch}; dd bs=1 count=3000 2>/dev/null | sh -c "$*"')
    with pytest.raises(MeteornetError, match="failed"):
        push(station, f"{LOGIN}:")
    assert batches(inbox) == []
    assert len(batches(station / "outbox")) == 1
    remote_shell(f'cd "{inbox}" && exec sh -c "$*"')
    assert_syncs(station, central, f"{LOGIN}:")


def test_a_target_is_never_an_option_or_a_daemon():
    assert find_inbox(f"{LOGIN}::module", "XX0001").address == f"{LOGIN}:./:module/"
    assert find_inbox("me@[::1]:/in/", "XX0001").address == "me@[::1]:/in/"
    for target in ("-e@127.0.0.1:", "me@-o:", "rsync://127.0.0.1/"):
        with pytest.raises(FileError, match="not a central folder"):
            find_inbox(target, "XX0001")
