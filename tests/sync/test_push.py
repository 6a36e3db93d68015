import json
import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import sync.ledger
import sync.outbox
from archive.store import Archive
from central.folder import Central
from central.intake.ingest import ingest
from schemas.errors import FileError, MeteornetError
from schemas.settings.central import CentralSettings
from schemas.settings.editing import change_settings
from sync.push import push
from tests import samples
from tests.network import batches, make_station, measurements, measurements_at, store


@pytest.fixture
def central(tmp_path):
    with Central.create(tmp_path / "central", CentralSettings()) as central:
        yield central


@pytest.fixture
def station(tmp_path):
    return make_station(tmp_path / "station")


@pytest.fixture
def inbox(central):
    (central.inbox / "XX0001").mkdir()
    return central.inbox / "XX0001"


def exchange(station, central):
    report = push(station, str(central.folder))
    ingest(central)
    return report


def test_there_and_back(station, central, inbox):
    first = push(station, str(central.folder))
    assert (first.sealed_blocks, first.sent_batches, first.waiting_batches) == (3, 1, 1)
    assert first.sent_bytes == batches(inbox)[0].stat().st_size
    again = exchange(station, central)
    assert (again.sealed_batches, again.sent_batches, again.waiting_batches) == (0, 0, 1)
    assert measurements(central.db) == measurements_at(station)

    last = exchange(station, central)
    assert (last.acknowledged_batches, last.sealed_batches, last.waiting_batches) == (1, 0, 0)
    assert batches(station / "outbox") == batches(inbox) == []
    with Archive(station) as archive:
        spans = archive.db.execute("SELECT * FROM acknowledged")
        assert list(map(tuple, spans)) == [(0, archive.revision)]


def test_only_changes_travel(station, central):
    exchange(station, central)
    store(station, samples.block(1, detections=0), samples.block(7))
    assert exchange(station, central).sealed_blocks == 2
    settings = station / "station.toml"
    settings.write_text(settings.read_text().replace("200.0", "210.0"))
    assert exchange(station, central).sealed_blocks == 0
    assert measurements(central.db) == measurements_at(station)
    assert central.db.execute("SELECT elevation_m FROM cameras").fetchone()[0] == 210


def test_a_backlog_is_split(tmp_path, central, monkeypatch):
    monkeypatch.setattr(sync.outbox, "FULL_BATCH_BYTES", 5000)
    station = make_station(tmp_path / "station", count=10)
    assert exchange(station, central).sealed_batches == 5
    assert measurements(central.db) == measurements_at(station)
    assert exchange(station, central).acknowledged_batches == 5


def test_a_lost_span_whose_blocks_were_all_revised_is_closed(station, central, inbox):
    push(station, str(central.folder))
    [name] = [path.name for path in batches(inbox)]
    store(station, *(samples.block(index, detections=2) for index in range(3)))
    push(station, str(central.folder))
    (inbox / name).unlink()
    (station / "outbox" / name).unlink()
    ingest(central)
    report = exchange(station, central)
    assert (report.sealed_batches, report.sealed_blocks) == (1, 0)
    assert measurements(central.db) == measurements_at(station)
    assert central.db.execute("SELECT count(*) FROM spans").fetchone()[0] == 1


def test_a_batch_damaged_on_the_way_is_sent_again(station, central, inbox):
    push(station, str(central.folder))
    os.truncate(batches(inbox)[0], 100)
    ingest(central)
    report = exchange(station, central)
    assert "cut short" in report.problems[0].cause
    assert measurements(central.db) == measurements_at(station)
    assert exchange(station, central).problems == ()


def test_a_batch_damaged_in_the_outbox_is_sealed_again(station, central, inbox):
    push(station, str(central.folder))
    batches(inbox)[0].unlink()
    os.truncate(batches(station / "outbox")[0], 100)
    (station / "outbox" / ".00.partial").touch()
    assert exchange(station, central).sealed_blocks == 3
    assert measurements(central.db) == measurements_at(station)
    assert len(list((station / "outbox").iterdir())) == 1


def test_a_bad_block_is_refused_alone_and_once_for_each_version(station, central, monkeypatch):
    store(station, replace(samples.block(3), star_count=-1), samples.block(4))
    exchange(station, central)
    assert central.db.execute("SELECT count(*) FROM blocks").fetchone()[0] == 4
    report = exchange(station, central)
    assert "star_count is -1" in report.problems[0].cause
    assert (report.acknowledged_batches, report.waiting_batches) == (2, 0)
    with Archive(station) as archive:
        assert archive.db.execute("SELECT lasting FROM set_aside").fetchone()[0] == 1
        assert archive.db.execute("SELECT count(*) FROM acknowledged").fetchone()[0] == 2

    monkeypatch.setattr(sync.ledger, "SOFTWARE", "meteornet 99")
    ingest(central)
    assert [exchange(station, central).sent_batches for _ in range(2)] == [1, 0]


