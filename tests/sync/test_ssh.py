"""Sync through a real sshd and rrsync."""

import random
import shlex
import socket
import subprocess
import time
import tomllib

import pytest

from archive.store import Archive, read_station_settings
from central.folder import Central
from central.intake.ingest import ingest
from schemas.errors import MeteornetError
from schemas.settings.central import CentralSettings
from schemas.settings.editing import change_settings
from sync.push import push
from sync.setup import set_up_sync
from sync.ssh import own_shell
from sync.transport import OutOfTimeError, find_inbox, send_images
from tests import samples
from tests.commands import meteornet
from tests.network import make_station, measurements, measurements_at
from tests.sshd import AVAILABLE, free_port, running_sshd
from tests.stations import write_block

pytestmark = pytest.mark.skipif(not AVAILABLE, reason="it needs sshd and rrsync")


@pytest.fixture
def sshd(tmp_path):
    with running_sshd(tmp_path / "sshd") as sshd:
        yield sshd


@pytest.fixture
def central(tmp_path):
    with Central.create(tmp_path / 'Žofia\'s "central" $HOME \\', CentralSettings()) as central:
        yield central


@pytest.fixture
def inbox(central):
    return central.inbox / "XX0001"


@pytest.fixture
def newcomer(tmp_path):
    return make_station(tmp_path / "my 100%d 'station' ${HOME}")


@pytest.fixture
def station(newcomer, sshd, inbox):
    sshd.enrol(newcomer, inbox)
    return newcomer


def attempt(station, *command):
    """Run ssh or rsync with the station's key."""
    shell = own_shell(station, read_station_settings(station).sync)
    words = [*shlex.split(shell), *command[1:]] if command[0] == "ssh" else [*command, "-e", shell]
    return subprocess.run(words, cwd=station, capture_output=True, input=b"", check=False)


def replace_command(sshd, old, new):
    keys = sshd.folder / "authorized_keys"
    keys.write_text(keys.read_text().replace(old, new, 1))


def test_a_station_syncs(station, central):
    (station / "ssh" / "key").chmod(0o644)
    assert "Sent 1 batch" in meteornet("sync", "push", station).stdout
    ingest(central)
    assert measurements(central.db) == measurements_at(station)
    assert meteornet("sync", "push", station, "--scheduled").stdout == "Central has everything.\n"


def test_images_follow_once(station, inbox):
    path = write_block(station / "images")
    with Archive(station) as archive:
        row = str(path.relative_to(station)), samples.block(0).id, path.stat().st_size
        archive.db.execute(
            "INSERT INTO files (path, block, kind, size_bytes) VALUES (?, ?, 'FF', ?)", row
        )
    change_settings(station / "station.toml", "sync", {"images": "detections"})
    assert [push(station).sent_images for _ in range(2)] == [2, 0]
    [ff], [_] = inbox.glob("images/*.fits"), inbox.glob("images/*.jpg")
    assert ff.read_bytes() == path.read_bytes()


def test_a_station_is_confined_to_its_inbox(station, sshd, central, inbox, tmp_path):
    other, loot = central.inbox / "XX0002", tmp_path / "loot"
    other.mkdir()
    loot.mkdir()
    (other / "secret").write_text("theirs")
    (inbox / "mine").write_text("mine")
    (station / "link").symlink_to(other)
    assert attempt(station, "rsync", "-l", "link", sshd.target).returncode == 0
    assert attempt(station, "rsync", f"{sshd.target}mine", loot).returncode == 0
    for outside in "../XX0002", other, "link":
        attempt(station, "rsync", f"{sshd.target}{outside}/secret", loot)
        attempt(station, "rsync", "station.toml", f"{sshd.target}{outside}/")
    attempt(station, "rsync", "--remove-source-files", f"{sshd.target}mine", loot)
    assert [path.name for path in loot.iterdir()] == ["mine"]
    assert [path.name for path in other.iterdir()] == ["secret"]
    assert (inbox / "mine").exists()

    ran = attempt(station, "ssh", sshd.target[:-1], f"touch {loot}/ran")
    assert b"does not run rsync" in ran.stderr
    assert not (loot / "ran").exists()
    forwarded = attempt(station, "ssh", "-W", f"127.0.0.1:{sshd.port}", sshd.target[:-1])
    assert b"administratively prohibited" in forwarded.stderr


