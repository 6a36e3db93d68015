"""What a release stored opens whole. Each fixture is a small network, as its release left it."""

import gzip
import re
import sqlite3
import tarfile
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

import meteornet
from schemas.database import BATCH, CENTRAL, PUBLIC, STATION, open_database
from schemas.formats.gmn_summary import read_summary

FIXTURES = sorted(Path(__file__).parent.glob("format_*.tar.xz"))


@pytest.fixture(params=FIXTURES, ids=lambda path: path.name)
def released(request, tmp_path):
    return unpacked(request.param, tmp_path)


def unpacked(fixture, folder):
    with tarfile.open(fixture) as tar:
        tar.extractall(folder, filter="data")
    return folder


def databases(folder):
    [batch] = folder.glob("central/inbox/XX0009/*.batch")
    (folder / "batch.db").write_bytes(gzip.decompress(batch.read_bytes()))
    return {
        folder / "stations/SIM001/station.db": STATION,
        folder / "batch.db": BATCH,
        folder / "central/central.db": CENTRAL,
        folder / "central/public.db": PUBLIC,
    }.items()


def definitions(db):
    sql = "SELECT name, sql FROM sqlite_schema WHERE name NOT LIKE '%sqlite_%'"
    return dict(db.execute(sql))


def rows(db, table, columns):
    return Counter(map(tuple, db.execute(f"SELECT {', '.join(columns)} FROM {table}")))


def columns_by_table(db):
    sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE '%sqlite_%'"
    return {
        table: [f'"{row[1]}"' for row in db.execute(f"PRAGMA table_info({table})")]
        for (table,) in db.execute(sql).fetchall()
    }


def test_the_latest_fixture_is_of_todays_formats(tmp_path):
    for path, schema in databases(unpacked(FIXTURES[-1], tmp_path)):
        with closing(sqlite3.connect(path)) as db:
            assert db.execute("PRAGMA user_version").fetchone() == (schema.version,)


def test_released_sql_is_never_edited(released):
    for path, schema in databases(released):
        with closing(sqlite3.connect(path)) as old:
            [(version,)] = old.execute("PRAGMA user_version")
            with closing(sqlite3.connect(":memory:")) as new:
                new.executescript("".join(map(schema.script, range(1, version + 1))))
                assert definitions(new) == definitions(old)


def test_every_row_outlives_the_migration(released):
    for path, schema in databases(released):
        if schema is BATCH:  # Central upgrades a batch as it reads it.
            continue
        with closing(sqlite3.connect(path)) as db:
            tables = columns_by_table(db)
            before = {table: rows(db, table, columns) for table, columns in tables.items()}
        assert before["cameras"]
        with closing(open_database(path, schema)) as db:
            assert {table: rows(db, table, columns) for table, columns in tables.items()} == before


def test_a_station_gives_its_detections(released):
    station = released / "stations" / "SIM001"
    assert {each.level for each in meteornet.verify_station(station).findings} == {"ok"}
    assert meteornet.export_station(station, released / "again.txt").detections > 5
    assert points(released / "again.txt") == points(released / "detections.txt") != []


def points(path):
    """The lines that begin with a frame number."""
    return re.findall(r"^\d+\.\d+ .*", path.read_text(), re.MULTILINE)


def test_central_gives_its_orbits_and_takes_the_batch_that_waited(released):
    central = released / "central"
    meteornet.export_orbits(central, released / "again.txt")
    orbits = list(read_summary(released / "orbits.txt"))
    assert list(read_summary(released / "again.txt")) == orbits
    report = meteornet.run_central(central)
    assert (report.batches, report.detections, report.problems) == (1, 3, ())
    assert report.published == len(orbits)
    assert {each.level for each in meteornet.verify_central(central).findings} == {"ok"}
    [fireball] = meteornet.review_list(central, decided=True)
    assert (fireball.state, fireball.note) == ("published", "Booms were heard")
    assert [each.shower for each in meteornet.search_outbursts(central)] == ["AMO"]
    assert meteornet.push(released / "stations" / "XX0009", central).acknowledged_batches == 1
