"""Whether a fit can be believed."""

import math

import numpy as np

from schemas.settings.calibration import CalibrationSettings
from sky.plate import Plate
from sky.vectors import Array
from station.calibration.alignment import Match, corner_error_rad
from station.calibration.field import in_sight, tolerance_rad
from station.calibration.matching import chance_of_pair, log10_odds, pair_stars

MATCH_RADIUS_PX = 1.5
# The paper tests a median of 0.33 px on the stars within 0.5 px.
_CLOSE_PER_MEDIAN = 0.5 / 0.33
_LOG10_ODDS = -10.0
# A pointing and a scale can be fitted to any two pairs, so those prove nothing.
_FREE_PAIRS = 2
_NEAR_MISS_PX, _MOST_NEAR_MISSES, _NEAR_MISS_LOG10_ODDS = (3.0, 20.0), 0.1, -3.0


def refusal(
    plate: Plate,
    match: Match,
    known_per_sr: float,
    usable: Array,
    settings: CalibrationSettings,
    fit_scale: bool,
) -> str | None:
    """Why a match that was made from this plate is no calibration, or None if it is one."""
    aligned, tried = match.alignment.zoomed(plate), len(match.seen)
    pixel_rad = tolerance_rad(aligned, 1.0)
    close_rad = min(_CLOSE_PER_MEDIAN * settings.residual_px, MATCH_RADIUS_PX) * pixel_rad
    close = match.pairs.within(close_rad)
    least = settings.least_stars if fit_scale else settings.least_stars_recent
    if len(close) < least:
        return f"only {len(close)} of {tried} stars match the catalogue, and {least} are needed"
    if (median_px := np.median(close.apart_rad) / pixel_rad) > settings.residual_px:
        return f"the median residual is {median_px:.2f} px, above {settings.residual_px:g}"
    chance = chance_of_pair(known_per_sr, close_rad)
    if log10_odds(len(close) - _FREE_PAIRS, tried - _FREE_PAIRS, chance) > _LOG10_ODDS:
        return f"{len(close)} of {tried} stars could match by chance"
    expected = np.flatnonzero(in_sight(aligned, match.known, usable))
    if (share := _explained_share(match, expected)) < settings.matched_share:
        return f"the fit explains only {math.floor(100 * share)}% of the bright stars"
    astray = _near_misses(match, expected, known_per_sr, pixel_rad)
    if astray > _MOST_NEAR_MISSES * tried:
        return f"{astray} of {tried} stars are pixels from their places: fit the lens again"
    error_px = corner_error_rad(plate, match, fit_scale) / pixel_rad
    if error_px > settings.corner_error_px:
        return f"the stars are too close together: a corner is uncertain by {error_px:.1f} px"
    return None


def _explained_share(match: Match, expected: Array) -> float:
    """The share of image stars that are paired or, if larger, of the brightest `expected` ones.

    Cloud lowers only the second, and lamps or leaves only the first.
    """
    found = np.isin(expected[: len(match.pairs)], match.pairs.known).sum() / len(match.pairs)
    return max(len(match.pairs) / len(match.seen), float(found))


def _near_misses(match: Match, expected: Array, known_per_sr: float, pixel_rad: float) -> int:
    """How many more image stars lie beside an unclaimed bright star than chance explains.

    They show a plate that is right in only a part of the image.
    """
    inner_rad, outer_rad = (pixel_rad * radius_px for radius_px in _NEAR_MISS_PX)
    bright = expected[: len(match.seen)]
    claimed = pair_stars(match.seen, match.known, inner_rad)
    spare = np.delete(match.seen, claimed.seen, axis=0)
    near = len(pair_stars(spare, match.known[np.setdiff1d(bright, claimed.known)], outer_rad))
    chance = chance_of_pair(known_per_sr * len(bright) / max(len(expected), 1), outer_rad)
    if log10_odds(near, len(spare), chance) > _NEAR_MISS_LOG10_ODDS:
        return 0
    return round((near - chance * len(spare)) / (1 - chance))
