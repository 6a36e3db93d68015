"""The limiting magnitude of a block, by counting stars as visual observers do."""

import numpy as np

from schemas.records import Calibration, Stars
from sky.plate import pixel_to_camera
from station.calibration.field import field_of, in_sight, tolerance_rad
from station.calibration.matching import chance_of_pair, log10_odds, pair_stars
from station.view import View

_RADIUS_PX = 2.0
_KNOWN_PER_SEEN, _FEWEST_KNOWN = 2, 500
_LOG10_ODDS = -4.0


def limiting_mag(stars: Stars, calibration: Calibration, unix_s: float, view: View) -> float | None:
    """The G magnitude down to which the usable field holds as many stars as were identified.

    As many brighter stars are then missed as fainter ones are found. Cloud over a part of the
    field lowers it. The calibration must have a good plate, which may be some minutes old.
    None if no more stars match than could by chance: it is overcast, or the plate is wrong.
    """
    plate = calibration.plate
    if not len(stars) or plate.size != view.usable.shape[::-1]:
        return None
    field = field_of(plate, unix_s, max(_KNOWN_PER_SEEN * len(stars), _FEWEST_KNOWN))
    visible = in_sight(plate, field.in_camera, view.usable)
    seen = pixel_to_camera(plate, stars.x_px, stars.y_px)
    radius_rad = tolerance_rad(plate, _RADIUS_PX)
    paired = len(pair_stars(seen, field.in_camera[visible], radius_rad))
    chance = chance_of_pair(field.per_sr, radius_rad)
    if log10_odds(paired, len(stars), chance) > _LOG10_ODDS:
        return None
    identified = (paired - chance * len(stars)) / (1 - chance)
    mag = field.mag[visible]
    return float(np.interp(identified, np.arange(len(mag)) + 0.5, mag))