def test_a_cut_transfer_resumes(station, sshd, inbox, tmp_path):
    image = tmp_path / "FF.fits"
    image.write_bytes(random.Random(0).randbytes(1_000_000))
    route = find_inbox(station, read_station_settings(station))
    cut = "dd bs=1 count=400000 status=none | rrsync"
    replace_command(sshd, "rrsync", cut)
    for least_bytes in 300_000, 700_000:
        with pytest.raises(MeteornetError, match="nothing is lost"):
            send_images([image], route)
        [partial] = [path for path in inbox.rglob("*") if path.is_file()]
        assert partial.parent.name == ".~tmp~"
        assert partial.stat().st_size > least_bytes

    replace_command(sshd, cut, "rrsync")
    send_images([image, tmp_path / "pruned.fits"], route)
    [arrived] = [path for path in inbox.rglob("*") if path.is_file()]
    assert (arrived.parent.name, arrived.read_bytes()) == ("images", image.read_bytes())


def test_a_limited_transfer_is_stopped_at_its_deadline(station, inbox, tmp_path):
    image = tmp_path / "FF.fits"
    image.write_bytes(random.Random(0).randbytes(1_000_000))
    change_settings(station / "station.toml", "sync", {"bandwidth_kb_s": 50})
    route = find_inbox(station, read_station_settings(station))
    with pytest.raises(OutOfTimeError):
        send_images([image], route, time.monotonic() + 2)
    assert not (inbox / "images" / image.name).exists()


def test_setup_prints_the_key_and_keeps_it(newcomer, sshd):
    path = newcomer / "station.toml"
    before = path.read_text() + "# Ask Bob.\n"
    path.write_text(before)
    command = "sync", "setup", newcomer, "--to", sshd.target[:-1]
    first = meteornet(*command, "--port", sshd.port)
    assert sshd.host_key in first.stderr
    assert "Warning" in first.stderr
    assert first.stdout == (newcomer / "ssh" / "key.pub").read_text()
    assert (newcomer / "ssh" / "key").stat().st_mode & 0o777 == 0o600
    assert tomllib.loads(path.read_text())["sync"] == {"to": sshd.target, "port": sshd.port}
    assert set(before.splitlines()) - set(path.read_text().splitlines()) == {
        '# to = ""',
        "# port = 22",
    }
    again = meteornet(*command)
    assert again.stdout == first.stdout
    assert "Warning" not in again.stderr


def test_setup_refuses_another_fingerprint(newcomer, sshd):
    before = (newcomer / "station.toml").read_text()
    for given, cause in ("SHA256:" + "A" * 43, "not the given"), ("MD5:00", "not a fingerprint"):
        with pytest.raises(MeteornetError, match=cause):
            set_up_sync(newcomer, sshd.target, port=sshd.port, host_key=given)
    with pytest.raises(MeteornetError, match="user@host:"):
        set_up_sync(newcomer, "central")
    assert (newcomer / "station.toml").read_text() == before
    assert not (newcomer / "ssh").exists()


def test_a_changed_host_key_is_refused_until_it_is_vouched_for(newcomer, inbox, tmp_path):
    with running_sshd(tmp_path / "old") as old:
        old.enrol(newcomer, inbox)
    with running_sshd(tmp_path / "new", old.port) as new:
        new.authorize((old.folder / "authorized_keys").read_text())
        with pytest.raises(MeteornetError, match="host key has changed"):
            push(newcomer)
        with pytest.raises(MeteornetError, match="not the pinned"):
            set_up_sync(newcomer, new.target)
        assert not list(inbox.iterdir())
        set_up_sync(newcomer, new.target, host_key=f"256 {new.host_key} root@central (ED25519)")
        assert push(newcomer).sent_batches == 1


@pytest.mark.parametrize(
    ("old", "new", "meaning"),
    [
        ("restrict", "# restrict", "refused the station's key"),
        ("rrsync", "PATH=/none rrsync", "no rsync or no rrsync"),
        ("XX0001", "XX0009", "no inbox for this key"),
        ("rrsync", "cat >/dev/null; true", "went silent"),
    ],
)
def test_a_fault_at_central_is_explained(station, sshd, old, new, meaning):
    replace_command(sshd, old, new)
    if "silent" in meaning:
        change_settings(station / "station.toml", "sync", {"timeout_s": 2})
    with pytest.raises(MeteornetError, match=meaning):
        push(station)


def test_an_unreachable_or_mute_host_is_given_up(station, sshd):
    with pytest.raises(MeteornetError, match="cannot be reached"):
        set_up_sync(station, sshd.target, port=free_port())
    with socket.create_server(("127.0.0.1", 0)) as mute:
        for port in free_port(), mute.getsockname()[1]:
            change_settings(station / "station.toml", "sync", {"port": port, "timeout_s": 1})
            with pytest.raises(MeteornetError, match="cannot be reached"):
                push(station)
    assert not list((station / "outbox").iterdir())
