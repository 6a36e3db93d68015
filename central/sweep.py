"""Correlating and solving again wherever detections have changed.

There are no fixed bins. Time is cut into pieces only to bound memory: each piece is correlated
with a margin on both sides, and keeps the groups whose time falls inside it.
"""

import math
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from central.correlation.correlate import correlate
from central.correlation.tracks import detection_ids
from central.detections import load_detections
from central.events import (
    Event,
    group_time_s,
    is_current,
    lasting_id,
    store_event,
    store_outcomes,
    withdraw_orphans,
)
from central.folder import Central
from central.identity import Recipe, inputs_digest
from central.meteor import Meteor, shower_table, solve_meteor
from central.trajectory import UnsolvableError
from schemas.database import transaction
from schemas.progress import Progress, silent, tracked
from sky.times import from_iso, to_iso

_LONGEST_METEOR_S = 40.0
_LONGEST_PIECE_S = 1800.0


@dataclass(frozen=True)
class SweepReport:
    """How many events were solved, how many of those were rejected, and how many are no more."""

    solved: int
    rejected: int
    withdrawn: int


def sweep(central: Central, again: bool = False, progress: Progress = silent) -> SweepReport:
    """If it is killed, the next sweep does what is left. `again` looks at all of time."""
    db, work = central.db, _Sweep(central)
    _queue_all_if(db, again, work.recipe)
    last_pending = db.execute("SELECT coalesce(max(id), 0) FROM pending").fetchone()[0]
    changes = db.execute("SELECT begin_utc FROM pending WHERE id <= ? ORDER BY 1", (last_pending,))
    spans = list(_spans_around((from_iso(row[0]) for row in changes), work.margin_s))
    pieces = [piece for span in spans for piece in _pieces(*span)]
    for from_s, to_s in tracked(pieces, "Solving", progress):
        work.update(from_s, to_s)
    with transaction(db):
        withdrawn = sum(withdraw_orphans(db, *span) for span in spans)
        db.execute("DELETE FROM pending WHERE id <= ?", (last_pending,))
    return SweepReport(work.solved, work.rejected, withdrawn)


def _queue_all_if(db: sqlite3.Connection, again: bool, recipe: Recipe) -> None:
    """New settings touch every result. New software does not, until it is asked to."""
    if again or db.execute("SELECT settings FROM solved_with").fetchone()[0] != recipe.settings:
        with transaction(db):
            db.execute("INSERT INTO pending (begin_utc) SELECT begin_utc FROM detections")
            db.execute("UPDATE solved_with SET settings = ?", (recipe.settings,))


def _spans_around(times_s: Iterable[float], margin_s: float) -> Iterator[tuple[float, float]]:
    """The union of the margins around times in rising order."""
    span = None
    for time_s in times_s:
        if span and time_s - margin_s > span[1]:
            yield span
            span = None
        span = (span[0] if span else time_s - margin_s), time_s + margin_s
    if span:
        yield span


def _pieces(from_s: float, to_s: float) -> Iterator[tuple[float, float]]:
    count = math.ceil((to_s - from_s) / _LONGEST_PIECE_S)
    return pairwise(np.linspace(from_s, to_s, count + 1).tolist())


class _Sweep:
    def __init__(self, central: Central) -> None:
        self.db, self.settings = central.db, central.settings
        self.showers = shower_table(central.settings, central.folder)
        self.recipe = Recipe.of(central.settings, central.folder)
        self.margin_s = 2 * central.settings.correlation.window_s + _LONGEST_METEOR_S
        self.taken_ids: set[str] = set()
        self.solved = self.rejected = 0

    def update(self, from_s: float, to_s: float) -> None:
        found = load_detections(self.db, from_s - self.margin_s, to_s + self.margin_s)
        correlation = correlate(found.tracks, self.settings.correlation)
        events = []
        for tracks in correlation.groups:
            if from_s <= group_time_s(tracks) < to_s:
                event_id = lasting_id(self.db, tracks, self.taken_ids)
                self.taken_ids.add(event_id)
                events.append(Event(event_id, tracks, inputs_digest(tracks, self.recipe)))
        results = [
            (event, self._solve(event)) for event in events if not is_current(self.db, event)
        ]

        times, first, last = found.begin_utc, to_iso(from_s), to_iso(to_s)
        grouped = [(d, times[d], e.id, None) for e in events for d in detection_ids(e.tracks)]
        reasons = (found.reasons | correlation.reasons).items()
        alone = [(d, times[d], None, reason) for d, reason in reasons if first <= times[d] < last]
        with transaction(self.db):
            for event, result in results:
                store_event(self.db, event, result, self.recipe)
            store_outcomes(self.db, [*grouped, *alone])

    def _solve(self, event: Event) -> Meteor | str:
        observations = [track.observation() for track in event.tracks]
        self.solved += 1
        try:
            meteor = solve_meteor(observations, self.settings, self.showers)
        except UnsolvableError as error:
            self.rejected += 1
            return str(error)
        self.rejected += bool(meteor.failed_cuts)
        return meteor
