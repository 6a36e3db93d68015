import itertools
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from archive.store import Archive
from central.folder import Central
from central.intake.ingest import MOST_PROBLEMS, IngestReport, ingest
from central.members.admission import admit, waiting
from schemas.database import BATCH
from schemas.errors import MeteornetError
from schemas.progress import silent
from schemas.receipt import receipt_from_json
from schemas.settings.central import CentralSettings
from sync.batch import LARGEST_BATCH_BYTES, BatchName
from sync.ledger import MOST_SET_ASIDE
from sync.outbox import seal
from sync.push import push
from tests import samples
from tests.network import batches, make_station, measurements, measurements_at, store

KILLED_AT = """
import os, pathlib, sys
from central.folder import Central
from central.intake import batches, ingest
module = ingest if sys.argv[2] == "remove" else batches
step = getattr(module, sys.argv[2])
def fatal(*arguments):
    step(*arguments)
    os.kill(os.getpid(), 9)
setattr(module, sys.argv[2], fatal)
ingest.ingest(Central(pathlib.Path(sys.argv[1])))
"""


@pytest.fixture
def central(tmp_path):
    with Central.create(tmp_path / "central", CentralSettings()) as central:
        yield central


def seal_into(folder, station):
    """The path of one batch of all that is not in that folder yet."""
    covered = [BatchName.parse(path.name).span for path in batches(folder)]
    with Archive(station) as archive:
        [(name, _)] = seal(archive, folder, covered, silent)
    return folder / str(name)


def arrive(central, code):
    station = make_station(central.folder.parent / code, code)
    return seal_into(central.inbox / code, station)


def receipt(central, code="XX0001"):
    return receipt_from_json((central.inbox / code / "receipt.json").read_text())


def test_counts(central):
    assert ingest(central) == IngestReport()
    path = arrive(central, "XX0001")
    content = path.read_bytes()
    assert ingest(central) == IngestReport(batches=1, blocks=3, detections=3)
    path.write_bytes(content)
    assert ingest(central) == IngestReport(duplicates=1)
    assert not path.exists()


def test_matched_stars_travel_only_with_a_detection(tmp_path, central):
    station = make_station(tmp_path / "station", count=0)
    store(station, samples.block(0), samples.block(1, detections=0))
    seal_into(central.inbox / "XX0001", station)
    ingest(central)
    sql = "SELECT matched_count, json_array_length(stars), residual_px FROM calibrations"
    assert [tuple(row) for row in central.db.execute(sql)] == [(1, 1, 0.224), (1, 0, 0.224)]


def test_any_order_and_any_repeats_give_the_same_rows(tmp_path):
    station = make_station(tmp_path / "station")
    sealed = [seal_into(tmp_path / "sealed", station)]
    for detections in (3, 0):
        settings = station / "station.toml"
        settings.write_text(settings.read_text().replace("200.", "200.1"))
        store(station, samples.block(1, detections=detections))
        sealed.append(seal_into(tmp_path / "sealed", station))
    for number, order in enumerate(itertools.permutations(sealed)):
        with Central.create(tmp_path / f"central{number}", CentralSettings()) as central:
            (central.inbox / "XX0001").mkdir()
            for path in (*order, order[0]):
                shutil.copy(path, central.inbox / "XX0001")
                ingest(central)
            assert measurements(central.db) == measurements_at(station)
            assert [len(spans) for spans in receipt(central).held.values()] == [1]


def replace_with(make):
    return lambda path: (path.unlink(), make(path))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: os.truncate(path, 0), "cut short"),
        (lambda path: path.write_bytes(path.read_bytes()[::-1]), "altered"),
        (lambda path: os.truncate(path, LARGEST_BATCH_BYTES + 1), "over the limit"),
        (lambda path: path.rename(path.with_name("\x1b[2J\udcff.batch")), "not the name"),
        (lambda path: path.rename(path.with_name("é" * 124 + ".batch")), "not the name"),
        (replace_with(lambda path: path.symlink_to("../../central.toml")), "not a plain file"),
        (replace_with(lambda path: path.symlink_to("../XX0002")), "not a plain file"),
        (replace_with(lambda path: (path / "a" / "b").mkdir(parents=True)), "not a plain file"),
        (replace_with(os.mkfifo), "not a plain file"),
    ],
)
def test_a_spoilt_file_is_set_aside_and_blocks_nobody(central, spoil, reason):
    spoil(arrive(central, "XX0001"))
    arrive(central, "XX0002")
    report = ingest(central)
    [problem], [entry] = report.problems, receipt(central).set_aside
    assert reason in problem.cause and str(problem).isprintable()
    assert (entry.reason, entry.lasting, receipt(central).refused) == (problem.cause, False, {})
    assert report.blocks == 3
    assert (central.folder / "central.toml").exists()
    assert ingest(central) == IngestReport()


