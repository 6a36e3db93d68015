"""Which of a camera's blocks were clear, from the run of their limiting magnitudes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from central.flux.areas import STAR_SLOPE
from schemas.settings.flux import FluxSettings
from sky.vectors import Array

_SMOOTHING_S = 120.0
_REACH = 30
"""In steps of smoothing: dips of up to two hours are taken for cloud."""
_SETTLED_MAG, _SETTLED_SHARE = 0.04, 0.25
_DEEPEST_DROP_MAG = 1.0


def clear_sky_mag(times_s: Array, limits_mag: Array) -> Array:
    """The limit that each block would have had without cloud. Times are in order.

    This is a morphological closing. It fills dips, and follows twilight and the rising Moon.
    Where the sky seldom stays at that level, it is only the thinnest cloud, and the night's best
    is taken instead.
    """
    steps = ((times_s - times_s[0]) // _SMOOTHING_S).astype(int)
    used, first, counts = np.unique(steps, return_index=True, return_counts=True)
    ranked = limits_mag[np.lexsort((limits_mag, steps))]
    medians = np.full(used[-1] + 1, -np.inf)
    medians[used] = (ranked[first + (counts - 1) // 2] + ranked[first + counts // 2]) / 2
    highest = _windows(medians, -np.inf).max(axis=1)
    closed = _windows(highest, np.inf).min(axis=1)
    watched = np.isfinite(medians)
    settled = watched & (medians >= closed - _SETTLED_MAG)
    support, known = (_windows(each, 0).sum(axis=1) for each in (settled, watched))
    return np.asarray(np.where(support >= _SETTLED_SHARE * known, closed, medians.max())[steps])


def clear_shares(limits_mag: Array, clear_mag: Array, settings: FluxSettings) -> Array:
    """The share of each block's field that was open, or 0 if it is not to be used.

    Cloud hides stars and meteors alike. A share may be a little over 1, as counts of stars scatter.
    """
    shares = 10 ** (STAR_SLOPE * (limits_mag - clear_mag))
    poorest_mag = clear_mag.max() - _DEEPEST_DROP_MAG
    good = (shares >= settings.clear_share) & (clear_mag >= poorest_mag)
    return np.where(good, np.minimum(shares, 1.2), 0)


def _windows(values: Array, beyond: float) -> Array:
    return sliding_window_view(np.pad(values, _REACH, constant_values=beyond), 2 * _REACH + 1)
