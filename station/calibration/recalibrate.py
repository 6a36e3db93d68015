"""Refitting a plate on the stars of one block (Vida et al. 2021, "Automated recalibration")."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.records import Calibration, MatchedStars, Stars
from schemas.settings.calibration import CalibrationSettings
from sky.plate import Plate, camera_to_pixel, pixel_to_sky, with_axes
from sky.vectors import angles_deg, separation_deg
from station.calibration.acceptance import MATCH_RADIUS_PX, refusal
from station.calibration.alignment import Alignment, Match, align
from station.calibration.field import Field, field_of
from station.calibration.recovery import BRIGHT_STARS, guess_alignments
from station.calibration.zero_point import fit_zero_point
from station.view import View

MOST_STARS = 200
# Far more than are matched, for all of those may stand in one gap in the clouds.
_CATALOGUE_STARS = 1500
_RADII_PX = (10.0, 5.0, 3.0, MATCH_RADIUS_PX)
_RECENT_RADII_PX = (3.0, MATCH_RADIUS_PX)
_GUESS_RADII_PX = (25.0, 15.0, 8.0)
_SEARCH_WIDTH = 1.5


@dataclass(frozen=True)
class _Sighting:
    """A block's clearest stars, and what they are judged with."""

    stars: Stars
    unix_s: float
    view: View
    settings: CalibrationSettings


def recalibrate(
    plate: Plate,
    stars: Stars,
    unix_s: float,
    view: View,
    settings: CalibrationSettings,
    recover: bool = True,
    recent: bool = False,
) -> Calibration:
    """Refit pointing, scale and zero point on stars seen at `unix_s`, the middle of their block.

    `recover` searches for a camera that has moved by over 10 px. `recent` says that the plate was
    fitted earlier this night, so that a few stars will do to refit its pointing alone. If no fit
    can be believed, the result has the given plate, no stars, and the reason as its `failure`.
    """
    if plate.size != view.usable.shape[::-1]:
        size = f"{plate.width_px}x{plate.height_px}"
        return Calibration(plate, failure=f"the plate is for images of another size, {size}")
    sighting = _Sighting(_clearest(stars), unix_s, view, settings)
    calibration = _refit(plate, sighting)
    if calibration.failure and recent:
        calibration = _refit(plate, sighting, fit_scale=False)
    if calibration.failure and recover and len(sighting.stars) >= settings.least_stars:
        return _recover(plate, sighting) or calibration
    return calibration


def pointing_change_deg(a: Plate, b: Plate, unix_s: float) -> float:
    """The largest angle between the places on the sky that two plates give the same pixel."""
    x, y = np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 1, 5))
    before, after = (pixel_to_sky(p, x * p.width_px, y * p.height_px, unix_s) for p in (a, b))
    return float(separation_deg(before, after).max())


def _clearest(stars: Stars) -> Stars:
    """By intensity alone in RMS's older lists, which have no signal-to-noise ratio."""
    stars = stars[np.isfinite(stars.x_px + stars.y_px + stars.intensity) & (stars.intensity > 0)]
    return stars[np.lexsort([-stars.intensity, -np.nan_to_num(stars.snr)])[:MOST_STARS]]


def _refit(plate: Plate, sighting: _Sighting, fit_scale: bool = True) -> Calibration:
    stars, settings = sighting.stars, sighting.settings
    least = settings.least_stars if fit_scale else settings.least_stars_recent
    if len(stars) < least:
        return Calibration(
            plate, failure=f"only {len(stars)} stars are seen, and {least} are needed"
        )
    field = field_of(plate, sighting.unix_s, _CATALOGUE_STARS)
    radii_px = _RADII_PX if fit_scale else _RECENT_RADII_PX
    match = align(plate, stars.x_px, stars.y_px, field.in_camera, Alignment(), radii_px, fit_scale)
    if failure := refusal(plate, match, field.per_sr, sighting.view.usable, settings, fit_scale):
        return Calibration(plate, failure=failure)
    return _calibration(plate, field, match, sighting)


def _recover(plate: Plate, sighting: _Sighting) -> Calibration | None:
    """Polish each guess on the bright stars alone, then put it to the usual fit and tests."""
    bright = sighting.stars[:BRIGHT_STARS]
    field = field_of(plate, sighting.unix_s, 2 * BRIGHT_STARS, _SEARCH_WIDTH)
    for guess in guess_alignments(plate, bright.x_px, bright.y_px, field.in_camera):
        rough = align(plate, bright.x_px, bright.y_px, field.in_camera, guess, _GUESS_RADII_PX)
        calibration = _refit(_aligned(plate, field, rough.alignment, sighting.unix_s), sighting)
        if not calibration.failure:
            return calibration
    return None


def _aligned(plate: Plate, field: Field, alignment: Alignment, unix_s: float) -> Plate:
    return with_axes(alignment.zoomed(plate), alignment.turn @ field.axes, unix_s)


def _calibration(plate: Plate, field: Field, match: Match, sighting: _Sighting) -> Calibration:
    plate, pairs = _aligned(plate, field, match.alignment, sighting.unix_s), match.pairs
    stars, mag = sighting.stars[pairs.seen], field.mag[pairs.known]
    # Both ends go through the reverse distortion, so that its own error cancels.
    measured = camera_to_pixel(plate, match.seen[pairs.seen])
    residuals_px = np.subtract(measured, camera_to_pixel(plate, match.known[pairs.known]))
    ra_deg, dec_deg = angles_deg(field.directions[pairs.known])
    matched = MatchedStars(
        stars.x_px, stars.y_px, stars.intensity, ra_deg, dec_deg, mag, *residuals_px
    )
    photometry = fit_zero_point(plate, stars, mag, sighting.unix_s)
    return Calibration(replace(plate, photometry=photometry), matched)
