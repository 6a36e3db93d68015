"""Scheduled pushes, and the order in which things travel."""

import math
import random
import time

import pytest

import sync.outbox
import sync.push
import sync.transport
from archive.store import Archive
from central.setup import init_central
from schemas.errors import FileError, MeteornetError
from schemas.settings.editing import change_settings
from schemas.settings.sync import SyncSettings
from sync.push import push
from sync.schedule import LONGEST_WAIT_S, window_left_s
from tests import samples
from tests.network import batches, make_station, store
from tests.stations import column

HOUR_S = 3600
MIDNIGHT_S = 20_000 * 24 * HOUR_S


@pytest.fixture
def station(tmp_path):
    init_central(tmp_path / "central")
    station = make_station(tmp_path / "station")
    configure(station, to="../central")
    return station


@pytest.fixture
def inbox(tmp_path):
    return tmp_path / "central" / "inbox" / "XX0001"


@pytest.fixture
def set_clock(monkeypatch):
    """It runs on from the time that it is set to."""

    def set_to(time_s):
        offset_s = time_s - time.monotonic()
        monkeypatch.setattr(time, "time", lambda: offset_s + time.monotonic())

    return set_to


@pytest.fixture
def images(tmp_path, monkeypatch):
    """The files that are due, until they are noted as sent."""
    due = [tmp_path / f"FF_{number}.fits" for number in range(5)]
    for path in due:
        path.write_bytes(random.Random(0).randbytes(100_000))
    monkeypatch.setattr(sync.push, "images_due", lambda *_: due.copy())
    monkeypatch.setattr(sync.push, "note_sent", lambda _, paths: [due.remove(p) for p in paths])
    return due


def configure(station, **values):
    change_settings(station / "station.toml", "sync", values)


@pytest.mark.parametrize(
    ("window", "hour", "left_h"),
    [
        ("", 3, math.inf),
        ("00:00-24:00", 3, math.inf),
        ("9:00 - 17:30", 9, 8.5),
        ("9:00 - 17:30", 17.5, 0),
        ("22:00-06:00", 23, 7),
        ("22:00-06:00", 5, 1),
        ("22:00-06:00", 12, 0),
    ],
)
def test_windows(window, hour, left_h):
    now_s = MIDNIGHT_S + hour * HOUR_S
    assert window_left_s(SyncSettings(window_utc=window), now_s) == left_h * HOUR_S


def test_a_window_that_is_no_window(station):
    configure(station, window_utc="25:00-3")
    with pytest.raises(FileError, match=r"station.toml: sync: the window_utc"):
        push(station)


def test_only_a_scheduled_push_keeps_to_the_window(station, set_clock):
    configure(station, window_utc="22:00-06:00")
    set_clock(MIDNIGHT_S + 12 * HOUR_S)
    assert "22:00-06:00" in push(station, scheduled=True).put_off
    assert push(station).sent_batches == 1


def test_a_slow_transfer_stops_as_the_window_closes(station, images, set_clock):
    configure(station, window_utc="22:00-24:00", bandwidth_kb_s=5)
    set_clock(MIDNIGHT_S - 2)
    assert "closed" in push(station, scheduled=True).put_off
    assert len(images) == 5
    assert column(station, "SELECT failures FROM sync") == [0]


def test_the_wait_doubles_and_survives_a_wrong_clock(station, set_clock):
    def tries(**how):
        try:
            return not push(station, "nowhere", **how).put_off
        except MeteornetError:
            return True

    now_s = MIDNIGHT_S
    for full_s in 600, 1200, 2400, 4800, 9600, LONGEST_WAIT_S, LONGEST_WAIT_S:
        set_clock(now_s)
        assert tries(scheduled=True)
        set_clock(now_s + 0.4 * full_s)
        assert not tries(scheduled=True)
        now_s += 1.1 * full_s
    assert tries()
    set_clock(0)
    assert tries(scheduled=True)
    assert column(station, "SELECT failures FROM sync") == [9]
    assert "not a central folder" in push(station, scheduled=True).put_off
    push(station)
    with Archive(station) as archive:
        row = archive.db.execute("SELECT failures, failure, next_try_utc FROM sync").fetchone()
    assert tuple(row) == (0, None, None)


def test_a_busy_outbox_is_no_failure(station):
    with sync.outbox.locked_outbox(station):
        assert push(station, scheduled=True).put_off
    assert push(station, scheduled=True).sent_batches == 1


def test_a_central_that_never_answers_gets_few_batches(station, inbox, set_clock, monkeypatch):
    monkeypatch.setattr(sync.outbox, "CROWDED_BATCHES", 2)
    set_clock(time.time() + 60)
    for index in range(10, 15):
        store(station, samples.block(index))
        push(station, scheduled=True)
    assert len(batches(inbox)) == 2
    set_clock(time.time() + 7 * HOUR_S)
    assert push(station, scheduled=True).sealed_blocks == 3


def test_new_measurements_overtake_images(station, inbox, images, monkeypatch):
    def measure_meanwhile(stage, *_):
        if stage == "Sending images":
            batch_counts.append(len(batches(inbox)))
            store(station, samples.block(10 + len(batch_counts)))

    batch_counts = []
    monkeypatch.setattr(sync.transport, "GROUP_FILES", 2)
    monkeypatch.setattr(sync.push, "IMAGE_TURN_S", 0)
    images[4].unlink()
    assert push(station, progress=measure_meanwhile).sent_images == 4
    assert batch_counts == [1, 2, 3]
    assert len(list((inbox / "images").iterdir())) == 4
    assert images == []


def test_a_push_with_no_target_leaves_no_failure_behind(tmp_path):
    station = make_station(tmp_path / "alone")
    with pytest.raises(FileError, match="it has no target"):
        push(station)
    assert column(station, "SELECT failures FROM sync") == [0]
