"""Where measuring stopped, so that it goes on after a kill as if there had been none.

Measuring the last blocks again would not do: their images may have been pruned, and each depends
on those before it.
"""

from dataclasses import dataclass
from typing import Any

import msgspec
import numpy as np

from archive.store import Archive
from schemas.database import insert
from schemas.records import Block, Stars
from schemas.version import SOFTWARE
from station.processing.calibrator import Memory


@dataclass(frozen=True)
class Bookmark:
    """`held` is the next block, less the ends of the meteors that the stored one has taken."""

    stored_s: float
    memory: Memory
    held: tuple[Block, Stars] | None


def leave_bookmark(archive: Archive, recipe: str, bookmark: Bookmark) -> None:
    """Call it in the transaction that stores the block."""
    state = msgspec.msgpack.encode(bookmark, enc_hook=_pack_numpy)
    row = {"id": 1, "software": SOFTWARE, "recipe": recipe, "state": state}
    insert(archive.db, "bookmark", row, key="id")


def find_bookmark(archive: Archive, recipe: str) -> Bookmark | None:
    """None if it was left by other software or with another recipe, or cannot be read."""
    sql = "SELECT state FROM bookmark WHERE software = ? AND recipe = ?"
    row = archive.db.execute(sql, (SOFTWARE, recipe)).fetchone()
    if row is None:
        return None
    try:
        return msgspec.msgpack.decode(row[0], type=Bookmark, dec_hook=_unpack_array)
    except msgspec.DecodeError:
        return None


def _pack_numpy(value: Any) -> Any:
    return (value.dtype.str, value.tobytes()) if isinstance(value, np.ndarray) else value.item()


def _unpack_array(_: type, packed: Any) -> Any:
    dtype, content = packed
    return np.frombuffer(content, dtype).copy()
