"""How alike two orbits are: the D criteria. Each is 0 for the same orbit.

The angles come from the orbits' axes and not from the papers' spherical formulas, which lose all
their digits near D = 0 and at inclinations of 0 and 180 degrees.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sky.vectors import Array, Numbers, cross, dot, length, normalise, separation_deg, unit_vector

_FIRST_GUESSES = 2000
_SLACK = 1e-5
"""More than the rounding of elements that are held in single precision."""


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


def most_alike(
    orbit: Elements, others: Elements, count: int, limit: float
) -> tuple[NDArray[np.intp], Array]:
    """The indices and D_SH of the nearest within `limit`, in order. NaN is like nothing.

    The answer is exact, but of millions only a few thousand have their whole D worked out: its
    terms in q, e and the planes are cheap, and rule out the rest.
    """
    near = abs(np.asarray(others.q_au) - float(orbit.q_au)) <= limit + _SLACK
    near &= abs(np.asarray(others.e) - float(orbit.e)) <= limit + _SLACK
    tilt_deg = float(np.degrees(2 * np.arcsin(min(limit / 2 + _SLACK, 1))))
    near &= abs(np.asarray(others.i_deg) - float(orbit.i_deg)) <= tilt_deg
    indices = np.flatnonzero(near)
    least = _least_d(orbit, _taken(others, indices)) - _SLACK
    if len(indices) > (guesses := max(_FIRST_GUESSES, count)):
        likely = indices[np.argpartition(least, guesses)[:guesses]]
        limit = min(limit, np.sort(_exact_d(orbit, others, likely))[count - 1])
    indices = indices[least <= limit]
    d = _exact_d(orbit, others, indices)
    best = np.argsort(d, kind="stable")[: min(count, np.count_nonzero(d <= limit))]
    return indices[best], d[best]


def _taken(orbits: Elements, indices: NDArray[np.intp], kind: type | None = None) -> Elements:
    return Elements(*(np.asarray(np.take(each, indices), kind) for each in vars(orbits).values()))


def _exact_d(orbit: Elements, others: Elements, indices: NDArray[np.intp]) -> Array:
    return southworth_hawkins(orbit, _taken(others, indices, float))


def _least_d(a: Elements, b: Elements) -> Array:
    """D_SH without its term in the perihelia, in the precision of `b`."""
    i_rad, per_deg = float(np.radians(a.i_deg)), np.pi / 180
    tilt = np.sin((b.i_deg * per_deg - i_rad) / 2) ** 2
    swing = np.sin((b.node_deg - float(a.node_deg)) * (per_deg / 2)) ** 2
    planes = 4 * (tilt + float(np.sin(i_rad)) * abs(np.sin(b.i_deg * per_deg)) * swing)
    return np.asarray(np.sqrt((b.q_au - float(a.q_au)) ** 2 + (b.e - float(a.e)) ** 2 + planes))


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
