"""Years of results, made by copying one solved night of December 2024 to earlier years."""

import sqlite3
from contextlib import closing

_DATED = {"id", "block", "trajectory", "detection", "detections", "event", "last_event"}
_TIMES = {"begin_utc", "start_utc"}
_CENTRAL = "blocks", "detections", "events", "trajectories", "contributions", "outcomes"


def copy_to_earlier_years(central, years):
    """The copies have no points and no calibrations, which are most of the bytes."""
    for name, tables in ("central", _CENTRAL), ("public", ("trajectories", "contributions")):
        with closing(sqlite3.connect(central / f"{name}.db", isolation_level=None)) as db:
            db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            db.execute("PRAGMA cache_size = -1000000")
            triggers = db.execute("SELECT name, sql FROM sqlite_schema WHERE type = 'trigger'")
            triggers = triggers.fetchall()
            db.executescript("".join(f"DROP TRIGGER {name};" for name, _ in triggers))
            for table in tables:
                _copy_table(db, table, years)
            db.execute("UPDATE totals SET orbits = orbits * ?", (years + 1,))
            db.executescript("".join(f"{sql};" for _, sql in triggers))
            db.execute("PRAGMA journal_mode = WAL")


def _copy_table(db, table, years):
    columns = [row[1] for row in db.execute(f"PRAGMA table_info({table})")]
    kept = ", ".join("'[]' AS points" if name == "points" else name for name in columns)
    db.execute(f"CREATE TEMP TABLE night AS SELECT {kept} FROM {table}")
    moved = ", ".join(map(_moved, columns))
    for year in range(2024 - years, 2024):
        db.execute(f"INSERT INTO {table} SELECT {moved} FROM temp.night", {"year": str(year)})
    db.execute("DROP TABLE temp.night")


def _moved(column):
    if column in _TIMES:
        return f":year || substr({column}, 5)"
    return f"replace({column}, '2024121', :year || '121')" if column in _DATED else column
