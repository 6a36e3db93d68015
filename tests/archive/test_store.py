from dataclasses import replace

import pytest

import meteornet
from archive.store import DATABASE_NAME, SETTINGS_NAME, Archive
from schemas.errors import FileError
from schemas.measurements import read_camera
from tests import samples
from tests.rms_nights import STARS, edit


def test_a_block_comes_back_as_it_was_stored(archive):
    block = samples.block(detections=2)
    assert archive.store([block]) == 1
    assert archive.block(block.id) == block
    assert archive.block("XX0001_19990101_000000_000") is None


def test_only_a_change_takes_a_new_revision(archive):
    blocks = [samples.block(0, detections=2), samples.block(1)]
    archive.store(blocks)
    revision = archive.revision
    assert (archive.store(blocks), archive.store(list(archive.blocks()))) == (0, 0)
    assert archive.revision == revision
    assert archive.store([samples.block(0, detections=1), blocks[1]]) == 1
    assert archive.revision > revision
    assert len(archive.block(blocks[0].id).detections) == 1


def test_a_block_of_another_station_stores_none(archive):
    with pytest.raises(ValueError, match="not from the station XX0001"):
        archive.store([samples.block(0), samples.block(1, code="XX0002")])
    assert not list(archive.blocks())


def test_blocks_are_listed_in_time_order_and_by_the_evening_of_their_night(archive):
    evening, after_midnight, next_evening = (samples.block(n) for n in (0, 1500, 8400))
    archive.store([next_evening, after_midnight, evening])
    assert [block.id for block in archive.blocks("2025-08-12")] == [evening.id, after_midnight.id]
    assert list(archive.blocks())[-1].id == next_evening.id


def test_stars_outlive_a_change_of_their_block(archive):
    block = samples.block()
    archive.store([block])
    assert archive.stars(block.id) is None
    archive.store_stars(block.id, STARS)
    archive.store([replace(block, star_count=2)])
    assert archive.stars(block.id) == STARS


def test_a_problem_is_noted_once(archive):
    for _ in range(2):
        archive.note_problem(FileError("a.txt", "bad", 3))
    rows = archive.db.execute("SELECT path, cause FROM problems")
    assert list(map(tuple, rows)) == [("a.txt", "line 3: bad")]


def test_edited_settings_reach_the_database_but_data_keeps_its_code(archive):
    archive.store([samples.block()])
    edit(archive.folder / SETTINGS_NAME, "elevation_m = 200.0", "elevation_m = 210.0")
    with Archive(archive.folder) as again:
        assert read_camera(again.db, "XX0001")[0].site.elevation_m == 210
        assert again.id == archive.id
    edit(archive.folder / SETTINGS_NAME, '"XX0001"', '"XX0002"')
    with pytest.raises(FileError, match="holds data of XX0001"):
        Archive(archive.folder)


def test_wrong_folders_are_named(archive, tmp_path):
    with pytest.raises(FileError, match="not a station folder"):
        Archive(tmp_path)
    with pytest.raises(FileError, match="a station here already"):
        Archive.create(archive.folder, samples.station_settings())
    archive.db.close()
    (archive.folder / DATABASE_NAME).write_bytes(b"x" * 4096)
    with pytest.raises(FileError, match="not a database"):
        Archive(archive.folder)


def test_only_the_owner_can_read_the_cameras_password(archive):
    assert (archive.folder / "station.toml").stat().st_mode & 0o077 == 0


def test_a_station_and_central_cannot_share_a_folder(archive, tmp_path):
    with pytest.raises(FileError, match="a station's folder"):
        meteornet.init_central(archive.folder)
    meteornet.init_central(tmp_path / "network")
    with pytest.raises(FileError, match="central's folder"):
        Archive.create(tmp_path / "network", samples.station_settings())


def test_each_archive_has_an_id_of_its_own_and_keeps_it(archive, tmp_path):
    with (
        Archive.create(tmp_path / "other", archive.settings) as other,
        Archive(archive.folder) as same,
    ):
        assert other.id != archive.id == same.id
        assert len(other.id) == 16
