import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from archive.images import add_image
from archive.pruning import prune as pruning
from archive.pruning import usage
from archive.pruning.pins import pin_event, unpin_event
from archive.pruning.prune import prune, prune_station
from archive.pruning.tidying import shrink_database
from archive.pruning.usage import storage_use
from central.folder import Central
from central.intake.ingest import ingest
from meteornet.cli import storage
from schemas.errors import MeteornetError
from schemas.records import Detection
from schemas.settings.central import CentralSettings
from sync.push import push
from tests import samples
from tests.seasons import folder_bytes, observe, run_season, small_station, write_image

MB = 1_000_000
_DIE = """
import os, sys
from archive.pruning.prune import prune_station
unlink, lives = os.unlink, iter(range(int(sys.argv[2]), -1, -1))
os.unlink = lambda path: unlink(path) or next(lives) or os.kill(os.getpid(), 9)
prune_station(sys.argv[1])
"""


@pytest.fixture
def station(tmp_path):
    with small_station(tmp_path / "station", 4 * MB) as archive:
        archive.db.execute("PRAGMA synchronous = OFF")
        yield archive


def there(paths):
    return [int(path.exists()) for path in paths]


def column(archive, sql):
    return [row[0] for row in archive.db.execute(sql)]


def was_pruned(archive, block_id):
    return block_id in column(archive, "SELECT block FROM pruned_images")


def heavy_blocks(indexes):
    found = (Detection(1, samples.points(count=60)),)
    return [replace(samples.block(index), detections=found) for index in indexes]


def test_with_room_nothing_goes(archive, monkeypatch):
    monkeypatch.setattr(usage, "free_bytes", lambda _: 50_000 * MB)
    path = observe(archive, 0)
    assert prune_station(archive.folder) == pruning.PruneReport()
    assert path.exists()


def test_leftovers_do_not_wait_for_a_shortage(archive, monkeypatch):
    monkeypatch.setattr(usage, "free_bytes", lambda _: 50_000 * MB)
    image, name = observe(archive, 0), ".0123456789abcdef.partial"
    paths = [image.with_name(name), archive.folder / f"{name}-journal", archive.folder / name]
    for path in paths:
        path.write_bytes(b"half")
    for path in paths[:2]:
        os.utime(path, (0, 0))
    prune_station(archive.folder)
    assert there([image, *paths]) == [1, 0, 0, 1]


def test_empty_sky_goes_first_in_order_of_arrival_whatever_the_clock_said(station):
    meteor, fireball = observe(station, 0, 1), observe(station, 1, flags=("fireball",))
    with_fr = observe(station, 2)
    add_image(station, samples.block(2).id, "FR", write_image(station, samples.block(2), "FR"))
    paths = [observe(station, index, size_bytes=MB) for index in (50, 47)]
    paths += [observe(station, 0, size_bytes=MB, start_s=100.0), observe(station, 9, size_bytes=MB)]
    prune(station.folder, ahead=False)
    assert there([meteor, fireball, with_fr, *paths]) == [1, 1, 1, 0, 0, 1, 1]
    assert [was_pruned(station, samples.block(n).id) for n in (50, 9, 99)] == [True, False, False]
    prune_station(station.folder)
    assert there(paths) == [0, 0, 0, 1]


def test_pinned_and_reduced_events_stay_with_the_blocks_they_run_into(station):
    crossing = (Detection(1, samples.points(first_frame=250)),)
    observe(station, 0, size_bytes=MB)
    station.store([replace(samples.block(0), detections=crossing)])
    for index in range(1, 6):
        observe(station, index, size_bytes=MB)
    ids = [samples.block(index).id for index in range(6)]
    assert pin_event(station.folder, f"FF_{ids[0]}_0000000.fits") == (ids[0],)
    picks = f'[{{"block": "{ids[4]}"}}]'
    station.db.execute("INSERT INTO reductions VALUES (?, 1, '', '{}', ?)", (ids[3], picks))
    assert prune_station(station.folder).short_bytes > 0
    assert column(station, "SELECT block FROM files") == [ids[n] for n in (0, 1, 3, 4)]
    assert unpin_event(station.folder, ids[0]) == (ids[0],)
    assert prune_station(station.folder).short_bytes == 0
    with pytest.raises(MeteornetError, match="no block of this station"):
        pin_event(station.folder, samples.block(77).id)


