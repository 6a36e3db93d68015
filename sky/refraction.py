"""Atmospheric refraction at sea level (Vida et al. 2021, appendix A).

The two formulas are not exact inverses; they differ by up to 4 arcsec.
"""

import numpy as np

from sky.vectors import Array, dot, tilt_towards

_LOWEST_DEG = -0.5


def _altitude_deg(directions: Array, zenith: Array) -> Array:
    altitude_deg = np.degrees(np.arcsin(np.clip(dot(directions, zenith), -1, 1)))
    return np.asarray(np.maximum(altitude_deg, _LOWEST_DEG))


def true_to_apparent(directions: Array, zenith: Array) -> Array:
    """Lift directions towards the zenith, as the air does (Saemundsson's formula)."""
    h = _altitude_deg(directions, zenith)
    return tilt_towards(directions, zenith, 1.02 / 60 / np.tan(np.radians(h + 10.3 / (h + 5.11))))


def apparent_to_true(directions: Array, zenith: Array) -> Array:
    """Lower observed directions to where they would be without air (Bennett's formula)."""
    h = _altitude_deg(directions, zenith)
    return tilt_towards(directions, zenith, -1 / 60 / np.tan(np.radians(h + 7.31 / (h + 4.4))))