def test_a_restored_central_gets_back_what_it_lost(station, central):
    exchange(station, central)
    with closing(sqlite3.connect(":memory:")) as backup:
        central.db.backup(backup)
        store(station, samples.block(5))
        exchange(station, central)
        assert exchange(station, central).waiting_batches == 0
        backup.backup(central.db)
    ingest(central)
    assert exchange(station, central).sealed_blocks == 1
    assert measurements(central.db) == measurements_at(station)


def test_a_new_central_gets_everything(station, central, tmp_path):
    exchange(station, central)
    exchange(station, central)
    with Central.create(tmp_path / "other", CentralSettings()) as other:
        exchange(station, other)
        assert measurements(other.db) == measurements_at(station)


def test_a_reimaged_station_adds_to_what_central_has(station, central):
    exchange(station, central)
    shutil.rmtree(station)
    store(make_station(station, count=0), samples.block(2, detections=2))
    exchange(station, central)
    assert [len(rows.detections) for rows, _ in measurements(central.db)[1]] == [1, 1, 2]


def test_a_reimaged_station_with_a_slow_clock_still_corrects(station, central, monkeypatch):
    exchange(station, central)
    shutil.rmtree(station)
    monkeypatch.setattr("archive.store.time.time_ns", lambda: 0)
    store(make_station(station, count=0), samples.block(2, detections=2))
    exchange(station, central)
    store(station, samples.block(1, detections=3))
    assert exchange(station, central).sealed_blocks == 1
    assert [len(rows.detections) for rows, _ in measurements(central.db)[1]] == [1, 3, 2]
    assert measurements(central.db)[0] == measurements_at(station)[0]


@pytest.mark.parametrize("images", ["none", "thumbnails", "detections"])
def test_a_large_archive_costs_a_push_no_more(tmp_path, central, monkeypatch, images):
    def database_steps(code, count):
        station, steps = make_station(tmp_path / code, code, count), []
        change_settings(station / "station.toml", "sync", {"images": images})
        exchange(station, central)
        store(station, samples.block(count, code))
        archive = Archive(station)
        archive.db.set_progress_handler(lambda: steps.append(1), 1)
        monkeypatch.setattr("sync.push.Archive", lambda _: archive)
        assert push(station, central.folder).sealed_blocks == 1
        monkeypatch.undo()
        return len(steps)

    assert database_steps("XX0002", 300) < 1.1 * database_steps("XX0001", 3)


def test_a_station_restored_with_no_clock_loses_nothing(station, central, tmp_path, monkeypatch):
    shutil.copytree(station, tmp_path / "backup")
    store(station, samples.block(5))
    exchange(station, central)
    monkeypatch.setattr("archive.store.time.time_ns", lambda: 0)
    store(tmp_path / "backup", samples.block(6))
    exchange(tmp_path / "backup", central)
    assert len(measurements(central.db)[1]) == 5
    assert exchange(tmp_path / "backup", central).waiting_batches == 0


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "not a receipt"), ('{"format": 2}', "upgrade meteornet")]
)
def test_an_unreadable_receipt_is_named_and_the_push_goes_on(station, central, inbox, text, cause):
    exchange(station, central)
    exchange(station, central)
    (inbox / "receipt.json").write_text(text)
    store(station, samples.block(5))
    report = push(station, str(central.folder))
    assert cause in report.problems[0].cause
    assert (report.sealed_blocks, report.sent_batches) == (1, 1)


def test_a_receipt_may_have_later_fields_but_not_another_station(station, central, inbox):
    exchange(station, central)
    path = inbox / "receipt.json"
    receipt = json.loads(path.read_text())
    path.write_text(json.dumps(receipt | {"station": "XX0002"}))
    with pytest.raises(FileError, match="the inbox of 'XX0002'"):
        push(station, str(central.folder))
    path.write_text(json.dumps(receipt | {"image_requests": [1]}), encoding="utf-16")
    assert push(station, str(central.folder)).acknowledged_batches == 1


@pytest.mark.parametrize("name", ["my Žďár", "-e", "a:b", "me@home:x", "[a]*? $HOME 'q' \\"])
def test_awkward_folder_names(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    station = make_station(Path(f"{name} station"))
    with Central.create(Path(name), CentralSettings()) as central:
        exchange(station, central)
        assert measurements(central.db) == measurements_at(station)


def test_a_target_that_is_not_central_is_left_alone(station, tmp_path):
    with pytest.raises(FileError, match="not a central folder"):
        push(station, str(tmp_path / "typo"))
    assert not (tmp_path / "typo").exists()


def test_without_rsync(station, central, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(MeteornetError, match="rsync is not installed"):
        push(station, str(central.folder))


def test_one_push_at_a_time_for_each_station(station, central):
    with sync.outbox.locked_outbox(station), pytest.raises(FileError, match="another push"):
        push(station, str(central.folder))


def test_stations_push_from_threads(tmp_path, central):
    stations = [make_station(tmp_path / f"XX{n}", f"XX{n}") for n in range(6)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda station: push(station, str(central.folder)), stations))
    assert ingest(central).blocks == 18
