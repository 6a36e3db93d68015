"""Write the lists of tables in docs/databases.md, from the SQL files and their descriptions.

python -m tools.make_schema_page
"""

import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from schemas.database import BATCH, CENTRAL, PUBLIC, STATION, Schema
from schemas.describing import described_tables

PAGE = Path(__file__).parents[1] / "docs" / "databases.md"

_LIST = re.compile(r"(<!-- make_schema_page: (\w+) -->\n).*?(?=<!-- end -->)", re.S)
_TRAJECTORIES = "[See below](#trajectories)"

_Tables = dict[str, dict[str, Any]]


def tables_of(schema: Schema) -> _Tables:
    """Each table and view, with its description and the names of its `columns` in order."""
    with closing(sqlite3.connect(":memory:")) as db:
        for version in range(1, schema.version + 1):
            db.executescript(schema.script(version))
        described = described_tables(db)
        names = "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')"
        columns = "SELECT name FROM pragma_table_xinfo(?)"
        return {
            name: described.get(name, {}) | {"columns": [c for (c,) in db.execute(columns, [name])]}
            for (name,) in db.execute(f"{names} AND name NOT LIKE 'sqlite%'")
        }


def with_present_tables(page: str) -> str:
    """Tables that several databases have are listed once."""
    station, central, public = map(tables_of, (STATION, CENTRAL, PUBLIC))
    measurements = {name: station[name] for name in tables_of(BATCH)}
    results = {
        name: table
        for name, table in central.items()
        if public.get(name) == table and not table.get("hidden")
    }
    lists = {
        "measurements": measurements,
        "results": results,
        "station": _without(station, measurements),
        "central": _without(central, measurements | results),
        "public": _without(public, results),
    }
    return _LIST.sub(lambda found: f"{found[1]}\n{_markdown(lists[found[2]])}\n\n", page)


def _without(tables: _Tables, others: _Tables) -> _Tables:
    return {name: table for name, table in tables.items() if name not in others}


def _markdown(tables: _Tables) -> str:
    lines = ["| Table | Holds | Columns |", "|---|---|---|"]
    for name, table in tables.items():
        if not table.get("hidden"):
            columns = _TRAJECTORIES if name == "trajectories" else _names(table["columns"])
            lines.append(f"| `{name}` | {table['description']} | {columns} |")
    if hidden := [name for name, table in tables.items() if table.get("hidden")]:
        lines += "", f"For meteornet's own bookkeeping: {_names(hidden)}."
    return "\n".join(lines)


def _names(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


if __name__ == "__main__":
    PAGE.write_text(with_present_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