def test_every_class_of_our_files_goes_and_no_other(station):
    night = observe(station, 0).parent
    ours = [
        night / ".0123456789abcdef.partial",
        night / "FS_XX0001_20250812_230000_000_0000256_fieldsum.bin",
        night / "FF_XX0001_20250812_231000_000_0000512.fits",
        station.folder / "station.db.damaged-2025-08-12T220000",
        station.folder / "masks/until-2025-08-12T22-00-00.000000.png",
        station.folder / "outbox/0123456789abcdef_0_5_abc.batch",
    ]
    others = [night / "FF notes.txt", station.folder / "masks/mine.png", station.folder / "a.mp4"]
    for path in *ours, *others:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(bytes(3 * MB if path in others else 10))
        os.utime(path, (0, 0))
    report = prune_station(station.folder)
    assert (there(ours), there(others)) == ([0] * 6, [1] * 3)
    assert report.lost_blocks == 1 and report.short_bytes > 5 * MB
    assert len(column(station, "SELECT id FROM blocks")) == 1


def test_acknowledged_rows_go_first_space_returns_and_the_dry_run_says_the_same(station, tmp_path):
    with Central.create(tmp_path / "central", CentralSettings()) as central:
        station.store(heavy_blocks(range(500, 1000)))
        for _ in range(2):
            push(station.folder, tmp_path / "central")
            ingest(central)
        station.store(heavy_blocks(range(300)))
        image = observe(station, 2000, 1)
        foreseen = prune_station(station.folder, dry_run=True)
        assert image.exists() and len(column(station, "SELECT id FROM blocks")) == 801
        assert prune_station(station.folder) == foreseen
        assert [each.what for each in foreseen.pruned][1:] == ["acknowledged blocks"]
        assert folder_bytes(station.folder) < 3.2 * MB
        push(station.folder, tmp_path / "central")
        ingest(central)
        assert column(central, "SELECT count(*) FROM blocks") == [801]


@pytest.mark.parametrize("sealed", ["0", "(SELECT revision FROM archive)"])
def test_a_receipt_for_another_life_of_the_archive_acknowledges_nothing(station, sealed):
    station.store(heavy_blocks(range(900)))
    held = station.id if sealed == "0" else "0123456789abcdef"
    receipt = f'{{"held": {{"{held}": [[0, {station.revision}]]}}}}'
    station.db.execute(f"UPDATE sync SET receipt = ?, sealed_revision = {sealed}", (receipt,))
    report = prune_station(station.folder)
    assert report.lost_blocks == 900 - len(column(station, "SELECT id FROM blocks")) > 0
    losses = station.db.execute("SELECT block_count, detection_count FROM losses").fetchall()
    assert [tuple(row) for row in losses] == [(report.lost_blocks, report.lost_blocks)]
    assert folder_bytes(station.folder) < 4 * MB


