"""Keeping reductions: their tracks as detections, which sync, and their picks at the station.

A reduction is known by the block and number of its main fragment's detection.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import msgspec

from archive.store import Archive
from schemas.clock import now_utc
from schemas.database import insert, transaction
from schemas.errors import MeteornetError
from schemas.records import FRAGMENT, Block, Detection, Stars
from station.positions import placed
from station.processing.context import Context
from station.reduction.measuring import Reduction, measure
from station.reduction.picks import MAIN, Pick
from station.reduction.plates import choose_plate, with_plate

_FIREBALL_MAG = -4
_ROW = "FROM reductions WHERE block = ? AND number = ?"


@dataclass(frozen=True)
class Key:
    block: str
    number: int


def save(archive: Archive, picks: Sequence[Pick], replacing: Key | None = None) -> Key:
    """Store a new reduction, or a new version of one. Its block is that of its first pick."""
    if sum(pick.fragment == MAIN for pick in picks) < 2:
        raise MeteornetError("the main fragment needs picks in at least two frames")
    with transaction(archive.db):
        if replacing:
            delete(archive, replacing)
        reduction = measure(archive, picks[0].block, picks)
        block, numbers = _with_fragments(reduction, replacing)
        archive.store([block])
        row = {"block": block.id, "number": numbers[MAIN], "saved_utc": now_utc()}
        kept = {"detections": numbers, "picks": picks}
        row |= {name: msgspec.json.encode(value).decode() for name, value in kept.items()}
        insert(archive.db, "reductions", row, key="block, number")
    return Key(block.id, numbers[MAIN])


def _with_fragments(reduction: Reduction, earlier: Key | None) -> tuple[Block, dict[int, int]]:
    """The block with a detection for each fragment, and the number of each."""
    block = with_plate(reduction.block, reduction.plate)
    taken = {each.number for each in block.detections if each.kind == "manual"}
    first = earlier.number if earlier and earlier.block == block.id else 1
    free = (number for number in count(first) if number not in taken)
    numbers = {fragment.number: next(free) for fragment in reduction.fragments}
    bright = "fireball" in block.flags or (reduction.fragments[0].points.mag < _FIREBALL_MAG).any()
    new = (
        Detection(
            numbers[each.number],
            each.points,
            "manual",
            rejection=None if each.number == MAIN else FRAGMENT,
            fireball=bool(bright),
        )
        for each in reduction.fragments
    )
    return replace(block, detections=(*block.detections, *new)), numbers


def delete(archive: Archive, key: Key) -> None:
    """Remove a reduction with all its fragments, if it is there."""
    with transaction(archive.db):
        if block := archive.block(key.block):
            gone = {each.number for each in fragments_of(archive, block, key.number).values()}
            kept = (d for d in block.detections if d.kind != "manual" or d.number not in gone)
            archive.store([replace(block, detections=tuple(kept))])
        archive.db.execute(f"DELETE {_ROW}", (key.block, key.number))


def fragments_of(archive: Archive, block: Block, number: int) -> dict[int, Detection]:
    """The detections of a reduction, by fragment. One that came from RMS has only the main one."""
    manual = {each.number: each for each in block.detections if each.kind == "manual"}
    if number not in manual or manual[number].rejection == FRAGMENT:
        return {}
    row = archive.db.execute(f"SELECT detections {_ROW}", (block.id, number)).fetchone()
    numbers = msgspec.json.decode(row[0], type=dict[int, int]) if row else {MAIN: number}
    return {fragment: manual[n] for fragment, n in numbers.items() if n in manual}


def saved_picks(archive: Archive, key: Key) -> list[Pick] | None:
    row = archive.db.execute(f"SELECT picks {_ROW}", (key.block, key.number)).fetchone()
    return msgspec.json.decode(row[0], type=list[Pick]) if row else None


def placed_again(archive: Archive, context: Context, block: Block, stars: Stars) -> Block:
    """A block that is measured again, with its reductions put on the sky by its best plate now."""
    rows = archive.db.execute("SELECT number FROM reductions WHERE block = ?", (block.id,))
    ours = [d for (n,) in rows.fetchall() for d in fragments_of(archive, block, n).values()]
    if not ours:
        return block
    choice = choose_plate(archive, context, block, stars)
    if choice.calibration is None:
        return block
    others = [each for each in block.detections if each not in ours]
    ours = [placed(each, block, choice.calibration.plate) for each in ours]
    return with_plate(replace(block, detections=(*others, *ours)), choice)