def test_the_sender_is_known_from_the_inbox(central, tmp_path):
    path = seal_into(central.inbox / "XX0001", make_station(tmp_path / "other", "XX0002"))
    content, name = path.read_bytes(), BatchName.parse(path.name)
    [problem] = ingest(central).problems
    assert problem.cause == "it holds data of 'XX0002', but came to the inbox of XX0001"
    assert measurements(central.db) == ([], [])
    assert receipt(central).refused == {name.archive: [name.span]}
    assert [kept.read_bytes() for kept in batches(central.folder / "set-aside/XX0001")] == [content]


def test_what_is_set_aside_is_bounded(central):
    inbox = arrive(central, "XX0001").parent
    for number in range(MOST_SET_ASIDE + 5):
        (inbox / f"{number}.batch").write_text("rubbish")
    assert len(ingest(central).problems) == MOST_SET_ASIDE + 5
    assert len(receipt(central).set_aside) == MOST_SET_ASIDE
    assert len(batches(central.folder / "set-aside/XX0001")) == MOST_SET_ASIDE


def test_other_files_are_left_alone(central):
    path = arrive(central, "XX0001")
    others = [path.rename(path.with_name(f".{path.name}")), central.inbox / "README"]
    others[1].touch()
    (central.inbox / "not a code").mkdir()
    [problem] = ingest(central).problems
    assert "not a station code" in problem.cause
    assert all(other.exists() for other in others)


@pytest.mark.parametrize(
    "make",
    [
        lambda path: path.symlink_to("../../central.toml"),
        lambda path: path.symlink_to("../.."),
        lambda path: (path / "inside").mkdir(parents=True),
        os.mkfifo,
    ],
)
def test_the_receipt_replaces_whatever_has_its_name(central, make):
    settings = (central.folder / "central.toml").read_text()
    make(arrive(central, "XX0001").with_name("receipt.json"))
    assert ingest(central).problems == ()
    assert receipt(central).held
    assert (central.folder / "central.toml").read_text() == settings


@pytest.mark.parametrize("step", ["write_block", "read_upload", "remove"])
def test_the_next_run_completes_a_killed_one(central, step):
    arrive(central, "XX0001")
    killed = subprocess.run([sys.executable, "-c", KILLED_AT, central.folder, step])
    assert killed.returncode == -signal.SIGKILL
    assert len(measurements(central.db)[1]) == (3 if step == "remove" else 0)
    assert ingest(central).problems == ()
    assert measurements(central.db) == measurements_at(central.folder.parent / "XX0001")
    assert receipt(central).held


def test_cameras_wait_until_they_are_admitted(central):
    arrive(central, "XX0002")
    arrive(central, "XX0001")
    ingest(central)
    with pytest.raises(MeteornetError, match="not a station code"):
        admit(central, ["XX0001", "a/b"])
    assert waiting(central) == ["XX0001", "XX0002"]
    assert admit(central, ["XX0001", "XX0009"]) == ["XX0001", "XX0009"]
    assert waiting(central) == ["XX0002"]
    changes = central.db.total_changes
    assert admit(central, ["XX0001"]) == []
    assert central.db.total_changes == changes


def test_the_receipt_tells_the_standing(central):
    arrive(central, "XX0001")
    ingest(central)
    assert receipt(central).standing == "waiting"
    admit(central, ["XX0001"])
    ingest(central)
    assert receipt(central).standing == "admitted"


@pytest.mark.parametrize("spoilt", [b"", b"[]", b'{"station": "XX0001"}', b"\xff{"])
def test_a_spoilt_receipt_is_written_again(central, spoilt):
    path = arrive(central, "XX0001").with_name("receipt.json")
    ingest(central)
    whole = path.read_bytes()
    path.write_bytes(spoilt)
    assert ingest(central) == IngestReport()
    assert path.read_bytes() == whole


