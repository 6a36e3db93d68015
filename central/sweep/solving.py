"""The work on one piece: correlating it, and solving what has changed.

It sees neither the database nor the folder, so any process on any machine can do it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from central.biases.corrections import Corrections
from central.correlation.correlate import correlate
from central.correlation.geometry import has_fireball
from central.correlation.tracks import Track, detection_ids
from central.imports.mixed import solve_mixed
from central.meteors.meteor import Meteor, solve_meteor
from central.meteors.trajectory import UnsolvableError
from central.sweep.detections import Stored, as_tracks
from central.sweep.events import Event, as_event, group_time_s
from central.sweep.identity import Recipe, inputs_digest, members_digest
from central.sweep.pieces import Piece, reach_s
from schemas.settings.central import CentralSettings
from sky.showers import ShowerTable
from sky.times import from_iso


@dataclass(frozen=True)
class Method:
    """All that results depend on, but for the detections."""

    settings: CentralSettings
    showers: ShowerTable
    corrections: Corrections
    recipe: Recipe


@dataclass(frozen=True)
class Task:
    """A piece with its detections by id, and the ids of those that have `changed` or gone."""

    piece: Piece
    rows: dict[str, Stored]
    changed: frozenset[str]


@dataclass(frozen=True)
class Result:
    """What is to be stored: `events`, and `reasons` for the detections that are in none.

    If the changes spread to detections that the piece cannot settle, there is only `unsettled`.
    """

    events: list[Event] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    unsettled: list[str] = field(default_factory=list)


def solve_tasks(method: Method, tasks: Sequence[Task]) -> list[Result]:
    return [solve_task(method, task) for task in tasks]


def solve_task(method: Method, task: Task) -> Result:
    piece, rows = task.piece, task.rows
    found = as_tracks(rows.values(), method.corrections)
    correlation = correlate(found.tracks, method.settings.correlation)
    inside = {name for name, row in rows.items() if piece.holds(from_iso(row.begin_utc))}
    reasons = {
        name: reason
        for name, reason in (found.reasons | correlation.reasons).items()
        if name in inside and (reason != rows[name].reason or name in task.changed)
    }
    moved = {name for name in reasons if rows[name].members}
    touched = []
    for tracks in correlation.groups:
        names = detection_ids(tracks)
        regrouped = {rows[name].members for name in names} != {members_digest(names)}
        owned = piece.holds(group_time_s(tracks))
        if regrouped and (owned or not inside.isdisjoint(names)):
            moved.update(names)
        if owned and (regrouped or not task.changed.isdisjoint(names)):
            touched.append(tracks)
    # A change near a free end may spread beyond it, or may be only an effect of that end.
    if unsettled := moved - task.changed - _surrounded(task, moved, reach_s(piece.window_s)):
        return Result(unsettled=sorted(unsettled))
    reasons = {name: reasons[name] for name in sorted(_surrounded(task, reasons, piece.window_s))}

    events = []
    for tracks in sorted(touched, key=lambda tracks: (group_time_s(tracks), detection_ids(tracks))):
        inputs = inputs_digest(tracks, method.recipe)
        if {rows[name].inputs for name in detection_ids(tracks)} != {inputs}:
            events.append(as_event(tracks, inputs, _solve(method, tracks)))
    return Result(events, reasons)


def _surrounded(task: Task, names: Iterable[str], by_s: float) -> set[str]:
    rows, piece = (task.rows[name] for name in names), task.piece
    return {r.id for r in rows if piece.surrounds(from_iso(r.begin_utc), r.duration_s, by_s)}


def _solve(method: Method, tracks: Sequence[Track]) -> Meteor | str:
    try:
        return solve_tracks(tracks, method.settings, method.showers)
    except UnsolvableError as error:
        return str(error)


def solve_tracks(
    tracks: Sequence[Track], settings: CentralSettings, showers: ShowerTable
) -> Meteor:
    """Raises `UnsolvableError`. Imported cameras are held to the network's own standard, unless
    the meteor is a fireball or cannot be solved without them.
    """
    own = sum(not track.imported for track in tracks)
    mixed = own < len(tracks) and (own < 2 or has_fireball(tracks, settings.correlation))
    solve = solve_mixed if mixed else solve_meteor
    return solve([track.observation() for track in tracks], settings, showers)
