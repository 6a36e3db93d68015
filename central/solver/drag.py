"""How a meteor falls behind one that keeps the speed it had above the air.

Drag follows the air's density, so the speed that is lost grows exponentially with depth. It grows
faster at the last, as the body wastes away, and unevenly if the body breaks up. Each of these is a
term. A short track says little about them, so what is usual for meteors is weighed in.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sky.vectors import Array

_SCALE_HEIGHT_M = 6000.0
# A grazing meteor hardly descends, but has still lost less at its beginning than at its end.
_LEAST_SCALE_HEIGHTS = 0.7
# A meteor's place on its curve of drag shows best near the middle of its track, since how far the
# ends reach depends on the camera. In a deep fireball that place is nearer the end.
_ANCHOR_SHARE, _MOST_ANCHORED_HEIGHTS = 0.43, 3.0
# How fast the steady term and the late one grow, for each scale height.
_RATES = np.array([1.0, 2.0])
_PIECES, _UNEVEN_RATE = 8, 0.5
_EDGES = np.linspace(-1, 0, _PIECES + 1)
TERMS = len(_RATES) + _PIECES
_REFERENCE_M_S, _SLOWEST_M_S = 30_000.0, 10_000.0


@dataclass(frozen=True)
class DragModel:
    """The speed lost at 30 km/s: by the steady term at the anchor, and by the others at the end.

    For a given share of its mass, a body loses speed in inverse proportion to that speed
    (Ceplecha et al. 1998). `uneven_m_s` is shared among the pieces, the deeper getting more.
    """

    steady_m_s: float = 720.0
    steady_sigma_m_s: float = 150.0
    late_m_s: float = 400.0
    late_sigma_m_s: float = 400.0
    uneven_m_s: float = 1500.0


class Drag(NamedTuple):
    """`lag_s` and `loss` have a row for each time, and a column for each m/s of each term."""

    lag_s: Array
    loss: Array
    usual_m_s: Array
    sigma_m_s: Array


def drag_terms(time_s: Array, speed_m_s: float, descent_m: float, model: DragModel) -> Drag:
    heights = max(descent_m / _SCALE_HEIGHT_M, _LEAST_SCALE_HEIGHTS)
    scale_s = np.ptp(time_s) / heights
    depth = (time_s[:, None] - time_s.max()) / scale_s
    smooth = np.exp(depth * _RATES)

    edges, width = heights * _EDGES, heights / _PIECES
    into = np.maximum(depth - edges[:-1], 0)
    share = np.minimum(into / width, 1)
    lag = np.concatenate([smooth / _RATES, share * (into - share * (width / 2))], axis=1)
    loss = np.concatenate([smooth, share], axis=1)

    to_end = math.exp(_ANCHOR_SHARE * min(heights, _MOST_ANCHORED_HEIGHTS))
    usual_m_s = np.array([model.steady_m_s * to_end, model.late_m_s, *[0.0] * _PIECES])
    reached_m_s = model.uneven_m_s * np.exp(_UNEVEN_RATE * edges)
    smooth_m_s = model.steady_sigma_m_s * to_end, model.late_sigma_m_s
    sigma_m_s = np.concatenate([smooth_m_s, reached_m_s[1:] - reached_m_s[:-1]])
    slow = _REFERENCE_M_S / max(speed_m_s, _SLOWEST_M_S)
    return Drag(lag * scale_s, loss, usual_m_s * slow, sigma_m_s * slow)