def test_a_receipt_is_written_again_only_when_its_news_changes(central):
    path = arrive(central, "XX0001").with_name("receipt.json")
    ingest(central)
    central.db.execute("INSERT INTO outcomes SELECT id, NULL, 'alone', NULL FROM detections")
    ingest(central)
    before, inode = receipt(central), path.stat().st_ino
    ingest(central)
    assert (len(before.outcomes), path.stat().st_ino) == (3, inode)
    sql = "UPDATE outcomes SET reason = 'other' WHERE detection = ?"
    central.db.execute(sql, (before.outcomes[0].detection,))
    ingest(central)
    assert [each.reason for each in receipt(central).outcomes] == ["alone", "alone", "other"]
    path.with_name(f"{before.outcomes_upto}.heard").touch()
    ingest(central)
    assert [each.reason for each in receipt(central).outcomes] == ["other"]


def test_a_batch_of_an_older_version_is_brought_up_to_date(central, tmp_path, monkeypatch):
    arrive(central, "XX0001")
    (tmp_path / "step_2.sql").write_text("UPDATE blocks SET star_count = star_count + 1;")
    later = replace(BATCH, steps=(*BATCH.steps, (str(tmp_path / "step_2"),)))
    monkeypatch.setattr("sync.batch.BATCH", later)
    assert ingest(central).problems == ()
    assert [row[0] for row in central.db.execute("SELECT star_count FROM blocks")] == [81] * 3


@pytest.mark.parametrize(
    ("limit", "value"), [("LITTER_BYTES", 25), ("LITTER_FILES", 5), ("LITTER_AGE_S", -60)]
)
def test_litter_is_cleared_when_there_is_too_much_or_it_is_old(central, monkeypatch, limit, value):
    inbox = arrive(central, "XX0001").parent
    for place in inbox, inbox / "images":
        (place / ".~tmp~/deep").mkdir(parents=True)
        for name in ".~tmp~/deep/a", ".~tmp~/b", ".c", ".d":
            (place / name).write_text("ten bytes.")
    (inbox / "link").symlink_to(central.folder)
    assert ingest(central).blocks == 3
    assert (inbox / ".~tmp~/b").exists()
    monkeypatch.setattr(f"sync.litter.{limit}", value)
    assert ingest(central).problems == ()
    assert sorted(path.name for path in inbox.rglob("*")) == ["images", "receipt.json"]
    assert (central.folder / "central.toml").exists()


def test_a_flood_is_deleted_unread_and_real_batches_come_again(central, tmp_path):
    push(make_station(tmp_path / "station"), central.folder)
    for number in range(2 * MOST_PROBLEMS):
        (central.inbox / f"XX0001/-{number}.batch").mkdir()
    assert len(ingest(central).problems) == MOST_PROBLEMS
    assert batches(central.inbox / "XX0001") == []
    push(tmp_path / "station", central.folder)
    assert ingest(central).blocks == 3


def test_each_station_gets_its_turn(central, monkeypatch):
    monkeypatch.setattr("central.intake.ingest.TURN_S", -1)
    for number in range(3):
        (central.inbox / f"XX0001/{number}.batch").mkdir(parents=True)
    arrive(central, "XX0002")
    assert ingest(central).blocks == 3
    assert len(batches(central.inbox / "XX0001")) == 2


def test_a_full_database_loses_nothing_and_sets_nothing_aside(central, tmp_path):
    path = seal_into(central.inbox / "XX0001", make_station(tmp_path / "station", count=100))
    central.db.execute("PRAGMA max_page_count = 1")
    with pytest.raises(MeteornetError, match="full"):
        ingest(central)
    assert path.exists() and not receipt(central).held and not receipt(central).set_aside
    central.db.execute("PRAGMA max_page_count = 1000000")
    assert ingest(central) == IngestReport(batches=1, blocks=100, detections=100)


def test_a_restored_central_takes_back_its_newer_receipts(central, tmp_path):
    station = make_station(tmp_path / "station")
    with closing(sqlite3.connect(":memory:")) as backup:
        central.db.backup(backup)
        for _ in range(2):
            push(station, central.folder)
            ingest(central)
        assert receipt(central).held and not batches(station / "outbox")
        backup.backup(central.db)
    assert ingest(central) == IngestReport() and not receipt(central).held
    push(station, central.folder)
    ingest(central)
    assert measurements(central.db) == measurements_at(station)


def test_what_killed_writes_left_at_central_goes_after_an_hour(central):
    name, aside = ".0123456789abcdef.partial", central.folder / "set-aside"
    old = [central.folder / f"{name}-journal", aside / name, aside / "XX0001" / name]
    kept = [central.folder / ".notes.partial", central.folder / name]
    (aside / "XX0001").mkdir(parents=True)
    for path in *old, *kept:
        path.write_bytes(b"half")
    for path in *old, kept[0]:
        os.utime(path, (0, 0))
    ingest(central)
    assert [path for path in (*old, *kept) if path.exists()] == kept
