"""Choosing among all the public orbits, in milliseconds."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from central.explorer.reading import reading
from central.explorer.selection.filters import SPORADIC, Filters
from central.explorer.selection.matching import Places, matching
from central.explorer.selection.spans import Index, Span, current_index
from central.public.index import RECORD


@dataclass(frozen=True)
class Selection:
    """Some orbits, oldest first unless `take` gave them another order."""

    _folder: Path
    _index: Index
    _parts: Sequence[tuple[Span, Places]]
    _order: NDArray[np.intp] | None = None

    @property
    def count(self) -> int:
        return int(self._starts[-1])

    def column(self, name: str) -> NDArray[Any]:
        """A column of `central.public.index.RECORD`, named as in the trajectories table.

        `begin_utc` is datetime64, `shower` is text ("" for a sporadic), `camera_count` is whole,
        `imported` and `reviewed` are flags, and the rest are float32, with NaN for unknown.
        """
        values = self._gathered(name, RECORD[name])
        return np.array([*self._index.showers], str)[values] if name == "shower" else values

    def pieces(self, *names: str) -> Iterator[tuple[NDArray[Any], ...]]:
        """Numeric columns, some days at a time and in order of time. Do not write to them.

        Sums and histograms of millions are several times faster this way than with `column`.
        """
        for span, places in self._parts:
            yield tuple(span.columns[name][places] for name in names)

    def showers(self) -> dict[str, int]:
        """Orbits by IAU code, most first. Those of no shower are under "sporadic"."""
        counts = np.zeros(len(self._index.showers), int)
        for (numbers,) in self.pieces("shower"):
            counts += np.bincount(numbers, minlength=len(counts))
        found = zip(self._index.showers, counts.tolist(), strict=True)
        ranked = sorted(found, key=lambda pair: (-pair[1], pair[0]))
        return {code or SPORADIC: count for code, count in ranked if count}

    def sample(self, most: int) -> "Selection":
        """At most so many, at even steps through the selection."""
        return self if self.count <= most else self.take(np.arange(most) * self.count // most)

    def take(self, indices: ArrayLike) -> "Selection":
        """Those at these indices of `column`, in that order; or those where a mask is true."""
        given = np.asarray(indices)
        wanted = np.flatnonzero(given) if given.dtype == bool else given.astype(np.intp)
        if len(wanted) and not 0 <= wanted.min() <= wanted.max() < self.count:
            raise IndexError(f"the selection has {self.count} orbits")
        if self._order is not None:
            wanted = self._order[wanted]
        ranking = np.argsort(wanted, kind="stable")
        wanted = wanted[ranking]
        cuts, parts = wanted.searchsorted(self._starts), []
        for at, (span, places) in enumerate(self._parts):
            if len(own := wanted[cuts[at] : cuts[at + 1]] - self._starts[at]):
                parts.append((span, _among(places, own)))
        return replace(self, _parts=parts, _order=np.argsort(ranking, kind="stable"))

    def ids(self) -> list[str]:
        return [each.decode() for each in self._gathered("id", np.dtype("S1")).tolist()]

    def cameras(self) -> set[str]:
        """The codes of the cameras that any of these orbits used."""
        used = np.zeros(len(self._index.cameras), bool)
        for span, places in self._parts:
            used[span.cameras_of(places)] = True
        return set(compress(self._index.cameras, used))

    def records(self, columns: Sequence[str]) -> list[dict[str, Any]]:
        """Like `rows`, but from the index: in single precision, and with no wait for the disk."""
        values = zip(*map(self._as_stored, columns), strict=True)
        return [dict(zip(columns, each, strict=True)) for each in values]

    def rows(self, columns: Sequence[str] = ("*",)) -> list[sqlite3.Row]:
        """From the trajectories table, so for a bounded selection only.

        They are in the selection's order, but lack any orbit that has just been withdrawn.
        """
        names = ", ".join(f"trajectories.{name}" for name in columns)
        sql = f"""SELECT {names} FROM json_each(?) AS wanted
            CROSS JOIN trajectories ON trajectories.id = wanted.value"""
        with reading(self._folder) as db:
            return db.execute(sql, (json.dumps(self.ids()),)).fetchall()

    @cached_property
    def _starts(self) -> NDArray[np.intp]:
        return np.cumsum([0, *(_size(places) for _, places in self._parts)])

    def _as_stored(self, name: str) -> list[Any]:
        if name == "id":
            return self.ids()
        values = self.column(name)
        unknown = values == "" if name == "shower" else np.isnan(values)
        plain = values.astype(str) if name == "begin_utc" else values
        return [None if gap else each for each, gap in zip(plain.tolist(), unknown, strict=True)]

    def _gathered(self, name: str, kind: np.dtype[Any]) -> NDArray[Any]:
        values = np.concatenate([np.empty(0, kind), *(piece for (piece,) in self.pieces(name))])
        return values if self._order is None else values[self._order]


def select(folder: Path, filters: Filters | None = None) -> Selection:
    """The orbits of a central folder's public database that pass the filters."""
    index = current_index(folder)
    return Selection(folder, index, list(matching(index, filters or Filters())))


def _size(places: Places) -> int:
    return int(places.stop - places.start) if isinstance(places, slice) else len(places)


def _among(places: Places, indices: NDArray[np.intp]) -> NDArray[np.intp]:
    return indices + int(places.start) if isinstance(places, slice) else places[indices]
