from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from schemas.database import BATCH, create_database, open_database
from schemas.measurements import (
    Stamp,
    block_from_rows,
    block_rows,
    read_camera,
    select_blocks,
    write_block,
    write_camera,
)
from schemas.records import Points
from sky.geodesy import Site
from sky.times import from_iso
from tests import samples

CAMERA = samples.station_settings().camera.record()
STAMP = Stamp(5, "0123456789abcdef")


@pytest.fixture
def db(tmp_path):
    create_database(tmp_path / "a.db", BATCH)
    with closing(open_database(tmp_path / "a.db", BATCH)) as db:
        write_camera(db, CAMERA, STAMP)
        yield db


def test_a_camera_comes_back(db):
    assert read_camera(db, "XX0001") == (CAMERA, STAMP)
    assert read_camera(db, "XX0002") is None


def test_a_block_comes_back_and_gives_the_same_rows(db):
    block = samples.block(detections=2)
    manual = replace(block.detections[0], kind="manual", fireball=True, rejection="a plane")
    block = replace(block, flags=("clock", "drops"), detections=(*block.detections, manual))
    write_block(db, block_rows(block, CAMERA), STAMP)
    [(rows, stamp)] = select_blocks(db)
    assert (block_from_rows(rows), stamp) == (block, STAMP)
    assert block_rows(block_from_rows(rows), CAMERA) == rows


def test_derived_columns():
    [row] = block_rows(samples.block(), CAMERA).detections
    assert row["id"] == "XX0001_20250812_220000_020_1"
    assert row["begin_utc"] == "2025-08-12T22:00:00.830000"
    assert (row["duration_s"], row["point_count"], row["peak_mag"]) == (0.36, 10, 2.55)


@pytest.mark.parametrize(
    ("longitude_deg", "night"), [(175, "2025-08-12"), (-176.5, "2025-08-11"), (183.5, "2025-08-11")]
)
def test_the_night_is_local(longitude_deg, night):
    block = replace(samples.block(), start_s=from_iso("2025-08-12T12:00:00"))
    camera = replace(CAMERA, site=Site(-40, longitude_deg, 0))
    assert block_rows(block, camera).block["night"] == night


def test_a_block_is_replaced_as_a_whole(db):
    write_block(db, block_rows(samples.block(detections=3), CAMERA), STAMP)
    bare = block_rows(replace(samples.block(), calibration=None), CAMERA)
    write_block(db, bare, STAMP)
    assert list(select_blocks(db)) == [(bare, STAMP)]


def test_views_name_the_columns_as_the_records_do(db):
    block = samples.block()
    points = Points.from_rows([np.arange(10)])
    block = replace(block, detections=(replace(block.detections[0], points=points),))
    write_block(db, block_rows(block, CAMERA), STAMP)
    for view, table in {"points": points, "matched_stars": block.calibration.stars}.items():
        [row] = db.execute(f"SELECT {', '.join(table.__dataclass_fields__)} FROM {view}")
        assert list(row) == table.rows()[0].tolist()


def test_a_point_needs_a_pixel():
    block = samples.block()
    lost = replace(block.detections[0], points=Points.of(frame=[1]))
    with pytest.raises(ValueError, match="no frame or no pixel"):
        block_rows(replace(block, detections=(lost,)), CAMERA)
