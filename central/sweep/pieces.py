"""Where and when to correlate again: pieces of time around the changes in each region.

There are no fixed bins. A piece is correlated with a margin on both sides, and keeps the groups
whose time falls inside it.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from sky.times import from_iso

LONGEST_METEOR_S = 40.0
# Meteors this near in time bear witness to each other's clocks.
_WITNESSES_S = 20.0
# Most of a meteor's other detections are this near to a changed one.
_SLACK_S = 3.0
# A long spell of changes is cut, to bound memory and to share the work.
_SHORTEST_PIECE_S, _LONGEST_PIECE_S = 120.0, 900.0
_CHANGES_PER_PIECE = 1000
_CHANGES_PER_READ = 10_000

_CHANGES = """SELECT begin_utc, id, region(station), duration_s FROM pending
    WHERE (begin_utc, id) > (?, ?) AND +id <= ? ORDER BY begin_utc, id LIMIT ?"""


@dataclass(frozen=True)
class Piece:
    """The time [from, to) in one region. Where it is `cut`, another piece carries on."""

    region: int
    from_s: float
    to_s: float
    window_s: float
    changes: int = 1
    cut_before: bool = False
    cut_after: bool = False

    @property
    def with_margins_s(self) -> tuple[float, float]:
        """A narrow margin will do at a free end, because changes near it are not stored."""
        wide_s = reach_s(self.window_s) + LONGEST_METEOR_S
        return (
            self.from_s - (wide_s if self.cut_before else self.window_s),
            self.to_s + (wide_s if self.cut_after else self.window_s),
        )

    @property
    def finished_s(self) -> tuple[float, float]:
        """The changes that are dealt with. Those just before a cut also matter after it."""
        before_s, after_s = self.with_margins_s
        return (
            before_s - LONGEST_METEOR_S if self.cut_before else self.from_s,
            self.to_s - (after_s - self.to_s) - LONGEST_METEOR_S if self.cut_after else self.to_s,
        )

    def holds(self, time_s: float) -> bool:
        return self.from_s <= time_s < self.to_s

    def surrounds(self, begin_s: float, duration_s: float, by_s: float) -> bool:
        """Whether this piece, or those that carry it on, hold so much time about a detection."""
        end_s = begin_s + min(duration_s, LONGEST_METEOR_S)
        return (self.cut_before or begin_s - by_s >= self.from_s) and (
            self.cut_after or end_s + by_s <= self.to_s
        )


def reach_s(window_s: float) -> float:
    """How far away a detection bears directly on the correlator's view of another."""
    return max(2 * window_s, _WITNESSES_S)


def read_changes(db: sqlite3.Connection, last_id: int) -> Iterator[tuple[int, float, float]]:
    """The region, beginning and duration of each, in time order. The table may change meanwhile."""
    after = "", 0
    while rows := db.execute(_CHANGES, (*after, last_id, _CHANGES_PER_READ)).fetchall():
        yield from ((region, from_iso(utc), duration_s) for utc, _, region, duration_s in rows)
        after = rows[-1][:2]


def pieces_around(changes: Iterable[tuple[int, float, float]], window_s: float) -> Iterator[Piece]:
    """Those of one region come in time order, and do not overlap."""
    around_s = reach_s(window_s) + _SLACK_S
    growing: dict[int, Piece] = {}
    for region, begin_s, duration_s in changes:
        end_s = begin_s + min(duration_s, LONGEST_METEOR_S)
        new = Piece(region, begin_s - around_s, end_s + around_s, window_s)
        if (piece := growing.get(region)) and new.from_s > piece.to_s + 2 * window_s:
            yield piece
        elif piece:
            new = replace(piece, to_s=max(piece.to_s, new.to_s), changes=piece.changes + 1)
            if _is_full(piece, begin_s - piece.from_s):
                yield replace(piece, to_s=begin_s, cut_after=True)
                new = replace(new, from_s=begin_s, changes=1, cut_before=True)
        growing[region] = new
    yield from growing.values()


def _is_full(piece: Piece, length_s: float) -> bool:
    busy = piece.changes >= _CHANGES_PER_PIECE
    return length_s >= (_SHORTEST_PIECE_S if busy else _LONGEST_PIECE_S)
