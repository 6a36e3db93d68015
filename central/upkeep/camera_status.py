"""Whether each camera still sends, and still sees."""

import sqlite3
from dataclasses import dataclass
from itertools import takewhile

from central.biases.clocks import recent_clock
from central.members.admission import standing, suspension
from central.members.nights import Tally, latest_nights
from schemas.health import Finding
from schemas.phrases import duration_text
from schemas.settings.central import StatusSettings
from sky.times import DAY_S, from_iso, to_iso

# A gap in the clouds can show stars without giving a fit. Two nights with so many blocks cannot.
_STARRY_BLOCKS = 30
_STARRY_NIGHTS = 2
_CLOCK_AHEAD_S = 3600.0
# One step of the clock flags a block or two, and does no further harm.
_HARMLESS_CLOCK_BLOCKS = 2


@dataclass(frozen=True)
class CameraStatus:
    """`dropped_frames` and `clock_blocks` are of its last night. `troubles` has any of "silent",
    "blind", "unfitted" (stars but no fit), "drops", "clock", "offset" and "future" (blocks dated
    ahead). `clock_offset_s` is how far its clock has lately been ahead of its neighbours'.
    """

    code: str
    standing: str
    last_block_utc: str | None
    last_batch_utc: str | None
    dropped_frames: int
    clock_blocks: int
    clock_offset_s: float | None
    troubles: tuple[str, ...]


def camera_status(
    db: sqlite3.Connection, code: str, limits: StatusSettings, now_s: float
) -> tuple[CameraStatus, Finding]:
    ahead_utc = to_iso(now_s + _CLOCK_AHEAD_S)
    blocks = "SELECT max(start_utc) FROM blocks WHERE station = ? AND start_utc"
    block_utc = db.execute(f"{blocks} <= ?", (code, ahead_utc)).fetchone()[0]
    future_utc = db.execute(f"{blocks} > ?", (code, ahead_utc)).fetchone()[0]
    batches = "SELECT max(ingested_utc) FROM batches WHERE station = ?"
    batch_utc = db.execute(batches, (code,)).fetchone()[0]
    nights = list(latest_nights(db, code, max(limits.blind_nights, _STARRY_NIGHTS)).values())
    last, admission = nights[0] if nights else Tally(), standing(db, code)

    if block_utc and now_s - from_iso(block_utc) <= limits.silent_days * DAY_S:
        troubles = _blindness(nights, limits) | _capture_troubles(last, limits)
    else:
        troubles = {"silent": "silent"} if block_utc or admission == "admitted" else {}
    # Such blocks stay for ever, so they are a trouble only while no rightly dated ones come.
    if future_utc and (not block_utc or "silent" in troubles):
        troubles["future"] = f"its clock is ahead: it has blocks dated {future_utc[:10]}"

    clock = recent_clock(db, code)
    if clock and abs(clock.offset_s) > limits.clock_offset_s:
        troubles["offset"] = f"its clock was {clock} on {clock.last_day}"

    counts = last.dropped_frames, last.clock_blocks, clock.offset_s if clock else None
    status = CameraStatus(code, admission, block_utc, batch_utc, *counts, tuple(troubles))
    parts = [*troubles.values(), _facts(status, now_s), suspension(db, code) or admission]
    warns = troubles and admission != "suspended"
    return status, Finding(code, "warning" if warns else "ok", "; ".join(parts))


def ago(moment_utc: str | None, now_s: float) -> str:
    return f"{duration_text(max(now_s - from_iso(moment_utc), 0))} ago" if moment_utc else "never"


def _blindness(nights: list[Tally], limits: StatusSettings) -> dict[str, str]:
    unfitted = list(takewhile(lambda night: not night.good_fits, nights))
    starry = sum(night.starry_blocks >= _STARRY_BLOCKS for night in unfitted)
    if starry >= _STARRY_NIGHTS:
        return {"unfitted": f"blind: stars but no fit on {starry} nights, so it needs a new plate"}
    if len(unfitted) >= limits.blind_nights:
        return {"blind": f"blind: no good fit in its last {len(unfitted)} nights"}
    return {}


def _capture_troubles(night: Tally, limits: StatusSettings) -> dict[str, str]:
    troubles = {}
    if night.dropped_frames > limits.dropped_share * night.frames:
        troubles["drops"] = f"it drops over {100 * limits.dropped_share:g}% of its frames"
    if night.clock_blocks > _HARMLESS_CLOCK_BLOCKS:
        troubles["clock"] = "its clock is unset or unsteady"
    return troubles


def _facts(status: CameraStatus, now_s: float) -> str:
    return (
        f"last block {ago(status.last_block_utc, now_s)}, "
        f"last batch {ago(status.last_batch_utc, now_s)}, "
        f"dropped frames {status.dropped_frames:,}, clock flags {status.clock_blocks:,}"
    )
