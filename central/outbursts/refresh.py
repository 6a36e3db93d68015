"""Searching again where orbits have changed, and storing the candidates."""

import json
import logging
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from threadpoolctl import threadpool_limits

from central.folder import Central
from central.meteors.meteor import shower_table
from central.outbursts.candidates import Candidate
from central.outbursts.describing import describe
from central.outbursts.detections import DETECTION_COLUMNS, GAP_S, Detection, streams
from central.outbursts.known import KnownShowers
from central.outbursts.names import Naming, name_streams
from central.outbursts.reading import IndexedOrbits
from central.outbursts.scan import Scanner
from central.outbursts.windows import HOUR_S, LENGTHS_H, Window, windows_touched
from schemas.database import insert, transaction
from sky.times import to_iso
from sky.vectors import Array

_MOST_NOTICES = 10
_COUNTS = "SELECT hour, orbits FROM index_hours WHERE hour >= ? ORDER BY hour"
_NEAR = """SELECT DISTINCT outburst FROM json_each(?) AS span CROSS JOIN outburst_detections
    ON start_s BETWEEN span.value ->> 0 AND span.value ->> 1"""
_ITS = f"SELECT {DETECTION_COLUMNS} FROM outburst_detections WHERE outburst = ?"
_IDS = "SELECT id FROM outbursts"


def refresh(central: Central, public: sqlite3.Connection, hours: Sequence[str]) -> None:
    """Of the stale `hours`, which then no longer are. If it is killed, they all still are."""
    known = KnownShowers(shower_table(central.settings, central.folder))
    source = IndexedOrbits(public, known.names)
    windows = _windows(public, hours)
    with threadpool_limits(1):  # More threads only spin on such thin matrices.
        found = Scanner(source, known, central.settings.outbursts).scan(windows)
    old, redone = _nearby(public, windows), set(windows)
    kept = [each for stream in old.values() for each in stream if each.window not in redone]
    joined = streams([*kept, *found])
    held = {row[0] for row in public.execute(_IDS)} - old.keys()
    named = dict(zip(name_streams(central.db, joined, held), joined, strict=True))
    same = {
        naming.id
        for naming, stream in named.items()
        if old.get(naming.id) == set(stream) and stream[0].window not in redone
    }
    new = []
    with transaction(public):
        public.executemany("DELETE FROM outbursts WHERE id = ?", zip(old.keys() - same))
        for naming in sorted(named, key=lambda each: named[each][0].window):
            if naming.id not in same:
                candidate, members = describe(naming.id, named[naming], source, known)
                _store(public, candidate, naming, named[naming], members)
                new += [candidate] * naming.new
        public.execute("DELETE FROM outburst_stale")
    _announce(new[::-1])


def _windows(public: sqlite3.Connection, hours: Sequence[str]) -> list[Window]:
    changed_s = np.sort(_starts_s(hours))
    rows = public.execute(
        _COUNTS, (to_iso(changed_s[0] - max(LENGTHS_H) * HOUR_S)[:13],)
    ).fetchall()
    counts = np.array([row["orbits"] for row in rows], int)
    return windows_touched(changed_s, _starts_s([row["hour"] for row in rows]), counts)


def _starts_s(hours: Sequence[str]) -> Array:
    return np.array(hours, "<M8[h]").astype("<M8[s]").astype(float)


def _nearby(public: sqlite3.Connection, windows: Sequence[Window]) -> dict[str, set[Detection]]:
    """The stored candidates that may change, or join a new one."""
    reach_s, spans = 2 * GAP_S + max(LENGTHS_H) * HOUR_S, [[-1e18, -1e18]]
    for window in windows:
        if window.start_s - reach_s > spans[-1][1]:
            spans.append([window.start_s - reach_s, 0.0])
        spans[-1][1] = window.start_s + reach_s
    ids = [row[0] for row in public.execute(_NEAR, (json.dumps(spans),)).fetchall()]
    return {name: {Detection(*row) for row in public.execute(_ITS, (name,))} for name in ids}


def _store(
    public: sqlite3.Connection,
    candidate: Candidate,
    naming: Naming,
    stream: Sequence[Detection],
    members: Sequence[str],
) -> None:
    insert(public, "outbursts", asdict(candidate))
    for each in stream:
        insert(public, "outburst_detections", {"outburst": naming.id, **vars(each)})
    for table, ids in ("outburst_members", members), ("outburst_merges", naming.merged):
        public.executemany(f"REPLACE INTO {table} VALUES (?, ?)", ((i, naming.id) for i in ids))


def _announce(new: Sequence[Candidate]) -> None:
    log = logging.getLogger("meteornet")
    for candidate in new[:_MOST_NOTICES]:
        log.info("New candidate %s", candidate)
    if rest := new[_MOST_NOTICES:]:
        log.info("And %d more new ones, which `meteornet central search` lists.", len(rest))
