"""From the matched stars of one camera to a plate that passes every test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.settings.calibration import CalibrationSettings
from sky.distortion import Distortion
from sky.plate import Plate
from station.calibration.blind import guards
from station.calibration.blind.growth import Growth
from station.calibration.fitting.fit import PlateFit, fit_plate, stars_needed
from station.calibration.fitting.pairs import StarPairs
from station.calibration.fitting.rough import rough_plate
from station.calibration.recalibrate import recalibrate
from station.view import View

_OTHER_MODELS = ("radial7-odd", "radial9-odd", "radial5-odd", "radial5-all", "radial3-odd")
_SQUARE_PIXELS = 0.002


def pairs_of(growths: Sequence[Growth]) -> StarPairs:
    in_order = sorted(growths, key=lambda growth: growth.picture.unix_s)
    return StarPairs.from_rows(np.vstack([growth.pairs.rows() for growth in in_order]))


def trusted_fit(growths: Sequence[Growth], view: View, lens: Distortion) -> PlateFit | str:
    """The last growth knows what all the others do. If `lens` will not do, other models may."""
    last, pairs, settings = growths[-1], pairs_of(growths), CalibrationSettings()
    if (most := max(len(growth.pairs) for growth in growths)) < settings.least_stars:
        return f"only {most} stars were recognised, and {settings.least_stars} are needed: cloud?"
    x_px, y_px = guards.sky_pixels(last, view)
    errors_px = guards.lens_error_px(last, x_px, y_px)
    worst = errors_px.argmax()
    reason = (
        "the stars were recognised, but in only a part of the image, which leaves the lens unknown "
        f"at the {guards.part_of_image(last.optics.size, x_px[worst], y_px[worst])}: "
        "wait for a clearer sky, or mask what is not sky"
    )
    if errors_px[worst] > guards.LARGEST_ERROR_PX:
        return reason
    for model in _models(lens, last.optics.aspect):
        if len(pairs) < stars_needed(model):
            continue
        fit = fit_plate(_start(last), pairs, model, fit_vignetting=view.flat is None)
        plates = dict(zip(pairs.times_s.tolist(), fit.plates, strict=True))
        strays_px = guards.model_error_px(plates[last.picture.unix_s], last, x_px, y_px)
        if strays_px.max() > guards.LARGEST_ERROR_PX:
            continue
        richest = max(growths, key=lambda growth: len(growth.pairs)).picture
        plate = plates[richest.unix_s]
        check = recalibrate(plate, richest.found, richest.unix_s, view, settings, recover=False)
        if not check.failure:
            return fit
        reason = f"the stars were recognised, but no lens fits them well ({check.failure})"
    return reason


def _models(lens: Distortion, aspect: float) -> list[Distortion]:
    usual = Distortion(equal_aspect=abs(aspect - 1) < _SQUARE_PIXELS)
    return list(dict.fromkeys([lens, *(replace(usual, model=name) for name in _OTHER_MODELS)]))


def _start(growth: Growth) -> Plate:
    """A fit finds the pointing and the scale by itself."""
    picture, optics = growth.picture, growth.optics
    width_deg = np.degrees(optics.pixel_rad * optics.size[0])
    return rough_plate(picture.site, optics.size, picture.unix_s, 0.0, 45.0, 0.0, width_deg)
