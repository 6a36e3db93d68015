import sqlite3
import threading
import time
from contextlib import closing, contextmanager

import pytest

import meteornet
from station.processing import follow, measurer
from tests.stations import blocks, column, make_station, streak, write_block


@pytest.fixture
def station(tmp_path, monkeypatch):
    monkeypatch.setattr(follow, "_POLL_S", 0.02)
    monkeypatch.setattr(follow, "_RETRY_S", 0.05)
    monkeypatch.setattr("schemas.database._BUSY_TIMEOUT_S", 0.05)
    return make_station(tmp_path)


def night(station):
    return station / "images" / "2024-12-13"


@contextmanager
def following(station):
    stop = threading.Event()
    thread = threading.Thread(target=follow.follow, args=(station, stop))
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("it never happened")


def test_what_was_left_and_what_arrives_is_measured(station):
    write_block(night(station), 0, streak(0))
    with following(station):
        write_block(night(station), 1, streak(1, frame=250))
        wait_until(lambda: blocks(station))
        write_block(night(station), 2, streak(1, frame=250))
    assert column(station, "SELECT point_count FROM detections ORDER BY id") == [13, 13]
    assert len(blocks(station)) == 3


def test_a_locked_database_is_waited_for(station, caplog):
    for n in range(2):
        write_block(night(station), n, streak(n))
    with closing(sqlite3.connect(station / "station.db", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with following(station):
            wait_until(lambda: "database is locked" in caplog.text)
            other.rollback()
    assert len(blocks(station)) == 2
    assert not list(station.glob("*damaged*"))


@pytest.mark.parametrize("damaged", [slice(0, 100), slice(68, 72), slice(8192, None)])
def test_a_ruined_database_is_set_aside_and_rebuilt_with_its_plate(station, damaged, caplog):
    write_block(night(station), 0, streak())
    meteornet.process_files(station)
    content = bytearray((station / "station.db").read_bytes())
    content[damaged] = b"\xaa" * len(content[damaged])
    (station / "station.db").write_bytes(content)
    with following(station):
        wait_until(lambda: "being rebuilt" in caplog.text)
    assert [path.read_bytes() for path in station.glob("station.db.damaged-*[0-9]")] == [content]
    assert column(station, "SELECT failure FROM calibrations") == [None]


def test_a_picture_that_sets_off_a_bug_blocks_no_others(station, monkeypatch):
    real = measurer.detect

    def faulty(ff, *rest):
        return real(ff, *rest) if ff.name.start_s % 100 else 1 / 0

    monkeypatch.setattr(measurer, "detect", faulty)
    paths = [write_block(night(station), n) for n in range(3)]
    with following(station):
        pass
    assert (len(blocks(station)), column(station, "SELECT path FROM problems")) == (
        2,
        [str(paths[0])],
    )
