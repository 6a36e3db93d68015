"""A central folder whose public database has years of orbits.

A little of the simulated Geminid night is solved for real. Each made-up orbit borrows the cameras,
flight and errors of one of those, with shorter covariances and fewer points to spare the disk.
"""

import json
import re
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bench_scale import arrived, run, simulated
from benchmarks.made_up_orbits import made_up_days
from central.public.index import refresh_index
from central.sweep.identity import meteor_id
from schemas.database import CENTRAL, PUBLIC, open_database, transaction
from schemas.layout import CENTRAL_DATABASE_NAME, PUBLIC_NAME
from sky.times import to_iso
from sky.vectors import Array

_SHARE_OF_THE_NIGHT = 0.03
_DAYS = 3 * 365
_KEPT_POINTS = 4
_SHORTEN = """UPDATE model_trajectories SET state_covariance = shorter(state_covariance),
    element_covariance = shorter(element_covariance)"""


def big_network(kept: Path, orbits: int) -> Path:
    """It is made again if the databases' formats have changed since."""
    central, done = kept / f"explorer-{orbits}", kept / f"explorer-{orbits}.sql"
    formats = re.sub(r"(--.*|\s)+", " ", "".join(s.script(s.version) for s in (CENTRAL, PUBLIC)))
    if not (done.exists() and done.read_text() == formats):
        done.unlink(missing_ok=True)
        shutil.rmtree(central, ignore_errors=True)
        run(arrived(simulated(kept, _SHARE_OF_THE_NIGHT), central))
        _add_history(central, orbits)
        run(central)  # It counts each camera's nights.
        done.write_text(formats)
    return central


def _add_history(central: Path, orbits: int) -> None:
    rng = np.random.default_rng(0)
    with closing(open_database(central / PUBLIC_NAME, PUBLIC)) as db:
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        db.execute("PRAGMA cache_size = -500000")
        models, chances = _make_models(db)
        with transaction(db):
            for day in made_up_days(orbits, time.time(), _DAYS):
                _add_day(db, day, rng.choice(models, len(day["begin_s"]), p=chances).tolist())
                refresh_index(db)
        db.execute("PRAGMA journal_mode = WAL")
    # Where its count differs, central withdraws the orbits that it does not know.
    with closing(open_database(central / CENTRAL_DATABASE_NAME, CENTRAL)) as db:
        db.execute("UPDATE totals SET orbits = orbits + ?", (orbits,))


def _make_models(db: sqlite3.Connection) -> tuple[list[str], Array]:
    """Their ids and chances. The night is clear everywhere, and most have fewer cameras."""
    db.create_function("shorter", 1, _shorter)
    db.create_function("fewer", 1, lambda text: json.dumps(json.loads(text)[:_KEPT_POINTS]))
    for table, key in ("trajectories", "id"), ("contributions", "trajectory"):
        db.execute(f"CREATE TEMP TABLE model_{table} AS SELECT * FROM {table}")
        db.execute(f"CREATE INDEX temp.{table}_by_key ON model_{table} ({key})")
    db.execute(_SHORTEN)
    db.execute("UPDATE model_contributions SET points = replace(fewer(points), ' ', '')")
    counts = dict(db.execute("SELECT id, camera_count FROM model_trajectories"))
    weights = 1 / np.array([*counts.values()])
    return list(counts), weights / weights.sum()


def _shorter(matrix: str | None) -> str | None:
    rounded = json.loads(matrix or "null", parse_float=lambda text: float(f"{float(text):.4g}"))
    return matrix and json.dumps(rounded, separators=(",", ":"))


def _add_day(db: sqlite3.Connection, day: dict[str, Any], models: list[str]) -> None:
    order = np.argsort(day["begin_s"])
    columns = {name: values[order].tolist() for name, values in day.items()}
    times_s = columns.pop("begin_s")
    columns["begin_utc"] = [to_iso(each) for each in times_s]
    columns["id"] = ids = [meteor_id(each, [repr(each)]) for each in times_s]
    sql = _copying(db, "trajectories", "id", list(columns))
    db.executemany(sql, zip(*columns.values(), models, strict=True))
    sql = _copying(db, "contributions", "trajectory", ["trajectory"])
    db.executemany(sql, zip(ids, models, strict=True))


def _copying(db: sqlite3.Connection, table: str, key: str, given: list[str]) -> str:
    """SQL that takes the values of the `given` columns, and then the model's id."""
    names = [row["name"] for row in db.execute(f"PRAGMA table_info({table})")]
    values = [f"?{given.index(name) + 1}" if name in given else name for name in names]
    source = f"model_{table} WHERE {key} = ?{len(given) + 1}"
    return f"INSERT INTO {table} SELECT {', '.join(values)} FROM {source}"
