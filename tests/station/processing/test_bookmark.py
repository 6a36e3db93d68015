from dataclasses import replace

import pytest

import meteornet
from archive.store import Archive
from tests.stations import CAMERA, START_S, blocks, give_plate, make_station, streak, write_block


class PowerCut(BaseException):
    pass


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Each block has a meteor, and one runs from the second into the third."""
    folder, crossing = tmp_path_factory.mktemp("FF"), replace(streak(1, 248, 16), y_px=200)
    return [write_block(folder, block, streak(block), crossing) for block in range(4)]


@pytest.fixture(scope="module")
def undisturbed(files, tmp_path_factory):
    station = make_station(tmp_path_factory.mktemp("undisturbed"))
    meteornet.process_files(station, files)
    assert "continued" in blocks(station)[2].flags
    return blocks(station)


def cut_short(station, files, stored_count):
    def progress(stage, done, total):
        if done > stored_count:
            raise PowerCut

    with pytest.raises(PowerCut):
        meteornet.process_files(station, files, progress=progress)
    assert len(blocks(station)) == stored_count
    return station


@pytest.mark.parametrize("stored_count", [1, 2])
@pytest.mark.parametrize("pruned", [False, True])
def test_measuring_goes_on_exactly(files, undisturbed, tmp_path, stored_count, pruned):
    station = cut_short(make_station(tmp_path), files, stored_count)
    for path in station.glob("images/*/FF*") if pruned else ():
        path.unlink()
    report = meteornet.process_files(station, files)
    assert (report.skipped, report.blocks) == (stored_count, 4 - stored_count)
    assert blocks(station) == undisturbed


def test_a_bookmark_that_cannot_be_read_is_passed_over(files, undisturbed, tmp_path):
    station = cut_short(make_station(tmp_path), files, 2)
    with Archive(station) as archive:
        archive.db.execute("UPDATE bookmark SET state = substr(state, 1, 100)")
    meteornet.process_files(station, files)
    counts = [len(block.detections) for block in blocks(station)]
    assert counts == [len(block.detections) for block in undisturbed]


def test_a_held_block_is_measured_afresh_with_a_new_plate(files, tmp_path):
    station = cut_short(make_station(tmp_path), files, 2)
    give_plate(station, CAMERA.plate(START_S))
    meteornet.process_files(station, files)
    assert len({block.recipe for block in blocks(station)}) == 1
