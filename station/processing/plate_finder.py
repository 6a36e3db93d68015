"""A running station finds its own plate: at first, after a move, and when it can do much better."""

import logging
import math

from archive.plates import add_plate
from archive.store import Archive
from schemas.formats.platepar import BasePlate
from sky.distortion import Distortion
from sky.plate import Plate
from station.calibration.blind.solve import Solution, grow, solve_blind
from station.processing.measurer import Measurer
from station.skies import lists_in_archive

AUTOMATIC = "capture, by itself"
_SEARCH_EVERY_S, _IMPROVE_EVERY_S = 300.0, 3600.0
# A search looks no further back than this, for the camera may have been moved before.
_RECENT_S = 1800.0
_ENOUGH_STARS, _WORTHWHILE_GAIN = 600, 2.0
_LOG = logging.getLogger("meteornet")


def keep_solution(archive: Archive, solution: Solution, source: str) -> int:
    """Put its plate to use, and give the version."""
    fit = solution.fit
    residual_arcmin = round(fit.mean_arcmin, 2)
    return add_plate(archive, BasePlate(fit.plate, source), int(fit.used.sum()), residual_arcmin)


class PlateFinder:
    """It goes by the blocks' own times, so a backlog is treated as the live sky would be."""

    def __init__(self) -> None:
        self._tried_s = -math.inf
        self._said = ""

    def finds_a_plate(self, measurer: Measurer) -> bool:
        """Call it after each few blocks. If it is true, `measurer` is out of date."""
        plate, now_s = measurer.calibrator.plate, measurer.stored_s
        wait_s = _IMPROVE_EVERY_S if plate else _SEARCH_EVERY_S
        if not measurer.context.settings.calibration.automatic or now_s is None:
            return False
        if abs(now_s - self._tried_s) < wait_s:
            return False
        self._tried_s = now_s
        solution = _improved(measurer, plate, now_s) if plate else self._search(measurer, now_s)
        if solution:
            version = keep_solution(measurer.archive, solution, AUTOMATIC)
            _LOG.info("Fitted plate %d, on %d stars.", version, solution.fit.used.sum())
        return solution is not None

    def _search(self, measurer: Measurer, now_s: float) -> Solution | None:
        context = measurer.context
        least = context.settings.calibration.least_stars
        lists = lists_in_archive(measurer.archive, least, now_s - _RECENT_S, now_s)
        lens = context.plate.distortion if context.plate else Distortion()
        found = solve_blind(lists, context.view, lens, context.plate) if lists else "too few stars"
        if isinstance(found, Solution):
            self._said = ""
            return found
        # Reasons have counts in them, which change all night.
        if (kind := "".join(filter(str.isalpha, found))) != self._said:
            self._said = kind
            _LOG.info("The station waits for a plate: %s.", found)
        return None


def _improved(measurer: Measurer, plate: Plate, now_s: float) -> Solution | None:
    """The first sky that gives a plate is often a poor one. A person's plate is left alone."""
    archive, context = measurer.archive, measurer.context
    latest = archive.db.execute("SELECT * FROM plates ORDER BY version DESC LIMIT 1").fetchone()
    if latest["source"] != AUTOMATIC or latest["star_count"] >= _ENOUGH_STARS:
        return None
    lists = lists_in_archive(archive, context.settings.calibration.least_stars, until_s=now_s)
    wanted = _WORTHWHILE_GAIN * latest["star_count"]
    if sum(len(each.stars) for each in lists) < wanted:
        return None
    found = grow(plate, lists, context.view, plate.distortion)
    return found if isinstance(found, Solution) and found.fit.used.sum() >= wanted else None
