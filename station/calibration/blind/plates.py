"""From the matched stars of one camera to a plate that passes every test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.settings.calibration import CalibrationSettings
from sky.distortion import Distortion
from sky.plate import Plate
from sky.vectors import Array
from station.calibration.blind import guards
from station.calibration.blind.growth import Growth
from station.calibration.blind.pictures import Picture
from station.calibration.fitting.fit import PlateFit, fit_plate, stars_needed
from station.calibration.fitting.pairs import StarPairs
from station.calibration.fitting.rough import rough_plate
from station.calibration.recalibrate import recalibrate
from station.view import View

_OTHER_MODELS = ("radial7-odd", "radial9-odd", "radial5-odd", "radial5-all", "radial3-odd")
_SQUARE_PIXELS = 0.002
_SIGMAS, _LARGEST_ERROR_PX, _WELL_KNOWN_PX, _HEAD_START_PX = 2.0, 6.0, 1.0, 2.0
_SETTINGS = CalibrationSettings()


@dataclass(frozen=True, eq=False)
class _Trial:
    """A fit in one model, its `plates` by time, and how far it strays from the optics."""

    fit: PlateFit
    plates: dict[float, Plate]
    strays_px: Array


def pairs_of(growths: Sequence[Growth]) -> StarPairs:
    in_order = sorted(growths, key=lambda growth: growth.picture.unix_s)
    return StarPairs.from_rows(np.vstack([growth.pairs.rows() for growth in in_order]))


def trusted_fit(growths: Sequence[Growth], view: View, lens: Distortion) -> PlateFit | str:
    """A fit that holds in all of the sky that the camera sees, or the reason why there is none.

    The last growth's optics rest on all the pictures. If `lens` will not do, other models may.
    """
    last, richest = growths[-1], max(growths, key=lambda growth: len(growth.pairs))
    if (most := len(richest.pairs)) < _SETTINGS.least_stars:
        return f"only {most} stars were recognised, and {_SETTINGS.least_stars} are needed: cloud?"
    x_px, y_px = guards.sky_pixels(last, view)
    doubts_px = _SIGMAS * guards.lens_error_px(last, x_px, y_px)
    worst = doubts_px.argmax()
    reason = (
        "the stars were recognised, but in only a part of the image, which leaves the lens unknown "
        f"at the {guards.part_of_image(last.optics.size, x_px[worst], y_px[worst])}: "
        "wait for a clearer sky, or mask what is not sky"
    )
    if doubts_px[worst] > _LARGEST_ERROR_PX:
        return reason
    if doubts_px[worst] < _WELL_KNOWN_PX:
        reason = "the stars were recognised, but no lens model fits the corners: mask them"
    for trial in _trials(growths, view, lens, x_px, y_px):
        if (doubts_px + trial.strays_px).max() <= _LARGEST_ERROR_PX:
            if not (failure := _recalibration_failure(trial, richest.picture, view)):
                return trial.fit
            reason = f"the stars were recognised, but fit badly ({failure}): check the focus"
    return reason


def _trials(
    growths: Sequence[Growth], view: View, lens: Distortion, x_px: Array, y_px: Array
) -> Iterator[_Trial]:
    """Fits in each model, those that keep closest to the optics first. `lens` has a head start."""
    last, pairs, ranked = growths[-1], pairs_of(growths), []
    for model in _models(lens, last.optics.aspect):
        if len(pairs) >= stars_needed(model):
            fit = fit_plate(_start(last), pairs, model, fit_vignetting=view.flat is None)
            plates = dict(zip(pairs.times_s.tolist(), fit.plates, strict=True))
            strays_px = guards.model_error_px(plates[last.picture.unix_s], last, x_px, y_px)
            rank = strays_px.max() - _HEAD_START_PX * (model == lens)
            if rank <= 0:
                yield _Trial(fit, plates, strays_px)
            else:
                ranked.append((rank, _Trial(fit, plates, strays_px)))
    yield from (trial for _, trial in sorted(ranked, key=lambda each: each[0]))


def _recalibration_failure(trial: _Trial, picture: Picture, view: View) -> str | None:
    plate = trial.plates[picture.unix_s]
    return recalibrate(plate, picture.found, picture.unix_s, view, _SETTINGS, recover=False).failure


def _models(lens: Distortion, aspect: float) -> list[Distortion]:
    usual = Distortion(equal_aspect=abs(aspect - 1) < _SQUARE_PIXELS)
    return list(dict.fromkeys([lens, *(replace(usual, model=name) for name in _OTHER_MODELS)]))


def _start(growth: Growth) -> Plate:
    """A fit finds the pointing and the scale by itself."""
    picture, optics = growth.picture, growth.optics
    width_deg = np.degrees(optics.pixel_rad * optics.size[0])
    return rough_plate(picture.site, optics.size, picture.unix_s, 0.0, 45.0, 0.0, width_deg)
