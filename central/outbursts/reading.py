"""Orbits from the public database's index."""

import sqlite3
from collections.abc import Container
from functools import lru_cache

import numpy as np

from central.outbursts.orbits import COLUMNS, Orbits, is_usable
from central.outbursts.windows import HOUR_S, Window
from central.public.index import RECORD, index_names
from sky.times import DAY_S, to_iso
from sky.vectors import Array

_KEPT_DAYS = 128
_HOURS = "SELECT orbits, ids, records FROM index_hours WHERE hour >= ? AND hour < ? ORDER BY hour"


class IndexedOrbits:
    """A `Source`. A label that is not among `codes` counts as sporadic."""

    def __init__(self, public: sqlite3.Connection, codes: Container[str]) -> None:
        self._public = public
        names = index_names(public, "shower")
        self._labels = np.array([name if name in codes else "" for name in names], str)
        self._day = lru_cache(_KEPT_DAYS)(self._read_day)
        self.in_full = lru_cache(4)(self._read_window)

    def __call__(self, start_s: float, end_s: float) -> Orbits:
        days = range(int(start_s // DAY_S), -int(-end_s // DAY_S))
        return Orbits.joined([self._day(day).between(start_s, end_s) for day in days])

    def _read_window(self, window: Window) -> tuple[Orbits, Array, Array]:
        """The orbits of all the hours that it touches, with their ids and records."""
        rows = self._rows(window.start_s, window.end_s + HOUR_S - 1)
        ids = [np.frombuffer(ids, f"S{len(ids) // count}") for count, ids, _ in rows]
        records, usable = _unpacked(rows)
        records = records[usable]
        return self._orbits(records), np.concatenate([np.empty(0, "S1"), *ids])[usable], records

    def _read_day(self, day: int) -> Orbits:
        records, usable = _unpacked(self._rows(day * DAY_S, (day + 1) * DAY_S))
        return self._orbits(records if usable.all() else records[usable])

    def _rows(self, start_s: float, end_s: float) -> list[sqlite3.Row]:
        return self._public.execute(_HOURS, (to_iso(start_s)[:13], to_iso(end_s)[:13])).fetchall()

    def _orbits(self, records: Array) -> Orbits:
        time_s = records["begin_utc"].astype(np.int64) / 1e6
        return Orbits.of(time_s, self._labels[records["shower"]], _columns(records))


def _unpacked(rows: list[sqlite3.Row]) -> tuple[Array, Array]:
    """A fireball that was published in spite of the cuts may have any radiant."""
    records = np.frombuffer(b"".join(row[2] for row in rows), RECORD)
    return records, is_usable(_columns(records)) & ~records["reviewed"]


def _columns(records: Array) -> dict[str, Array]:
    return {name: records[name] for name in COLUMNS}
