"""A camera's latest nights, from the sums that the database keeps."""

import sqlite3
import time
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

from sky.times import DAY_S, to_iso


@dataclass(frozen=True)
class Tally:
    """The sums of the `camera_nights` table, for one night or several."""

    blocks: int = 0
    frames: int = 0
    dropped_frames: int = 0
    clock_blocks: int = 0
    starry_blocks: int = 0
    failed_fits: int = 0
    good_fits: int = 0
    matched_stars: int = 0
    residual_millipx: int = 0
    scatter_millimag: int = 0

    @classmethod
    def of(cls, tallies: Sequence["Tally"]) -> "Tally":
        return cls(*map(sum, zip(*map(astuple, tallies), strict=True)))


_LATEST = f"""SELECT night, {", ".join(each.name for each in fields(Tally))} FROM camera_nights
    WHERE station = ? AND night <= ? ORDER BY night DESC LIMIT ?"""


def latest_nights(db: sqlite3.Connection, code: str, count: int) -> dict[str, Tally]:
    """By date, the latest first. Nights that a wrong clock put in the future are left out."""
    rows = db.execute(_LATEST, (code, to_iso(time.time() + DAY_S)[:10], count))
    return {night: Tally(*sums) for night, *sums in rows}
