"""Remote targets, through a stand-in for ssh that runs the remote command on this machine."""

import pytest

from central.folder import Central
from central.intake.ingest import ingest
from schemas.errors import FileError, MeteornetError
from schemas.settings.central import CentralSettings
from sync.push import push
from sync.transport import find_inbox
from tests.network import batches, make_station, measurements, measurements_at
from tests.samples import station_settings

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


@pytest.mark.parametrize(
    ("said", "meaning"),
    [
        ("Something new", "failed: Something new; .*nothing is lost"),
        ("ssh: Could not resolve hostname x: Name or service not known", "cannot be reached"),
        ("rsync: [receiver] write failed on x: No space left on device (28)", "central is full"),
    ],
)
def test_a_failure_is_explained(tmp_path, remote_shell, said, meaning):
    fetch = 'case "$*" in *--sender*) exec sh -c "$*";; esac'
    remote_shell(f'cd "{tmp_path}"; {fetch}; echo "{said}" >&2; exit 11')
    with pytest.raises(MeteornetError, match=meaning):
        push(make_station(tmp_path / "station"), f"{LOGIN}:")


def test_with_no_setup_the_users_own_ssh_logs_in(tmp_path, central, monkeypatch):
    ssh = tmp_path / "ssh"
    skip = 'while [ "$1" != rsync ]; do shift; done'
    ssh.write_text(f'#!/bin/sh\necho "$*" > "$0.log"\n{skip}\ncd "{tmp_path}"; exec sh -c "$*"\n')
    ssh.chmod(0o755)
    monkeypatch.delenv("RSYNC_RSH", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    assert_syncs(make_station(tmp_path / "station"), central, f"{LOGIN}:{central.inbox}/XX0001")
    options = (tmp_path / "ssh.log").read_text().split()
    assert "BatchMode=yes" in options
    assert not {"-F", "-i", "-p"} & set(options)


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


def test_a_target_is_never_an_option_or_a_daemon(tmp_path):
    def address(target):
        return find_inbox(tmp_path, station_settings(), target).address

    assert address(f"{LOGIN}::module") == f"{LOGIN}:./:module/"
    assert address("me@[::1]:/in/") == "me@[::1]:/in/"
    for target in ("-e@127.0.0.1:", "me@-o:", "rsync://127.0.0.1/"):
        with pytest.raises(FileError, match="not a central folder"):
            address(target)
    with pytest.raises(FileError, match="sync setup"):
        address(None)
