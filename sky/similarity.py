"""How alike two orbits are: the D criteria. Each is 0 for the same orbit.

The angles come from the orbits' axes and not from the papers' spherical formulas, which lose all
their digits near D = 0 and at inclinations of 0 and 180 degrees.
"""

from dataclasses import dataclass

import numpy as np

from sky.vectors import Array, Numbers, cross, dot, length, normalise, separation_deg, unit_vector


@dataclass(frozen=True, eq=False)
class Elements:
    """One orbit, or arrays of many that broadcast against those they are compared with."""

    q_au: Numbers
    e: Numbers
    i_deg: Numbers
    peri_deg: Numbers
    node_deg: Numbers

    @property
    def pole(self) -> Array:
        return unit_vector(self.node_deg - 90, 90 - self.i_deg)

    @property
    def to_perihelion(self) -> Array:
        to_node, peri_rad = unit_vector(self.node_deg, 0.0), np.radians(self.peri_deg)[..., None]
        return np.asarray(to_node * np.cos(peri_rad) + cross(self.pole, to_node) * np.sin(peri_rad))


def southworth_hawkins(a: Elements, b: Elements) -> Array:
    """D_SH of Southworth and Hawkins 1963."""
    return np.asarray(np.sqrt((a.q_au - b.q_au) ** 2 + _shape_and_angles(a, b)))


def jopek(a: Elements, b: Elements) -> Array:
    """D_H of Jopek 1993."""
    return np.asarray(np.sqrt(_relative(a.q_au, b.q_au) ** 2 + _shape_and_angles(a, b)))


def drummond(a: Elements, b: Elements) -> Array:
    """D_D of Drummond 1981."""
    planes = separation_deg(a.pole, b.pole) / 180
    apses = (a.e + b.e) / 2 * separation_deg(a.to_perihelion, b.to_perihelion) / 180
    sizes = _relative(a.e, b.e) ** 2 + _relative(a.q_au, b.q_au) ** 2
    return np.asarray(np.sqrt(sizes + planes**2 + apses**2))


def _relative(a: Numbers, b: Numbers) -> Array:
    return np.asarray((a - b) / np.maximum(a + b, 1e-300))


def _shape_and_angles(a: Elements, b: Elements) -> Array:
    apses = (a.e + b.e) / 2 * length(_folded_perihelion(a, b) - b.to_perihelion)
    return np.asarray((a.e - b.e) ** 2 + length(a.pole - b.pole) ** 2 + apses**2)


def _folded_perihelion(a: Elements, b: Elements) -> Array:
    """That of `a`, once its plane is turned onto that of `b` about the line that they share.

    Within the plane, that turn is a reflection. Opposite planes share every line, and stay.
    """
    between = normalise(a.pole + b.pole)
    return np.asarray(a.to_perihelion - 2 * dot(a.to_perihelion, between)[..., None] * between)
