"""The facts about a station that tell whether it is well."""

import ctypes
from dataclasses import dataclass
from typing import Any

from archive.pruning.usage import storage_use
from archive.store import Archive
from schemas.locks import is_locked
from schemas.records import CLOCK_FLAG, block_id
from sky.times import DAY_S, to_iso
from station.processing.calibrator import CLEAR_SKY_STARS
from station.processing.sources import night_folders, unlisted

LOSS_DAYS = 30
_UNSYNCHRONISED, _TIMEX_BYTES = 5, 512
_LAST_DAY = """SELECT count(*), total(frames), total(dropped_frames),
    total(flags LIKE '%' || ? || '%'), total(star_count >= ?)
    FROM blocks WHERE id >= ?"""
_HELD_UPTO = "SELECT coalesce(max(upto), 0) FROM acknowledged WHERE after = 0"
_LAST_FIT = """SELECT start_utc FROM calibrations JOIN blocks ON id = block
    WHERE failure IS NULL AND matched_count AND block <= ? ORDER BY block DESC LIMIT 1"""


@dataclass(frozen=True)
class Vitals:
    """Counts of blocks, frames and meteors are of the last 24 hours, but for the two backlogs.

    `clock_synchronised` is the kernel's word, and None where it gives none. `clock_offset_s` is
    how far ahead central finds the clock. `lost_blocks` were pruned in the last 30 days before
    central had them. `oldest_unacknowledged_utc` is when that block was stored, not filmed.
    """

    code: str
    now_utc: str
    capturing: bool
    last_block_utc: str | None
    blocks: int
    starry_blocks: int
    meteors: int
    frames: int
    dropped_frames: int
    clock_synchronised: bool | None
    clock_flagged_blocks: int
    clock_offset_s: float | None
    plate_version: int | None
    last_fit_utc: str | None
    used_bytes: int
    quota_bytes: int | None
    free_bytes: int
    floor_bytes: int
    lost_blocks: int
    unmeasured_blocks: int
    unacknowledged_blocks: int
    oldest_unacknowledged_utc: str | None
    last_push_utc: str | None
    last_receipt_utc: str | None
    push_failures: int
    push_failure: str | None
    standing: str | None
    problems: tuple[str, ...]


def read_vitals(archive: Archive, now_s: float) -> Vitals:
    def row(sql: str, *values: object) -> Any:
        return archive.db.execute(sql, values).fetchone() or [None]

    code, use, sync = archive.camera.code, storage_use(archive), row("SELECT * FROM sync")
    since, until = block_id(code, now_s - DAY_S), block_id(code, now_s)
    blocks, frames, dropped, flagged, starry = map(
        int, row(_LAST_DAY, CLOCK_FLAG, CLEAR_SKY_STARS, since)
    )
    unsent, oldest_utc = _backlog(archive, now_s)
    meteors = "SELECT count(*) FROM detections WHERE block >= ? AND rejection IS NULL"
    losses = "SELECT total(block_count) FROM losses WHERE lost_utc >= ?"
    problems = "SELECT path || ': ' || cause FROM problems WHERE noticed_utc >= ? ORDER BY rowid"
    return Vitals(
        code=code,
        now_utc=to_iso(now_s),
        capturing=is_locked(archive.folder),
        last_block_utc=row("SELECT start_utc FROM blocks WHERE id <= ? ORDER BY id DESC", until)[0],
        blocks=blocks,
        starry_blocks=starry,
        meteors=row(meteors, since)[0],
        frames=frames,
        dropped_frames=dropped,
        clock_synchronised=clock_is_synchronised(),
        clock_flagged_blocks=flagged,
        clock_offset_s=row("SELECT receipt ->> 'clock_offset_s' FROM sync")[0],
        plate_version=row("SELECT max(version) FROM plates")[0],
        last_fit_utc=row(_LAST_FIT, until)[0],
        used_bytes=use.used_bytes,
        quota_bytes=use.quota_bytes or None,
        free_bytes=use.free_bytes,
        floor_bytes=use.floor_bytes,
        lost_blocks=int(row(losses, to_iso(now_s - LOSS_DAYS * DAY_S))[0]),
        unmeasured_blocks=sum(
            len(unlisted(archive, night).sources) for night in night_folders(archive.folder)[-3:]
        ),
        unacknowledged_blocks=unsent,
        oldest_unacknowledged_utc=oldest_utc,
        last_push_utc=sync["pushed_utc"],
        last_receipt_utc=sync["receipt_utc"],
        push_failures=sync["failures"],
        push_failure=sync["failure"],
        standing=row("SELECT nullif(receipt ->> 'standing', '') FROM sync")[0],
        problems=tuple(each[0] for each in archive.db.execute(problems, [to_iso(now_s - DAY_S)])),
    )


def _backlog(archive: Archive, now_s: float) -> tuple[int, str | None]:
    """How many blocks central has not acknowledged, and when the first of them was stored."""
    [(upto,)] = archive.db.execute(_HELD_UPTO)
    # SQLite counts a whole table by its pages, several times faster than it counts a range.
    unsent = "blocks WHERE revision > :upto" if upto else "blocks"

    def of_unsent(figure: str) -> Any:
        return archive.db.execute(f"SELECT {figure} FROM {unsent}", {"upto": upto}).fetchone()[0]

    if not (count := of_unsent("count(*)")):
        return 0, None
    # A revision is the time of storing, unless the clock has once been ahead.
    stored_s = of_unsent("min(revision)") / 1000
    return count, to_iso(stored_s) if stored_s <= now_s else of_unsent("min(start_utc)")


def clock_is_synchronised() -> bool | None:
    """Whether NTP or GPS steers the clock. With all its fields zero, adjtimex only asks."""
    try:
        state = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES))
    except AttributeError:
        return None
    return None if state < 0 else bool(state != _UNSYNCHRONISED)
