"""Keeping a camera calibrated through a night: when to refit, and from which plate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from archive.store import Archive
from schemas.measurements import block_from_rows, select_blocks
from schemas.records import MOVED_FLAG, Block, Calibration, Stars, block_id
from sky.plate import Plate
from sky.times import to_iso
from station.calibration.limit import limiting_mag
from station.calibration.recalibrate import pointing_change_deg, recalibrate
from station.positions import on_sky
from station.processing.context import Context

BORROWED, MOVED = "borrowed", MOVED_FLAG
_INTERVAL_S = 600.0
_RETRY_S = 60.0
# Cameras drift by up to 10 arcmin in a night, so a plate this recent is within half an arcmin.
_RECENT_S = 900.0
_MOVED_DEG = 0.75
CLEAR_SKY_STARS = 40
_FAILURES_BEFORE_BLIND = 3
_GOOD = """recipe = ? AND EXISTS
    (SELECT 1 FROM calibrations WHERE block = blocks.id AND failure IS NULL AND matched_count)"""


def middle_s(block: Block) -> float:
    return block.start_s + block.frames / block.fps / 2


@dataclass
class Memory:
    """The last good fit, and the times of the last fit, try, search of the sky, and block."""

    good: Calibration | None = None
    good_s: float = -math.inf
    tried_s: float = -math.inf
    recovered_s: float = -math.inf
    last_s: float = -math.inf
    clear_failures: int = 0


class Calibrator:
    """Give it blocks in time order. `warn` is told what the station's owner should know."""

    def __init__(self, archive: Archive, context: Context, warn: Callable[[str], None]) -> None:
        self._archive, self._context, self._warn = archive, context, warn
        self.memory = Memory()

    def go_on_from(self, earlier: "Calibrator") -> None:
        """Take over an earlier one's failures, if its plate was the same. Good fits are stored."""
        if earlier._context.recipe == self._context.recipe:
            self.memory.clear_failures = earlier.memory.clear_failures
            self.memory.recovered_s = earlier.memory.recovered_s

    @property
    def plate(self) -> Plate | None:
        """The latest plate. None if there is none, or clear skies contradict it."""
        if self.memory.clear_failures >= _FAILURES_BEFORE_BLIND:
            return None
        return self.memory.good.plate if self.memory.good else self._context.plate

    @property
    def scale_px_deg(self) -> float | None:
        return self.plate.scale_px_deg if self.plate else None

    def calibrated(self, block: Block, stars: Stars) -> Block:
        """With its limiting magnitude and, if it has a meteor or one is due, its own plate."""
        base, now_s, memory = self._context.plate, middle_s(block), self.memory
        if base is None:
            return block
        if abs(now_s - memory.last_s) > _RECENT_S:
            self._resume_from_archive(block)
        memory.last_s = now_s
        needed = any(each.rejection is None for each in block.detections)
        due = abs(now_s - memory.good_s) >= _INTERVAL_S and abs(now_s - memory.tried_s) >= _RETRY_S
        if needed or due:
            block = self._refitted(block, stars, base, needed)
        if memory.good and self.plate:
            limit_mag = limiting_mag(stars, memory.good, now_s, self._context.view)
            block = replace(block, limiting_mag=limit_mag and round(limit_mag, 2))
        return on_sky(block)

    def _resume_from_archive(self, block: Block) -> None:
        """After a gap, go on from the last good fit before it, which knows of any knock."""
        where = f"id = (SELECT max(id) FROM blocks WHERE id < ? AND {_GOOD})"
        for rows, _ in select_blocks(self._archive.db, where, [block.id, self._context.recipe]):
            earlier = block_from_rows(rows)
            if not middle_s(earlier) < self.memory.good_s < middle_s(block):
                self.memory.good, self.memory.good_s = earlier.calibration, middle_s(earlier)

    def _refitted(self, block: Block, stars: Stars, base: Plate, needed: bool) -> Block:
        now_s, context = middle_s(block), self._context
        seed = self.memory.good.plate if self.memory.good else base
        recent = abs(now_s - self.memory.good_s) <= _RECENT_S
        recover = needed or abs(now_s - self.memory.recovered_s) >= _INTERVAL_S
        settings = context.settings.calibration
        fit = recalibrate(
            seed, stars, now_s, context.view, settings, recover, recent=recent and needed
        )
        self.memory.tried_s = now_s
        if fit.failure is None:
            return self._accepted(replace(block, calibration=fit), seed)
        if recover and len(stars) >= CLEAR_SKY_STARS:
            self.memory.recovered_s = now_s
            self._note_clear_failure(fit.failure)
        if not needed:
            return block
        # With many stars in view, a failure means that the recent plate no longer holds.
        if recent and len(stars) < CLEAR_SKY_STARS:
            return _borrowing(block, seed)
        return replace(block, calibration=Calibration(seed, failure=fit.failure))

    def _accepted(self, block: Block, seed: Plate) -> Block:
        assert block.calibration
        self.memory.good, self.memory.good_s = block.calibration, middle_s(block)
        self.memory.clear_failures = 0
        moved_deg = pointing_change_deg(seed, block.calibration.plate, self.memory.good_s)
        if moved_deg < _MOVED_DEG:
            return block
        when = to_iso(block.start_s)[:16].replace("T", " ")
        self._warn(f"by {when} UTC the camera had moved {moved_deg:.1f} deg; it is recalibrated")
        return replace(block, flags=(*block.flags, MOVED))

    def _note_clear_failure(self, failure: str) -> None:
        self.memory.clear_failures += 1
        if self.memory.clear_failures == _FAILURES_BEFORE_BLIND:
            cure = "meteors are kept, and wait for a new plate from capture or `station calibrate`"
            self._warn(f"the plate does not fit a sky full of stars ({failure}); {cure}")

    def mended_by(self, block: Block) -> list[Block]:
        """The stored meteors that were under cloud shortly before this block's good fit."""
        fit = block.calibration
        if fit is None or fit.failure or BORROWED in block.flags or MOVED in block.flags:
            return []
        where = """id BETWEEN ? AND ? AND recipe = ? AND star_count < ? AND EXISTS
            (SELECT 1 FROM calibrations WHERE block = blocks.id AND failure NOT NULL)"""
        since = block_id(block.station, block.start_s - _RECENT_S)
        found = select_blocks(
            self._archive.db, where, [since, block.id, block.recipe, CLEAR_SKY_STARS]
        )
        return [on_sky(_borrowing(block_from_rows(rows), fit.plate)) for rows, _ in found]


def _borrowing(block: Block, plate: Plate) -> Block:
    return replace(block, calibration=Calibration(plate), flags=(*block.flags, BORROWED))
