import threading

import numpy as np

import meteornet
from archive.pruning import usage, watch
from schemas.formats.ff import read_ff
from station.capture import writer
from station.processing.follow import follow
from tests.stations import blocks, column, make_station, streak, write_block


def test_half_a_meteor_is_not_measured_again_once_the_other_half_is_pruned(tmp_path):
    station = make_station(tmp_path / "station")
    paths = [write_block(tmp_path / "ff", n, streak(frame=250)) for n in range(2)]
    meteornet.process_files(station, paths)
    for path in paths:
        [copy] = station.rglob(path.name)
        copy.unlink()
        meteornet.process_files(station, again=True)
        first, second = blocks(station)
        assert len(first.detections[0].points) == 13 and not second.detections
        copy.write_bytes(path.read_bytes())


def test_measuring_prunes_empty_sky_as_it_goes_and_measures_nothing_twice(tmp_path, monkeypatch):
    station = make_station(tmp_path / "station")
    night = station / "images" / "2024-12-13"
    paths = [write_block(night, 2 * n, *[streak(2 * n)] * (n == 1)) for n in range(4)]
    monkeypatch.setattr(usage, "free_bytes", lambda _: 2 * 10**9)
    monkeypatch.setattr(watch, "_EVERY_BLOCKS", 0)
    stop = threading.Event()
    stop.set()
    follow(station, stop)
    assert [path.exists() for path in paths] == [False, True, False, False]
    meteors = [sum(not d.rejection for d in block.detections) for block in blocks(station)]
    assert meteors == [0, 1, 0, 0]
    assert meteornet.process_files(station).blocks == 0
    assert not column(station, "SELECT cause FROM problems")


def test_capture_leaves_the_last_of_the_disk_alone(tmp_path, monkeypatch):
    block = writer.Recorded(read_ff(write_block(tmp_path / "ff")), np.zeros(256), [])
    free, written = iter([10**7, 10**9]), []
    monkeypatch.setattr(writer, "free_bytes", lambda _: next(free))
    blocks_writer = writer.BlockWriter(tmp_path, 15.0, written.append)
    blocks_writer.put(block)
    blocks_writer.put(block)
    blocks_writer.close()
    assert "no space" in blocks_writer.error.cause and len(written) == 1
