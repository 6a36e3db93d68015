"""A solved meteor with its observations, from ECSV files or from the central database."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from central.correlation.joining import one_per_meteor
from central.fireballs.sights import Solved
from central.folder import Central
from central.meteors.solve_files import read_observations, solve_chosen
from central.meteors.trajectory import Contribution, FittedPoints, UnsolvableError
from central.sweep.detections import load_detections
from schemas.database import explaining
from schemas.errors import FileError, MeteornetError
from schemas.layout import CENTRAL_SETTINGS_NAME
from schemas.locks import locked
from schemas.observation import Observation
from schemas.paths import AnyPath, AnyPaths, as_paths
from schemas.settings.central import CentralSettings
from schemas.settings.fireballs import FireballSettings
from schemas.settings.toml import read_settings
from sky.times import from_iso

_SPAN = """SELECT min(begin_utc), max(begin_utc) FROM outcomes
    JOIN detections ON id = detection WHERE event = ?"""
_NOT_CURRENT = "its detections have changed since it was solved; run `meteornet central run`"


def from_files(paths: AnyPaths, settings: AnyPath | None) -> tuple[Solved, FireballSettings]:
    for path in as_paths(paths):
        if (path / CENTRAL_SETTINGS_NAME).is_file():
            raise FileError(path, "this is a central folder; name one of its events by its id")
    observations = read_observations(as_paths(paths))
    found = solve_chosen(observations, settings).trajectory
    observations.sort(key=lambda each: (each.camera, each.unix_s[0]))
    chosen = read_settings(Path(settings), CentralSettings) if settings else CentralSettings()
    return Solved(observations, found.contributions, found.begin_s, found.state), chosen.fireballs


@contextmanager
def opened(source: AnyPaths, settings: AnyPath | None) -> Iterator[Central]:
    """The central folder, once no run is at work in it."""
    folders = as_paths(source)
    if len(folders) != 1 or settings:
        raise MeteornetError("a stored event takes one central folder, and goes by its settings")
    with Central(folders[0]) as central, locked(central.folder), explaining(central.folder):
        yield central


def from_event(db: sqlite3.Connection, event: str) -> Solved:
    """Raises `UnsolvableError` for an event with no trajectory."""
    row = db.execute("SELECT * FROM trajectories WHERE id = ?", (event,)).fetchone()
    if row is None or row["imported"]:
        raise _why_not(db, event, imported=row is not None)
    sql = "SELECT * FROM contributions WHERE trajectory = ? ORDER BY camera"
    rows = db.execute(sql, (event,)).fetchall()
    parts = [
        Contribution(r["camera"], FittedPoints.from_json(r["points"]), rejection=r["rejection"])
        for r in rows
    ]
    observations = _observations(db, event, [each["detections"] for each in rows])
    if [len(each) for each in observations] != [len(each.points) for each in parts]:
        raise UnsolvableError(_NOT_CURRENT)
    state = np.array(json.loads(row["state"]))
    return Solved(observations, parts, from_iso(row["begin_utc"]), state)


def _observations(db: sqlite3.Connection, event: str, wanted: list[str]) -> list[Observation]:
    first_utc, last_utc = db.execute(_SPAN, (event,)).fetchone()
    if first_utc is None:
        return []
    names = set(",".join(wanted).split(","))
    near = load_detections(db, from_iso(first_utc) - 0.001, from_iso(last_utc) + 0.001).tracks
    whole, _ = one_per_meteor(track for track in near if track.detections[0] in names)
    tracks = {",".join(track.detections): track for track in whole}
    return [tracks[each].observation() for each in wanted if each in tracks]


def _why_not(db: sqlite3.Connection, event: str, imported: bool) -> MeteornetError:
    if imported:
        return MeteornetError(f"{event} is an imported orbit, which has no observations")
    if row := db.execute("SELECT rejection FROM events WHERE id = ?", (event,)).fetchone():
        return UnsolvableError(f"{event} has no trajectory ({row[0]})")
    if row := db.execute("SELECT survivor FROM merges WHERE id = ?", (event,)).fetchone():
        return MeteornetError(f"{event} has become part of {row[0]}; use that id")
    return MeteornetError(f"there is no event {event[:40]}; an id looks like 20230218210048_3kTx9")
