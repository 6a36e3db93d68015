import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import schemas
from schemas.database import CENTRAL, PUBLIC, STATION
from schemas.describing import described_tables

COLUMNS = """SELECT own.name, columns.name
    FROM sqlite_schema AS own, pragma_table_xinfo(own.name) AS columns
    WHERE own.type IN ('table', 'view') AND own.name NOT LIKE 'sqlite%' AND hidden != 1"""


@pytest.mark.parametrize("schema", [STATION, CENTRAL, PUBLIC], ids=lambda each: each.name)
def test_all_that_a_database_has_is_described_and_nothing_else(schema):
    with closing(sqlite3.connect(":memory:")) as db:
        for version in range(1, schema.version + 1):
            db.executescript(schema.script(version))
        present, tables = set(db.execute(COLUMNS)), described_tables(db)
    texts = {(name, key): text for name in tables for key, text in tables[name]["columns"].items()}
    assert set(texts) == present
    assert set(tables) == {name for name, _ in present}
    for text in *texts.values(), *(table["description"] for table in tables.values()):
        assert isinstance(text, str) and text.strip()


def test_each_file_of_descriptions_has_its_sql():
    folder = Path(schemas.__file__).parent
    described = {path.stem for path in folder.glob("descriptions/*.yaml")}
    assert described == {path.stem.rpartition("_")[0] for path in folder.glob("sql/*.sql")}
