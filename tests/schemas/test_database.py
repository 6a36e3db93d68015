import sqlite3
from contextlib import closing

import pytest

import schemas.database
from schemas.database import (
    BATCH,
    CENTRAL,
    STATION,
    Schema,
    create_database,
    insert,
    open_database,
    transaction,
)
from schemas.errors import FileError

STEPS = {
    "first": "CREATE TABLE notes (id TEXT PRIMARY KEY, text TEXT) STRICT;",
    "second": "ALTER TABLE notes ADD size INTEGER; UPDATE notes SET size = length(text);",
    "broken": "ALTER TABLE notes ADD size INTEGER; UPDATE absent SET size = 0;",
}
OLD = Schema("notebook", 7, (("first",),))
NEW = Schema("notebook", 7, (("first",), ("second",)))


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A database of the old version, with one row."""
    for name, sql in STEPS.items():
        (tmp_path / f"{name}.sql").write_text(sql)
    monkeypatch.setattr(schemas.database, "_SQL_FOLDER", tmp_path)
    create_database(tmp_path / "notes.db", OLD)
    with closing(open_database(tmp_path / "notes.db", OLD)) as db:
        insert(db, "notes", {"id": "a", "text": "four"})
    return tmp_path / "notes.db"


def notes(path, schema):
    with closing(open_database(path, schema)) as db:
        return [tuple(row) for row in db.execute("SELECT * FROM notes")]


@pytest.mark.parametrize("schema", [STATION, BATCH, CENTRAL], ids=lambda schema: schema.name)
def test_our_schemas_make_databases(tmp_path, schema):
    create_database(tmp_path / "new.db", schema)
    assert [each.name for each in tmp_path.iterdir()] == ["new.db"]
    with closing(open_database(tmp_path / "new.db", schema)) as db:
        names = ("user_version", "journal_mode", "foreign_keys", "auto_vacuum")
        found = [db.execute(f"PRAGMA {name}").fetchone()[0] for name in names]
    assert found == [schema.version, "wal", 1, 2]


def test_an_older_database_is_migrated_once(path):
    assert notes(path, NEW) == notes(path, NEW) == [("a", "four", 4)]


def test_a_migration_that_fails_changes_nothing(path):
    with pytest.raises(FileError, match="no such table"):
        open_database(path, Schema("notebook", 7, (("first",), ("broken",))))
    assert notes(path, OLD) == [("a", "four")]
    assert notes(path, NEW) == [("a", "four", 4)]


def test_a_later_version_is_refused(path):
    notes(path, NEW)
    with pytest.raises(FileError, match=r"version 2.*up to 1; upgrade meteornet"):
        open_database(path, OLD)


def test_a_foreign_file_is_refused_and_left_as_it_is(path):
    before = path.read_bytes()
    with pytest.raises(FileError, match="not a meteornet station archive"):
        open_database(path, STATION)
    assert path.read_bytes() == before
    path.write_text("some text " * 50)
    with pytest.raises(FileError, match="not a database"):
        open_database(path, OLD)
    path.unlink()
    with pytest.raises(FileError, match="there is no notebook here"):
        open_database(path, OLD)
    assert not path.exists()


def test_a_transaction_takes_its_inner_ones_with_it(path):
    db = open_database(path, OLD)
    with closing(db), pytest.raises(sqlite3.IntegrityError), transaction(db):
        with transaction(db):
            insert(db, "notes", {"id": "b", "text": "new"})
        insert(db, "notes", {"id": "a", "text": "again"})
    assert notes(path, OLD) == [("a", "four")]


def test_a_full_database_is_named(path):
    with closing(open_database(path, OLD)) as db:
        db.execute("PRAGMA max_page_count = 20")
        with pytest.raises(FileError, match=r"notes\.db: .* is full"), transaction(db):
            insert(db, "notes", {"id": "b", "text": "x" * 500_000})


def test_insert_with_a_key_updates(path):
    with closing(open_database(path, OLD)) as db:
        insert(db, "notes", {"id": "a", "text": "it's; --"}, key="id")
    assert notes(path, OLD) == [("a", "it's; --")]
