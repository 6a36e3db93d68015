"""Correlating and solving again wherever detections have changed.

This process alone reads and writes the database. It stores the results in the order in which it
planned the pieces, so nothing depends on who solved them, or how fast.
"""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from central.biases.corrections import load_corrections
from central.folder import Central, writing_much
from central.meteors.meteor import shower_table
from central.sweep.detections import count_piece, read_piece
from central.sweep.events import queue, store_events, store_outcomes
from central.sweep.identity import Recipe
from central.sweep.pieces import Piece, pieces_around, read_changes
from central.sweep.regions import find_regions
from central.sweep.solving import Method, Result, Task, solve_tasks
from central.workers.sharing import Workers, in_order, in_parcels
from schemas.database import transaction
from schemas.progress import Progress, silent
from sky.times import to_iso

# Roughly what a core spends, to make parcels of a size that is worth sending.
_CORRELATING_S, _SOLVING_S, _PER_PIECE_S = 0.0003, 0.004, 0.01
_NO_REGION = -1

_QUEUE = "INSERT INTO pending (detection, station, begin_utc, duration_s) SELECT"
_QUEUE_ALL = f"""{_QUEUE} id, station, begin_utc, duration_s FROM detections WHERE NOT EXISTS
    (SELECT 1 FROM pending WHERE begin_utc = detections.begin_utc AND detection = detections.id)"""
_CHANGES = """FROM pending
    WHERE begin_utc >= ? AND begin_utc < ? AND region(station) = ? AND +id <= ?"""


@dataclass
class SweepReport:
    """How many events were solved, how many of those were rejected, and how many are no more."""

    solved: int = 0
    rejected: int = 0
    withdrawn: int = 0


def sweep(
    central: Central,
    again: bool = False,
    progress: Progress = silent,
    workers: Workers | None = None,
) -> SweepReport:
    """If it is killed, the next sweep does what is left. `again` looks at all of time."""
    db, settings, folder = central.db, central.settings, central.folder
    showers, recipe = shower_table(settings, folder), Recipe.of(settings, folder)
    _queue_all_if(db, again, recipe)
    method, report = Method(settings, showers, load_corrections(db), recipe), SweepReport()
    done = 0
    while waiting := db.execute("SELECT count(*) FROM pending").fetchone()[0]:
        work, total = _Round(db, method), done + waiting
        progress("Solving", done, total)
        parcels = in_parcels(work.tasks(), lambda task: _cost_s(task.piece, len(task.rows)))
        solved = in_order(partial(solve_tasks, method), parcels, workers, work.costs_s())
        for tasks, results in solved:
            with writing_much(db), transaction(db):
                for task, result in zip(tasks, results, strict=True):
                    work.store(task, result, report)
            done += sum(task.piece.changes for task in tasks)
            progress("Solving", min(done, total), total)
    return report


def _queue_all_if(db: sqlite3.Connection, again: bool, recipe: Recipe) -> None:
    """New settings touch every result. New software does not, until it is asked to."""
    if again or db.execute("SELECT settings FROM solved_with").fetchone()[0] != recipe.settings:
        with transaction(db):
            db.execute(_QUEUE_ALL)
            db.execute("UPDATE solved_with SET settings = ?", (recipe.settings,))


def _cost_s(piece: Piece, detections: int) -> float:
    return _PER_PIECE_S + _CORRELATING_S * detections + _SOLVING_S * piece.changes


class _Round:
    """One pass over the changes that are waiting. Those that spread wait for the next."""

    def __init__(self, db: sqlite3.Connection, method: Method) -> None:
        self.db, self.method = db, method
        self.last_id = db.execute("SELECT max(id) FROM pending").fetchone()[0]
        regions = find_regions(db, method.settings.correlation)
        db.create_function("region", 1, lambda code: regions.get(code, _NO_REGION))

    def costs_s(self) -> Iterator[float]:
        for piece in self._pieces():
            yield _cost_s(piece, count_piece(self.db, piece))

    def tasks(self) -> Iterator[Task]:
        for piece in self._pieces():
            changes = self.db.execute(f"SELECT detection {_CHANGES}", self._around(piece))
            changed = frozenset(row[0] for row in changes)
            yield Task(piece, {row.id: row for row in read_piece(self.db, piece)}, changed)

    def store(self, task: Task, result: Result, report: SweepReport) -> None:
        db, piece = self.db, task.piece
        finished = self._during(piece, *piece.finished_s)
        if result.unsettled:
            columns = "detection, station, begin_utc, duration_s"
            db.execute(f"{_QUEUE} {columns} {_CHANGES}", self._around(piece))
            queue(db, result.unsettled)
        else:
            names = [row[0] for row in db.execute(f"SELECT detection {_CHANGES}", finished)]
            gone = [name for name in names if name not in task.rows]
            events = store_events(db, result.events, self.method.recipe)
            report.withdrawn += store_outcomes(db, events, result.reasons, gone)
            report.solved += len(events)
            report.rejected += sum(bool(event.rejection) for event in events.values())
        db.execute(f"DELETE {_CHANGES}", finished)

    def _pieces(self) -> Iterator[Piece]:
        window_s = self.method.settings.correlation.window_s
        return pieces_around(read_changes(self.db, self.last_id), window_s)

    def _around(self, piece: Piece) -> tuple[str, str, int, int]:
        """The changes of this piece, and those of its neighbours that reach across a cut."""
        to_s = piece.with_margins_s[1] if piece.cut_after else piece.to_s
        return self._during(piece, piece.finished_s[0], to_s)

    def _during(self, piece: Piece, from_s: float, to_s: float) -> tuple[str, str, int, int]:
        return to_iso(from_s), to_iso(to_s), piece.region, self.last_id
