import shutil
from dataclasses import replace

import pytest

import meteornet
from archive.store import Archive
from meteornet.simulator.cameras import LENSES
from schemas.records import Detection
from tests import commands
from tests.station.processing.test_process import sky_error_arcmin
from tests.stations import (
    CAMERA,
    START_S,
    blocks,
    column,
    give_plate,
    make_station,
    streak,
    write_block,
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Its first plate is right, but two nights were measured with a second one that is not."""
    tmp_path = tmp_path_factory.mktemp("recompute")
    station = make_station(tmp_path / "station")
    give_plate(station, replace(CAMERA, lens=LENSES[8.0], azimuth_deg=0).plate(START_S))
    meteornet.process_files(station, [write_block(tmp_path, n, streak(n)) for n in (0, 8400)])
    return station


@pytest.fixture
def station(original, tmp_path):
    return shutil.copytree(original, tmp_path / "station")


def failed(station):
    return [block.calibration.failure is not None for block in blocks(station)]


def test_one_night_is_recomputed_with_an_earlier_plate_and_stays_so(station):
    options = "--plate-version", 1, "--night", "2024-12-13"
    result = commands.meteornet("station", "recompute", station, *options)
    assert "1 block (1 changed): 1 of 1 meteor calibrated" in result.stdout
    assert failed(station) == [False, True]
    assert sky_error_arcmin(blocks(station)[0]) < 1.5
    assert meteornet.process_files(station).blocks == 0


def test_an_earlier_plate_is_used_again_as_a_new_version(station):
    commands.meteornet("station", "use", station, "--plate-version", 1)
    assert column(station, "SELECT source FROM plates")[2:] == ["version 1 again"]
    assert meteornet.recompute_detections(station).calibrated == 2
    assert meteornet.recompute_detections(station).changed_blocks == 0


def test_a_plate_that_does_not_fit_undoes_no_good_fit(station):
    meteornet.recompute_detections(station, plate_version=1)
    before = [block.detections for block in blocks(station)]
    meteornet.recompute_detections(station, plate_version=2)
    assert [block.detections for block in blocks(station)] == before


def test_a_manual_reduction_follows_the_new_fit(station):
    block = blocks(station)[0]
    manual = Detection(1, block.detections[0].points, "manual")
    with Archive(station) as archive:
        archive.store([replace(block, detections=(*block.detections, manual))])
    meteornet.recompute_detections(station, plate_version=1)
    automatic, by_hand = blocks(station)[0].detections
    assert by_hand.points == automatic.points != manual.points


@pytest.mark.parametrize(
    ("choice", "cause"),
    [({"plate_version": 9}, "no plate of version 9"), ({"night": "1999-01-01"}, "1999-01-01")],
)
def test_what_is_not_there_is_named(station, choice, cause):
    with pytest.raises(meteornet.FileError, match=cause):
        meteornet.recompute_detections(station, **choice)
