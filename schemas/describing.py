"""What the tables and columns of a database mean: descriptions/ has a file for each SQL file."""

import sqlite3
from pathlib import Path
from typing import Any

import yaml

from schemas.database import CENTRAL, PUBLIC, STATION, Schema
from schemas.text import read_text

_FOLDER = Path(__file__).parent / "descriptions"
_SCHEMAS = {schema.application_id: schema for schema in (STATION, CENTRAL, PUBLIC)}
_SIGMA = "_sigma"


def described_tables(db: sqlite3.Connection) -> dict[str, dict[str, Any]]:
    """By name, in the form of Datasette's metadata. Empty for a database that is not ours."""
    schema = _SCHEMAS.get(db.execute("PRAGMA application_id").fetchone()[0])
    tables = _written(schema) if schema else {}
    for name, table in tables.items():
        columns = table.setdefault("columns", {})
        for (column,) in db.execute("SELECT name FROM pragma_table_info(?)", (name,)):
            namesake = column.removesuffix(_SIGMA)
            if namesake in columns:
                columns.setdefault(column, f"Standard deviation of {namesake}, in its unit")
    return tables


def _written(schema: Schema) -> dict[str, dict[str, Any]]:
    names = dict.fromkeys(name.rpartition("_")[0] for step in schema.steps for name in step)
    tables: dict[str, dict[str, Any]] = {}
    for path in filter(Path.exists, (_FOLDER / f"{name}.yaml" for name in names)):
        tables |= yaml.safe_load(read_text(path)) or {}
    return tables