def test_files_go_while_the_database_is_locked_and_the_next_run_mends_it(station, monkeypatch):
    monkeypatch.setattr(pruning, "_WAIT_MS", 1)
    paths = [observe(station, index, size_bytes=MB) for index in range(5)]
    with closing(sqlite3.connect(station.folder / "station.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "locked" in prune(station.folder, ahead=False).problems[0].cause
    assert there(paths) == [0, 0, 0, 1, 1]
    assert not prune_station(station.folder).problems
    assert column(station, "SELECT count(*) FROM files") == [sum(there(paths))]
    assert was_pruned(station, samples.block(0).id)


def test_a_full_disk_gives_up_its_ballast_before_the_database_is_opened(station, monkeypatch):
    prune_station(station.folder)
    ballast, seen, opened = station.folder / ".ballast", [], pruning.Archive
    assert ballast.exists()
    monkeypatch.setattr(pruning, "free_bytes", lambda _: 0)
    monkeypatch.setattr(pruning, "Archive", lambda f: seen.append(ballast.exists()) or opened(f))
    prune_station(station.folder)
    assert seen == [False] and ballast.exists()


def test_of_two_cameras_on_a_disk_neither_loses_a_meteor_to_the_others_empty_sky(
    tmp_path, monkeypatch
):
    def free_bytes(_):
        return 2_400 * MB - 100 * sum(each.stat().st_size for each in tmp_path.rglob("FF*"))

    monkeypatch.setattr(usage, "free_bytes", free_bytes)
    monkeypatch.setattr(pruning, "file_bytes", lambda path: 100 * usage.file_bytes(path))
    with small_station(tmp_path / "a") as old, small_station(tmp_path / "b", 0, "XX0002") as new:
        sky, meteors = [observe(old, index) for index in range(70)], []
        for index in range(30):
            meteors.append(observe(new, index, 1))
            for each in new, old:
                prune(each.folder, ahead=False)
            assert free_bytes(None) > 2_000 * MB
    assert all(there(meteors)) and 0 < sum(there(sky)) < 50


def test_images_on_another_mount_count_and_free_space_is_read_there(station, tmp_path, monkeypatch):
    (tmp_path / "disk").mkdir()
    (station.folder / "images").symlink_to(tmp_path / "disk")
    observe(station, 0, size_bytes=5 * MB)
    free = {tmp_path / "disk": 7}
    monkeypatch.setattr(usage, "free_bytes", lambda path: free[Path(path).resolve()])
    use = storage_use(station)
    assert use.free_bytes == 7 and use.used_bytes > 5 * MB


def test_old_problems_go_but_not_that_of_a_damaged_file_that_is_still_here(station):
    damaged = str(write_image(station, samples.block(0)))
    rows = [(damaged,), *((f"/elsewhere/{n}",) for n in range(1100))]
    station.db.executemany("INSERT INTO problems VALUES (?, 'bad', '')", rows)
    station.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    prune(station.folder, ahead=False)
    kept = column(station, "SELECT path FROM problems ORDER BY rowid")
    assert len(kept) == 1001 and kept[:2] == [damaged, "/elsewhere/100"]


def test_the_commands(station):
    paths = [observe(station, index, size_bytes=2 * MB) for index in range(2)]

    def run(command, *arguments):
        return CliRunner().invoke(command, [str(station.folder), *arguments]).output

    assert run(storage.pin, str(paths[0])) == f"Pinned {samples.block(0).id}.\n"
    assert run(storage.prune, "--dry-run").startswith("Would prune images of empty sky: 1 (2.0 MB)")
    assert there(paths) == [1, 1]
    assert run(storage.prune).startswith("Pruned images of empty sky: 1")
    assert there(paths) == [1, 0]
    assert "was not pinned" in run(storage.unpin, paths[1].name)


def test_a_season_under_a_small_quota_with_central_away_loses_nothing(tmp_path):
    # With a file of the owner's in it, the rows fill the rest of the quota in fewer nights.
    (tmp_path / "station").mkdir()
    (tmp_path / "station" / "holiday.mp4").write_bytes(bytes(MB))
    season = run_season(tmp_path, 24, range(8, 20), 2_400_000)
    assert season.peak_bytes <= 2_400_000
    assert season.at_central == season.made and season.lost_blocks == 0
    assert season.kept_blocks < season.made[0]


@pytest.mark.parametrize("survived", [0, 3])
def test_a_pruning_that_is_killed_leaves_no_ff_file_that_looks_new(station, survived):
    for index in range(4):
        block = samples.block(index)
        observe(station, index, 1, size_bytes=MB)
        add_image(station, block.id, "FR", write_image(station, block, "FR"))
    killed = subprocess.run(
        [sys.executable, "-c", _DIE, station.folder, str(survived)], check=False
    )
    assert killed.returncode == -9
    listed = {station.folder / path for path in column(station, "SELECT path FROM files")}
    assert set(station.folder.rglob("F[FR]_*")) < listed
    prune_station(station.folder)
    listed = {station.folder / path for path in column(station, "SELECT path FROM files")}
    assert set(station.folder.rglob("F[FR]_*")) == listed
    assert column(station, "SELECT count(*) FROM detections") == [4]


@pytest.mark.parametrize(
    ("free_mb", "unmeasured_mb", "goes"),
    [(100, 0, False), (700, 0, False), (999.9, 0, True), (499.9, 0, True), (497, 4, True)],
)
def test_on_a_full_disk_acknowledged_rows_go_only_if_that_helps(
    tmp_path, monkeypatch, free_mb, unmeasured_mb, goes
):
    with (
        small_station(tmp_path / "station", 0) as station,
        Central.create(tmp_path / "central", CentralSettings()) as central,
    ):
        station.store(heavy_blocks(range(100)))
        for _ in range(2):
            push(station.folder, tmp_path / "central")
            ingest(central)
        shrink_database(station)
        if unmeasured_mb:
            os.truncate(write_image(station, samples.block(500), "FF"), unmeasured_mb * MB)
        monkeypatch.setattr(usage, "free_bytes", lambda _: round(free_mb * MB))
        prune_station(station.folder)
        assert (len(column(station, "SELECT id FROM blocks")) < 100) == goes


def test_a_dry_run_does_not_count_an_image_twice(station, tmp_path):
    with Central.create(tmp_path / "central", CentralSettings()) as central:
        observe(station, 0, 1, size_bytes=5 * MB)
        for _ in range(2):
            push(station.folder, tmp_path / "central")
            ingest(central)
    (station.folder / "holiday.mp4").write_bytes(bytes(6 * MB))
    foreseen = prune_station(station.folder, dry_run=True)
    assert [each.what for each in foreseen.pruned] == ["images with detections"]
    assert prune_station(station.folder) == foreseen
