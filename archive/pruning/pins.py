"""Events that pruning spares, rows and files."""

import re
from pathlib import Path

from archive.store import Archive
from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import MeteornetError
from schemas.paths import AnyPath

_MOMENT = re.compile(r"\d{8}_\d{6}_\d{3}")


def pin_event(folder: AnyPath, event: str) -> tuple[str, ...]:
    """Spare an event, given a block's id, a detection's id or an FF file's name.

    Returns the blocks that were pinned: more than one if a meteor runs into it.
    """
    with Archive(Path(folder)) as archive, transaction(archive.db):
        blocks = _blocks_of(archive, event)
        rows = [(block, now_utc()) for block in blocks]
        archive.db.executemany("INSERT OR IGNORE INTO pins VALUES (?, ?)", rows)
    return blocks


def unpin_event(folder: AnyPath, event: str) -> tuple[str, ...]:
    """Let an event be pruned again. Returns the blocks that had been pinned."""
    with Archive(Path(folder)) as archive, transaction(archive.db):
        sql = "DELETE FROM pins WHERE block = ?"
        return tuple(
            b for b in _blocks_of(archive, event) if archive.db.execute(sql, (b,)).rowcount
        )


def _blocks_of(archive: Archive, event: str) -> tuple[str, ...]:
    moment = _MOMENT.search(Path(event).name)
    named = f"{archive.camera.code}_{moment[0]}" if moment else ""
    sql = "SELECT id, flags FROM blocks WHERE id <= ? ORDER BY id DESC"
    blocks: list[str] = []
    for block, flags in archive.db.execute(sql, (named,)):
        blocks.insert(0, block)
        if "continued" not in flags.split():
            break
    if named not in blocks:
        example = f"{archive.camera.code}_20250812_220000_000"
        raise MeteornetError(f"{event!r} is no block of this station; name one like {example}")
    return tuple(blocks)
