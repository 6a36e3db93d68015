import gzip
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import sync.batch
from schemas.database import BATCH, Schema
from schemas.errors import FileError
from schemas.measurements import Stamp, block_rows
from schemas.receipt import Span
from sync.batch import LARGEST_BATCH_BYTES, Batch, BatchName, pack, unpack
from tests import samples

ARCHIVE = "0123456789abcdef"
CAMERA = samples.station_settings().camera.record()
BLOCKS = [(block_rows(samples.block(n), CAMERA), Stamp(11 + n, ARCHIVE)) for n in range(2)]
GOOD = Batch(CAMERA, Stamp(1, ARCHIVE), BLOCKS)


def opened(packed):
    return unpack(packed, Path(str(BatchName.of(ARCHIVE, Span(10, 20), packed))), "XX0001")


def edited(sql):
    with closing(sqlite3.connect(":memory:")) as db:
        db.deserialize(gzip.decompress(pack(GOOD)))
        db.executescript(sql)
        return gzip.compress(db.serialize())


def test_a_batch_comes_back_as_it_went():
    assert opened(pack(GOOD)) == GOOD


def test_names():
    name = BatchName.of(ARCHIVE, Span(0, 7), b"")
    assert str(name).startswith(f"{ARCHIVE}_0_7_e3b0c44298fc1c14")
    assert BatchName.parse(str(name)) == name
    for span in ("7_7", "00_7", "0_" + "9" * 19, "-1_7"):
        with pytest.raises(ValueError, match="not the name of a batch"):
            BatchName.parse(str(name).replace("_0_7_", f"_{span}_"))


@pytest.mark.parametrize(
    ("sql", "reason"),
    [
        ("PRAGMA application_id = 7", "not a meteornet batch"),
        ("PRAGMA user_version = 99", "version 99.*upgrade"),
        ("PRAGMA user_version = 0", "its tables are not"),
        ("DROP TABLE calibrations; CREATE VIEW calibrations AS SELECT 1", "its tables are not"),
        ("CREATE TRIGGER t AFTER INSERT ON blocks BEGIN SELECT 1; END", "its tables are not"),
        ("UPDATE blocks SET mask = 'absent'", "the mask that it names is missing"),
        ("UPDATE blocks SET mask = 'a'; INSERT INTO masks VALUES ('a', 'ff')", "64 x 36 bits"),
        ("UPDATE blocks SET mask = 'a'; INSERT INTO masks VALUES ('a', hex(zeroblob(288)))",
         "or is another"),
        ("UPDATE cameras SET latitude_deg = 91", "latitude"),
        ("UPDATE cameras SET width_px = 0", "width_px"),
        ("UPDATE cameras SET fps = 1e999", "fps"),
        ("DELETE FROM detections; DELETE FROM calibrations; DELETE FROM blocks;"
         " DELETE FROM cameras", "no camera"),
        ("UPDATE blocks SET station = 'XX0002'", "that it does not hold"),
        ("DELETE FROM blocks", "that it does not hold"),
        ("UPDATE blocks SET revision = 21", "outside its span"),
        ("UPDATE blocks SET archive = 'zzz'", "not the id of an archive"),
        ("UPDATE blocks SET fps = 0", "not a frame rate"),
        ("UPDATE blocks SET limiting_mag = 1e999", "limiting_mag is inf"),
        ("UPDATE blocks SET start_utc = 'tonight'", "tonight"),
        ("UPDATE blocks SET start_utc = '9999-12-31T23:59:59'", "start_s"),
        ("UPDATE blocks SET start_utc = '2025-08-12T23:00:00'", "its ids"),
        ("UPDATE blocks SET night = '2020-01-01'", "night"),
        ("UPDATE blocks SET software = hex(zeroblob(5000))", "a text of over"),
        ("UPDATE blocks SET software = CAST(x'ff' AS TEXT)", "cannot be read"),
        ("UPDATE detections SET id = replace(id, 'XX0001', 'XX0002')", "its ids"),
        ("UPDATE detections SET number = 0", "the number 0"),
        ("UPDATE detections SET points = '[]'", "points, not 0"),
        ("UPDATE detections SET points = '[[1, 2]]'", "block 'XX0001_"),
        ("UPDATE detections SET points = json_set(points, '$[0][4]', 91)", "dec_deg is 91"),
        ("UPDATE detections SET points = json_set(points, '$[0][5]', 1e308)", "intensity"),
        ("UPDATE detections SET points = json_set(points, '$[0][1]', null)", "no pixel"),
        ("PRAGMA ignore_check_constraints = 1; UPDATE detections SET kind = 'x'", "damaged"),
        ("UPDATE calibrations SET plate = '{}'", "missing required field"),
    ],
)  # fmt: skip
def test_wrong_rows_are_refused(sql, reason):
    with pytest.raises(FileError, match=reason):
        opened(edited(sql))


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: b"some plain text", "not gzip"),
        (lambda: gzip.compress(b""), "one whole SQLite file"),
        (lambda: pack(GOOD)[:-5], "one whole SQLite file"),
        (lambda: pack(GOOD) + b"more", "one whole SQLite file"),
        (lambda: gzip.compress(bytes(LARGEST_BATCH_BYTES + 1), 1), "over the limit"),
    ],
)
def test_other_files_are_refused(make, reason):
    with pytest.raises(FileError, match=reason):
        opened(make())


def test_derived_columns_are_worked_out_again():
    sql = "UPDATE detections SET begin_utc = 'soon', point_count = 1, peak_mag = 1e999"
    assert opened(edited(sql)) == GOOD


def test_random_damage_to_the_database_is_never_a_crash():
    content, chance = gzip.decompress(pack(GOOD)), random.Random(1)
    used = [place for place, byte in enumerate(content) if byte]
    refused = 0
    for _ in range(300):
        damaged = bytearray(content)
        damaged[chance.choice(used)] = chance.randrange(256)
        try:
            opened(gzip.compress(damaged, 1))
        except FileError:
            refused += 1
    assert refused > 150


def test_later_software_reads_an_older_batch(monkeypatch):
    class Later(Schema):
        def script(self, version):
            return (
                "ALTER TABLE cameras ADD lens TEXT"
                if version > BATCH.version
                else BATCH.script(version)
            )

    packed = pack(GOOD)
    later = Later(BATCH.name, BATCH.application_id, (*BATCH.steps, ()))
    monkeypatch.setattr(sync.batch, "BATCH", later)
    assert opened(packed) == GOOD
