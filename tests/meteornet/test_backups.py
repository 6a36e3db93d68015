import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import meteornet
from archive.store import Archive
from tests import commands, samples
from tests.central.test_job import EAST, NORTH, TRUTH, WEST, Network
from tests.stations import blocks, make_station, streak, write_block


@pytest.fixture
def station(tmp_path):
    station = make_station(tmp_path / "my station")
    for n, sources in (0, [streak()]), (5, []):
        write_block(tmp_path / "FF", n, *sources)
    meteornet.process_files(station, tmp_path / "FF")
    return station


@pytest.fixture
def network(tmp_path):
    network = Network(tmp_path / "network")
    network.see(TRUTH, WEST, NORTH)
    network.run()
    return network


def troubles(verification):
    return {each.subject: each.text for each in verification.findings if each.level != "ok"}


def change(path, sql):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(sql)


def test_a_backup_of_an_archive_in_use_is_a_whole_station(station, tmp_path):
    with Archive(station) as archive:
        archive.store([samples.block(9)])
        assert (station / "station.db-wal").stat().st_size
        backup = meteornet.backup_station(station, tmp_path / "usb").path
    assert backup.stat().st_mode & 0o777 == 0o700
    assert troubles(meteornet.verify_station(backup)) == {}
    subprocess.run(["sha256sum", "-c", f"{backup}.sha256"], cwd=backup.parent, check=True)
    restored = shutil.copytree(backup, tmp_path / "restored")
    assert blocks(restored) == blocks(station)
    [image] = restored.glob("images/*/FF*")
    assert blocks(station)[0].id in image.name
    assert meteornet.process_files(restored).blocks == 0


@pytest.mark.parametrize("running", [False, True])
def test_a_card_that_has_turned_read_only_can_be_rescued(station, tmp_path, running):
    # Root can write anywhere, until it gives that up.
    humble = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    card = tmp_path / "card"
    with Archive(station) as archive:
        archive.store([samples.block(9)])
        if not running:
            archive.db.close()
        shutil.copytree(station, card)
    subprocess.run(["chmod", "-R", "a-w", card], check=True)
    command = [*humble, sys.executable, "-m", "meteornet", "station"]
    status = subprocess.run([*command, "status", card], capture_output=True, text=True)
    assert status.returncode == 2 and "nothing can be written" in status.stdout
    subprocess.run([*command, "backup", card, "--out", tmp_path / "usb"], check=True)
    assert blocks(next(tmp_path.glob("usb/*/"))) == blocks(station)


def test_old_backups_make_way_and_images_are_shared(station, tmp_path):
    out = tmp_path / "usb"
    (out / "XX0001_mine").mkdir(parents=True)
    first, second = (meteornet.backup_station(station, out).path for _ in range(2))
    said = commands.meteornet("station", "backup", station, "--out", out, "--keep", 2).stdout
    assert "Removed 1 old backup" in said
    assert (first.exists(), (out / "XX0001_mine").exists(), len([*out.iterdir()])) == (
        False,
        True,
        5,
    )
    assert next(second.glob("images/*/FF*")).stat().st_nlink == 2


def test_a_damaged_archive_does_not_push_out_a_good_backup(station, tmp_path):
    good = meteornet.backup_station(station, tmp_path / "usb").path
    with (station / "station.db").open("r+b") as file:
        file.seek(3 * 4096)
        file.write(b"\xff" * 4096 * 4)
    with pytest.raises(meteornet.FileError, match=r"station\.db: .*(damaged|malformed)"):
        meteornet.backup_station(station, tmp_path / "usb", keep=1)
    assert sorted(path.name for path in good.parent.iterdir()) == [good.name, f"{good.name}.sha256"]
    assert "database" in commands.meteornet("station", "verify", station, status=2).stdout


def test_a_backup_inside_the_folder_is_refused(station):
    with pytest.raises(meteornet.FileError, match="would be lost with it"):
        meteornet.backup_station(station, station / "backups")


def test_verify_names_what_is_wrong(station, tmp_path):
    backup = meteornet.backup_station(station, tmp_path / "usb").path
    next(backup.glob("images/*/FF*")).unlink()
    (backup / "mask.png").write_text("no picture")
    change(backup / "station.db", "UPDATE detections SET points = '[[1]]'")
    found = troubles(meteornet.verify_station(backup))
    assert sorted(found) == ["backup", "images", "measurements", "settings"]
    assert "station.db is missing, or has changed" in found["backup"]
    assert blocks(station)[0].id in found["measurements"]
    assert "mask.png" in found["settings"]


def test_a_restored_central_keeps_its_ids_and_gets_back_what_came_later(network, tmp_path):
    [before] = network.orbits()
    subprocess.run(
        ["ssh-keygen", "-q", "-N", "", "-t", "ed25519", "-f", tmp_path / "k"], check=True
    )
    meteornet.register_station(network.central, "XX0009", tmp_path / "k.pub", host_keys=tmp_path)
    commands.meteornet("central", "backup", network.central, "--out", tmp_path / "usb")
    network.see(TRUTH, EAST)
    network.run()
    meteornet.push(network.folder / EAST.code, network.central)
    shutil.rmtree(network.central)
    [backup] = (tmp_path / "usb").glob("central_*/")
    commands.meteornet("central", "verify", backup)
    shutil.copytree(backup, network.central)
    assert network.run().published == 1
    assert (network.central / "inbox" / "XX0009" / "receipt.json").exists()
    network.send(EAST, [])
    network.run()
    [after] = network.orbits()
    assert (after["id"], after["camera_count"]) == (before["id"], 3)
    assert troubles(meteornet.verify_central(network.central)) == {}


def test_verify_compares_the_public_file_with_central(network):
    change(network.central / "central.db", "UPDATE events SET rejection = 'by hand'")
    change(network.central / "central.db", "DELETE FROM unpublished")
    assert "should not be" in troubles(meteornet.verify_central(network.central))["orbits"]
