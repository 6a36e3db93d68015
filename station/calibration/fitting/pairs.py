"""What a plate is fitted on."""

from dataclasses import dataclass

import numpy as np

from schemas.columns import Columns, column
from sky.vectors import Array, unit_vector


@dataclass(frozen=True, eq=False)
class StarPairs(Columns):
    """Image stars with their J2000 catalogue places. Those of one picture share a `unix_s`."""

    unix_s: Array = column(3)
    x_px: Array = column(2)
    y_px: Array = column(2)
    intensity: Array = column(0)
    saturated_px: Array = column(0)
    ra_deg: Array = column(6)
    dec_deg: Array = column(6)
    mag: Array = column(2)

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
