"""Stones falling through the wind, on the turning Earth.

Positions are north, east and up from the centre of a sphere that fits the ground below the start.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from central.fireballs import bodies
from central.fireballs.sights import horizon_at
from central.fireballs.stepping import runge_kutta
from central.solver.sightlines import SPIN_RAD_S
from sky.atmosphere import Air
from sky.geodesy import geodetic
from sky.vectors import Array

_RADIUS_M = 6_371_000.0
_LONGEST_STEP_M, _LONGEST_STEP_S = 250.0, 3.0
# As a share of the time in which drag would stop the stone.
_STEP_SHARE = 0.9
_MOST_STEPS = 20_000
_SPACE_M = 200_000.0


@dataclass(frozen=True, eq=False)
class Stones:
    """One row for each, Earth-fixed. `mass_kg` is what is left when ablation has ended.

    `gust_m_s`, north and east, is added to the wind, times the `doubt` of each height.
    """

    position_m: Array
    velocity_m_s: Array
    mass_kg: Array
    angularity: Array
    ablation_s2_m2: Array
    gust_m_s: Array


class Landings(NamedTuple):
    """NaN for a stone that did not come down."""

    latitude_deg: Array
    longitude_deg: Array
    flight_s: Array
    impact_m_s: Array


def fly(
    stones: Stones, density_kg_m3: float, air: Air, ground_m: float, doubt: Array | float = 1.0
) -> Landings:
    middle_m = np.median(stones.position_m, axis=0)
    axes, (latitude_deg, _, height_m) = horizon_at(middle_m), geodetic(middle_m)
    centre_m = middle_m - (_RADIUS_M + height_m) * axes[2]
    forces = _Forces(stones, density_kg_m3, air, doubt, float(latitude_deg), axes @ SPIN_RAD_S)
    state = np.vstack([axes @ (stones.position_m - centre_m).T, axes @ stones.velocity_m_s.T])
    flight_s = np.zeros(state.shape[1])
    for _ in range(_MOST_STEPS):
        above_m = _size(state[:3]) - _RADIUS_M - ground_m
        flying = np.flatnonzero((above_m > 0.01) & (above_m < _SPACE_M))
        if not len(flying):
            break
        state[:, flying], step_s = forces.advance(state[:, flying], flying, above_m[flying])
        flight_s[flying] += step_s
    latitude_deg, longitude_deg, _ = geodetic(centre_m + state[:3].T @ axes)
    found = np.array([latitude_deg, longitude_deg, flight_s, _size(state[3:])])
    return Landings(*np.where(above_m <= 0.01, found, np.nan))


class _Forces:
    def __init__(
        self,
        stones: Stones,
        density_kg_m3: float,
        air: Air,
        doubt: Array | float,
        latitude_deg: float,
        spin_rad_s: Array,
    ) -> None:
        self.stones, self.height_m = stones, air.height_m
        area_m2 = bodies.area_m2(stones.mass_kg, density_kg_m3, stones.angularity)
        self.half_area_m2_kg = area_m2 / stones.mass_kg / 2
        doubts = np.broadcast_to(doubt, air.height_m.shape)
        self.table = np.array([np.log(air.density_kg_m3), air.sound_m_s, doubts, *air.wind_m_s.T])
        self.slopes = np.diff(self.table) / np.diff(self.height_m)
        # Normal gravity, which has the centrifugal force in it.
        self.gravity_m_s2 = 9.7803 * (1 + 0.0053 * np.sin(np.radians(latitude_deg)) ** 2)
        # North, east and up are left-handed, which turns the sign of a cross product.
        self.coriolis = 2 * np.cross(spin_rad_s, np.eye(3)).T

    def advance(self, state: Array, which: Array, above_m: Array) -> tuple[Array, Array]:
        first, braking = self.rates(state, which)
        reach_m = np.minimum(above_m, _LONGEST_STEP_M)
        steps_per_s = np.maximum(_size(state[3:]) / reach_m, braking / _STEP_SHARE)
        step_s = 1 / np.maximum(steps_per_s, 1 / _LONGEST_STEP_S)
        return runge_kutta(lambda at: self.rates(at, which)[0], state, first, step_s), step_s

    def rates(self, state: Array, which: Array) -> tuple[Array, Array]:
        """Also gives the share of its speed through the air that each loses in a second."""
        stones, radius_m = self.stones, _size(state[:3])
        up, velocity_m_s = state[:3] / radius_m, state[3:]
        air = self._air_at(radius_m - _RADIUS_M)
        wind_m_s = air[3:] + air[2] * stones.gust_m_s[which].T
        through_m_s = velocity_m_s - np.vstack([wind_m_s, -(wind_m_s * up[:2]).sum(axis=0)])
        speed_m_s = _size(through_m_s)
        drag = bodies.drag_coefficient(speed_m_s / air[1], stones.angularity[which])
        drag *= np.cbrt(bodies.surviving_share(speed_m_s, stones.ablation_s2_m2[which]))
        braking = drag * self.half_area_m2_kg[which] * np.exp(air[0]) * speed_m_s
        gravity = self.gravity_m_s2 * (_RADIUS_M / radius_m) ** 2 * up
        acceleration = self.coriolis @ velocity_m_s - gravity - braking * through_m_s
        return np.vstack([velocity_m_s, acceleration]), braking

    def _air_at(self, height_m: Array) -> Array:
        row = np.searchsorted(self.height_m[1:-1], height_m)
        rise_m = height_m - self.height_m[row]
        return np.asarray(self.table.take(row, axis=1) + self.slopes.take(row, axis=1) * rise_m)


def _size(vectors: Array) -> Array:
    return np.asarray(np.sqrt((vectors * vectors).sum(axis=0)))
