"""How a stone meets the air. Its `angularity` runs from 0 for a sphere to 1 for a tumbling cube.

Its `drag_m2_kg` is the deceleration over the air's density and the squared speed, when hypersonic.
"""

import numpy as np

from sky.vectors import Array, Numbers

ANGULARITIES = {"unknown": (0, 1), "sphere": (0, 0), "rounded": (0.5, 0.5), "block": (1, 1)}
"""The least and the most for each shape."""

# The mean cross-section, over the volume to the power of two thirds.
_SPHERE_AREA, _CUBE_AREA = 1.209, 1.5
# Round figures for the well-known curves of the drag coefficient.
_MACH = 0.0, 0.5, 0.8, 1.0, 1.2, 1.5, 2.0, 3.0, 5.0
_SPHERE_DRAG = 0.47, 0.49, 0.60, 0.80, 0.96, 1.00, 1.00, 0.96, 0.92
_CUBE_DRAG = 0.80, 0.83, 0.97, 1.14, 1.24, 1.25, 1.19, 1.13, 1.10
_LAST_ABLATION_M_S = 3000.0


def drag_coefficient(mach: Numbers, angularity: Numbers) -> Array:
    sphere, cube = np.interp(mach, _MACH, _SPHERE_DRAG), np.interp(mach, _MACH, _CUBE_DRAG)
    return np.asarray(sphere + angularity * (cube - sphere))


def area_m2(mass_kg: Numbers, density_kg_m3: float, angularity: Numbers) -> Array:
    factor = _SPHERE_AREA + angularity * (_CUBE_AREA - _SPHERE_AREA)
    return np.asarray(factor * (mass_kg / density_kg_m3) ** (2 / 3))


def dynamic_mass_kg(drag_m2_kg: Numbers, density_kg_m3: float, angularity: Numbers) -> Array:
    of_one_kg = drag_coefficient(np.inf, angularity) * area_m2(1.0, density_kg_m3, angularity) / 2
    return np.asarray((of_one_kg / drag_m2_kg) ** 3)


def surviving_share(speed_m_s: Numbers, ablation_s2_m2: Numbers) -> Array:
    """Of the mass that a body has at this speed, once it has stopped ablating."""
    exponent = ablation_s2_m2 / 2 * np.maximum(speed_m_s**2 - _LAST_ABLATION_M_S**2, 0)
    return np.asarray(np.exp(-np.minimum(exponent, 100)))
