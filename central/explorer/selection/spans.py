"""The public database's index, held in memory as columns, ten days to a span."""

import sqlite3
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from central.explorer.reading import reading
from central.public.index import CAMERA_NUMBER, RECORD, index_names

_HOURS = """SELECT orbits, ids, cameras, records FROM index_hours
    WHERE hour >= :span AND hour < :span || '~' ORDER BY hour"""
_RECORDS_AT_ONCE = 2048


@dataclass(frozen=True)
class Span:
    """Orbits in order of time. `cameras` has `camera_count` numbers for each in turn."""

    stamp: int
    columns: Mapping[str, NDArray[Any]]
    cameras: NDArray[np.uint32]

    def __len__(self) -> int:
        return len(self.columns["id"])

    def cameras_of(self, places: slice | NDArray[np.intp]) -> NDArray[np.uint32]:
        """The numbers of the cameras of the orbits at these places, one orbit after another."""
        counts = self.columns["camera_count"][places]
        shifts = np.repeat(self.camera_ends[places] - counts.cumsum(), counts)
        return np.asarray(self.cameras[shifts + np.arange(len(shifts))])

    @cached_property
    def camera_ends(self) -> NDArray[np.int32]:
        """Where each orbit's numbers end in `cameras`."""
        return self.columns["camera_count"].cumsum(dtype=np.int32)


@dataclass(frozen=True)
class Index:
    """One moment's orbits. It never changes, so any number of threads may read it."""

    spans: Mapping[str, Span] = field(default_factory=dict)
    showers: Mapping[str, int] = field(default_factory=dict)
    cameras: Mapping[str, int] = field(default_factory=dict)

    def shower_number(self, code: str) -> int:
        return _number(self.showers, code)

    def camera_number(self, code: str) -> int:
        return _number(self.cameras, code)


def _number(numbers: Mapping[str, int], code: str) -> int:
    """In any letter case. An unknown code gets a number that no orbit has."""
    alike = (number for name, number in numbers.items() if name.upper() == code.upper())
    return numbers[code] if code in numbers else next(alike, len(numbers))


def current_index(folder: Path) -> Index:
    """Reads only the spans that have changed since it was last asked."""
    return _keeper(folder.absolute()).current()


class _Keeper:
    def __init__(self, folder: Path) -> None:
        self._folder, self._index, self._lock = folder, Index(), threading.Lock()

    def current(self) -> Index:
        with self._lock, reading(self._folder) as db:
            stamps = dict(db.execute("SELECT span, stamp FROM index_spans ORDER BY span"))
            held = self._index.spans
            kept = {name: span for name, span in held.items() if stamps.get(name) == span.stamp}
            if not len(kept) == len(held) == len(stamps):
                spans = {
                    name: kept[name] if name in kept else _read_span(db, name, stamp)
                    for name, stamp in stamps.items()
                }
                self._index = Index(spans, index_names(db, "shower"), index_names(db, "camera"))
            return self._index


@lru_cache(maxsize=4)
def _keeper(folder: Path) -> _Keeper:
    return _Keeper(folder)


def _read_span(db: sqlite3.Connection, name: str, stamp: int) -> Span:
    hours = db.execute(_HOURS, {"span": name}).fetchall()
    records = np.frombuffer(b"".join(hour["records"] for hour in hours), RECORD)
    cameras = np.frombuffer(b"".join(hour["cameras"] for hour in hours), CAMERA_NUMBER)
    ids = [np.frombuffer(hour["ids"], f"S{len(hour['ids']) // hour['orbits']}") for hour in hours]
    columns = _as_columns(records) | {"id": np.concatenate([np.empty(0, "S1"), *ids])}
    return Span(stamp, columns, cameras)


def _as_columns(records: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """In pieces that stay in the processor's cache while each column is taken from them."""
    columns = {name: np.empty(len(records), RECORD[name]) for name in RECORD.names or ()}
    for start in range(0, len(records), _RECORDS_AT_ONCE):
        piece = slice(start, start + _RECORDS_AT_ONCE)
        for name, column in columns.items():
            column[piece] = records[name][piece]
    return columns
