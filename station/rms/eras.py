"""Which of RMS's conventions a night's plates follow. No file says, so the evidence decides."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from schemas.formats.names import FFName
from schemas.formats.platepar import Platepar
from schemas.records import Block, Calibration, MatchedStars, Points
from sky.plate import Plate, meteor_to_sky, sky_to_pixel
from sky.pointing import ERAS, Era
from sky.times import to_datetime, unix_from_julian
from sky.vectors import Array, separation_deg, unit_vector

_SAMPLES = 3
_POINTS_AGREE_ARCSEC = 3.0
_STARS_AGREE_PX = 1.0
_FIRST_DAY_OF_C0, _LAST_DAY_OF_C0 = "20240620", "20240810"

_Item = TypeVar("_Item")


def era_by_detections(plates: Mapping[FFName, Platepar], blocks: Iterable[Block]) -> Era | None:
    """The era in which the plates give the sky positions that RMS wrote, if there is one."""
    cases = [
        (platepar, block, points)
        for block in blocks
        if (platepar := plates.get(FFName.of(block)))
        for each in block.detections
        if len(points := each.points[np.isfinite(each.points.ra_deg)])
    ]
    if not cases:
        return None
    misses = {
        era: np.median(
            [
                np.median(point_misses_arcsec(platepar.in_era(era).plate, block, points))
                for platepar, block, points in _spread(cases)
            ]
        )
        for era in ERAS
    }
    best = min(ERAS, key=misses.__getitem__)
    return best if misses[best] < _POINTS_AGREE_ARCSEC else None


def point_misses_arcsec(plate: Plate, block: Block, points: Points) -> Array:
    """How far the plate puts each pixel from the sky position that the point has."""
    directions = meteor_to_sky(plate, points.x_px, points.y_px, block.times_s(points))
    return 3600 * separation_deg(directions, unit_vector(points.ra_deg, points.dec_deg))


def era_by_stars(plates: Iterable[Platepar], likely: Era) -> Era:
    """The era in which the plates best fit their own stars; the `likely` one if none does."""
    samples = _spread([platepar for platepar in plates if len(platepar.stars)])
    if not samples:
        return likely
    misses = {era: np.median([_miss_px(each.in_era(era)) for each in samples]) for era in ERAS}
    best = min(ERAS, key=misses.__getitem__)
    if misses[best] > _STARS_AGREE_PX:
        return likely
    # Nutation moves stars by too little to tell C from C0.
    if best in ("C", "C0"):
        return "C" if likely == "C" else "C0"
    return best


def era_by_date(software: str, latest_s: float) -> Era:
    """By the date of RMS's commit; failing that, as if RMS was up to date at `latest_s`."""
    commit = re.search(r"\b(\d{8})_\d{6}\b", software)
    day = commit[1] if commit else f"{to_datetime(latest_s):%Y%m%d}"
    if day < _FIRST_DAY_OF_C0:
        return "A"
    return "C0" if day <= _LAST_DAY_OF_C0 else "C"


def era_of_lone_plate(platepar: Platepar) -> Era:
    """A guess, for a base plate with no night beside it."""
    latest_s = platepar.stars_s.max(initial=unix_from_julian(platepar.plate.pointing.jd))
    return era_by_stars([platepar], era_by_date("", float(latest_s)))


def matched_stars(platepar: Platepar) -> MatchedStars:
    """The plate's own stars, with their residuals."""
    stars, times_s = platepar.stars, platepar.stars_s
    if not len(stars):
        return stars
    when = times_s if np.ptp(times_s) else float(times_s[0])
    x_px, y_px = sky_to_pixel(platepar.plate, unit_vector(stars.ra_deg, stars.dec_deg), when)
    return replace(stars, residual_x_px=stars.x_px - x_px, residual_y_px=stars.y_px - y_px)


def _miss_px(platepar: Platepar) -> float:
    miss_px = Calibration(platepar.plate, matched_stars(platepar)).residual_px
    return np.inf if miss_px is None else miss_px


def _spread(items: Sequence[_Item]) -> Sequence[_Item]:
    """A few, from all over the night."""
    return items[:: max(len(items) // _SAMPLES, 1)][:_SAMPLES]
