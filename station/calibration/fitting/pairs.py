"""What a plate is fitted on."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.columns import Columns, column
from sky.vectors import Array, unit_vector

# A plate holds for light of this BP - RP, that of the typical star in a picture.
_USUAL_COLOUR_MAG = 1.1
_BLUEST_MAG, _REDDEST_MAG = -0.5, 4.0


@dataclass(frozen=True, eq=False)
class StarPairs(Columns):
    """Image stars with their J2000 catalogue places. Those of one picture share a `unix_s`.

    `snr` is the star finder's, and `colour_mag` is Gaia's BP - RP. Either may be NaN.
    """

    unix_s: Array = column(3)
    x_px: Array = column(2)
    y_px: Array = column(2)
    intensity: Array = column(0)
    saturated_px: Array = column(0)
    ra_deg: Array = column(6)
    dec_deg: Array = column(6)
    mag: Array = column(2)
    snr: Array = column(2)
    colour_mag: Array = column(2)

    @property
    def directions(self) -> Array:
        return unit_vector(self.ra_deg, self.dec_deg)

    @property
    def times_s(self) -> Array:
        """The time of each picture, in rising order."""
        return np.unique(self.unix_s)

    @property
    def picture(self) -> Array:
        """For each pair, the index of its time in `times_s`."""
        return np.asarray(np.unique(self.unix_s, return_inverse=True)[1])

    @property
    def redness_mag(self) -> Array:
        """How much redder than the usual star: 0 where that is not known."""
        colour_mag = np.clip(self.colour_mag, _BLUEST_MAG, _REDDEST_MAG)
        return np.asarray(np.nan_to_num(colour_mag - _USUAL_COLOUR_MAG))

    def in_usual_colour(self, size: tuple[int, int], zoom_per_mag: float) -> "StarPairs":
        """Where the stars would be if the lens did not magnify each colour differently."""
        excess = zoom_per_mag * self.redness_mag
        x_px = self.x_px - excess * (self.x_px - size[0] / 2)
        return replace(self, x_px=x_px, y_px=self.y_px - excess * (self.y_px - size[1] / 2))
