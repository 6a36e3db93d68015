"""Pruning while blocks arrive."""

import logging
import math
import time
from pathlib import Path

from archive.pruning.prune import prune
from schemas.errors import MeteornetError
from schemas.phrases import size_text

_EVERY_S = 30.0
_EVERY_BLOCKS = 10
# With no block for so long, the night is over, and room is made for the next.
_IDLE_S = 1800.0
_log = logging.getLogger("meteornet")


class Watch:
    """Call it often, with the measuring lock held. It prunes when due, and never raises."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._pruned_s, self._idle_from_s = -math.inf, time.monotonic()
        self._blocks = 0
        self._said: set[str] = set()

    def after_a_block(self, busy: Path | None) -> None:
        self._blocks, self._idle_from_s = self._blocks + 1, time.monotonic()
        self.look(busy)

    def look(self, busy: Path | None = None) -> None:
        now_s = time.monotonic()
        if now_s - self._pruned_s < _EVERY_S and self._blocks < _EVERY_BLOCKS:
            return
        if ahead := now_s - self._idle_from_s > _IDLE_S:
            self._idle_from_s = now_s
        self._warn(self._prune(ahead, busy))
        self._pruned_s, self._blocks = time.monotonic(), 0

    def _prune(self, ahead: bool, busy: Path | None) -> dict[str, str]:
        try:
            report = prune(self._folder, ahead=ahead, busy=busy)
        except MeteornetError as error:
            return {str(error): f"Nothing can be pruned: {error}"}
        warnings = {each.cause: f"Pruning is hindered: {each}" for each in report.problems}
        if report.lost_blocks:
            warnings["lost"] = "For lack of room, blocks that central lacks are being pruned."
        if report.short_bytes:
            short = size_text(report.short_bytes)
            warnings["short"] = f"The station is {short} short of room, with nothing left to prune."
        return warnings

    def _warn(self, warnings: dict[str, str]) -> None:
        for subject in warnings.keys() - self._said:
            _log.warning(warnings[subject])
        self._said = set(warnings)
