"""Pairing two lists of directions, and the odds that the pairs are an accident."""

import math
from dataclasses import dataclass

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array


@dataclass(frozen=True, eq=False)
class Pairs:
    """Row numbers in the two lists, in the catalogue's order, and the angle between each pair."""

    seen: Array
    known: Array
    apart_rad: Array

    def __len__(self) -> int:
        return len(self.seen)

    def within(self, radius_rad: float) -> "Pairs":
        close = self.apart_rad <= radius_rad
        return Pairs(self.seen[close], self.known[close], self.apart_rad[close])


def pair_stars(seen: Array, known: Array, radius_rad: float) -> Pairs:
    """Pair unit vectors one to one. Each `known` star in turn takes the nearest free `seen` one.

    With the catalogue brightest first, the blur of a double star goes to its brighter part.
    """
    order = np.argsort(seen[:, 0])
    by_x = seen[order]
    starts = np.searchsorted(by_x[:, 0], known[:, 0] - radius_rad)
    partners, apart_rad = np.full(len(known), -1), np.full(len(known), radius_rad)
    taken = np.zeros(len(seen), bool)
    _take_nearest(by_x, np.ascontiguousarray(known), starts, taken, partners, apart_rad)
    paired = np.flatnonzero(partners >= 0)
    return Pairs(order[partners[paired]], paired, apart_rad[paired])


@compiled
def _take_nearest(
    by_x: Array, known: Array, starts: Array, taken: Array, partners: Array, apart_rad: Array
) -> None:
    for star in range(len(known)):
        for other in range(starts[star], len(by_x)):
            dx = by_x[other, 0] - known[star, 0]
            if dx > apart_rad[star]:
                break
            dy, dz = by_x[other, 1] - known[star, 1], by_x[other, 2] - known[star, 2]
            squared = dx * dx + dy * dy + dz * dz
            if squared < apart_rad[star] ** 2 and not taken[other]:
                partners[star], apart_rad[star] = other, math.sqrt(squared)
        if partners[star] >= 0:
            taken[partners[star]] = True


def match_cost(pairs: Pairs) -> float:
    """M^2 / sqrt(n + 1), for n pairs whose median distance is M (Vida et al. 2021)."""
    if not len(pairs):
        return math.inf
    return float(np.median(pairs.apart_rad)) ** 2 / math.sqrt(len(pairs) + 1)


def chance_of_pair(known_per_sr: float, radius_rad: float) -> float:
    """How often a point that is no star has a catalogue star within the radius."""
    return -math.expm1(-known_per_sr * math.pi * radius_rad**2)


def log10_odds(paired: int, tried: int, chance: float) -> float:
    """Chernoff's bound on the probability that so many of the tried points pair by chance."""
    if paired <= tried * chance:
        return 0.0
    share, chance = paired / tried, max(chance, 1e-300)
    missed = (tried - paired) * math.log10((1 - chance) / (1 - share)) if share < 1 else 0.0
    return paired * math.log10(chance / share) + missed
