"""A smooth curve through a meteor's lag, for the eye. The solver's own has more terms."""

from dataclasses import dataclass

import numpy as np

from sky.vectors import Array

# The lag grows with the air's density, or at most with its square. A steeper curve would only
# follow the last point of each camera, which is often of part of a frame.
_LEAST_KM_PER_E_FOLDING = 3.0
_FEWEST_POINTS = 5


@dataclass(frozen=True)
class Slowing:
    """Jacchia's law: the lag is a constant and a term that grows exponentially."""

    offset_m: float
    end_lag_m: float
    rate_per_s: float
    end_s: float

    def lag_m(self, time_s: Array) -> Array:
        return self.offset_m + self.end_lag_m * np.exp(self.rate_per_s * (time_s - self.end_s))

    def lost_m_s(self, time_s: Array) -> Array:
        return self.rate_per_s * (self.lag_m(time_s) - self.offset_m)


def fit_slowing(time_s: Array, lag_m: Array, descent_km: float) -> Slowing | None:
    """By least squares. The air never speeds a meteor up."""
    known = np.isfinite(time_s + lag_m)
    time_s, lag_m = time_s[known], lag_m[known]
    if len(np.unique(time_s)) < _FEWEST_POINTS:
        return None
    rates = np.geomspace(0.3, max(descent_km / _LEAST_KM_PER_E_FOLDING, 1.5), 40) / np.ptp(time_s)
    growth = np.exp(rates[:, None] * (time_s - time_s.max()))
    centred = growth - growth.mean(axis=1, keepdims=True)
    sizes_m = np.maximum(centred @ lag_m / (centred**2).sum(axis=1), 0)
    best = ((lag_m - lag_m.mean() - sizes_m[:, None] * centred) ** 2).sum(axis=1).argmin()
    offset_m = lag_m.mean() - sizes_m[best] * growth[best].mean()
    return Slowing(float(offset_m), float(sizes_m[best]), float(rates[best]), float(time_s.max()))
