"""Lasting ids. They are kept in the central database, for the public one may be made again."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import count, product
from string import ascii_lowercase

import numpy as np

from central.outbursts.detections import GAP_S, Detection, Likeness, span_s
from schemas.database import transaction
from sky.times import to_iso

_NEAR = "SELECT id, detection FROM outburst_names WHERE last_s >= ? AND first_s <= ? ORDER BY rowid"


@dataclass(frozen=True)
class Naming:
    """`merged` are the ids of candidates that have turned out to be this one."""

    id: str
    merged: tuple[str, ...]
    new: bool


def name_streams(
    db: sqlite3.Connection, streams: Sequence[Sequence[Detection]], held: Iterable[str]
) -> list[Naming]:
    """Each has the oldest id that was given to its like, unless another candidate has it."""
    taken = set(held)
    namings = []
    with transaction(db):
        for stream in streams:
            ids = [each for each in _given_before(db, stream) if each not in taken]
            naming = Naming(ids[0] if ids else _register(db, stream), tuple(ids[1:]), not ids)
            taken.update(ids, [naming.id])
            namings.append(naming)
    return namings


def _given_before(db: sqlite3.Connection, stream: Sequence[Detection]) -> list[str]:
    first_s, last_s = min(each.first_s for each in stream), max(each.last_s for each in stream)
    rows = db.execute(_NEAR, (first_s - GAP_S, last_s + GAP_S)).fetchall()
    likeness = Likeness([*stream, *(Detection(**json.loads(row["detection"])) for row in rows)])
    own = np.arange(len(stream))
    return [row["id"] for at, row in enumerate(rows, len(stream)) if len(likeness.like(at, own))]


def _register(db: sqlite3.Connection, stream: Sequence[Detection]) -> str:
    best, date = stream[0], to_iso(span_s(stream)[0])[:10]
    used = {
        row[0] for row in db.execute("SELECT id FROM outburst_names WHERE id GLOB ?", (f"{date}*",))
    }
    name = next(date + letters for letters in _letters() if date + letters not in used)
    values = name, best.first_s, best.last_s, json.dumps(asdict(best))
    db.execute("INSERT INTO outburst_names VALUES (?, ?, ?, ?)", values)
    return name


def _letters() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_lowercase, repeat=length))
