"""A stone of known mass, flown in an inertial frame by scipy, and not by the product's code."""

from dataclasses import dataclass, replace
from functools import cached_property

import erfa
import numpy as np
import pymsis
from scipy.integrate import solve_ivp

from central.fireballs.bodies import drag_coefficient
from central.fireballs.choices import Choices
from central.fireballs.sights import Solved
from central.fireballs.study import study
from central.solver.solve import solve
from schemas.settings.fireballs import FireballSettings
from schemas.settings.solver import SolverSettings
from sky.atmosphere import model_air
from sky.geodesy import geoid_height_m
from tests.scenes import EAST, NORTH, WEST, Truth, noisy, to_earth, unit

EYES = noisy(WEST, replace(NORTH, clock_s=0.4), EAST)
SPIN = np.array([0, 0, 7.292115e-5])


@dataclass(frozen=True)
class Stone(Truth):
    """A sphere of 3500 kg/m3. At `kick_s` it is pushed up and to its right."""

    height_km: float = 75.0
    speed_kms: float = 14.5
    elevation_deg: float = 55.0
    duration_s: float = 5.2
    abs_mag: float = -9.0
    mass_kg: float = 5.0
    ablation_s2_km2: float = 0.02
    kick_s: float = 3.5
    kick_m_s: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def axes(self):
        return to_earth(self.begin_s)

    @cached_property
    def log_density(self):
        heights_km, moment = np.arange(0, 130, 0.25), np.datetime64(int(self.begin_s), "s")
        place = self.longitude_deg, self.latitude_deg, heights_km
        found = pymsis.calculate(moment, *place, [150], [150], [[4] * 7], version=0)
        return 1000 * heights_km, np.log(found[..., 0].ravel().astype(float))

    def height_m(self, position_m):
        geoid_m = geoid_height_m(self.latitude_deg, self.longitude_deg)
        return erfa.gc2gd(1, position_m)[2] - geoid_m

    def drag_m_s2(self, state):
        through = state[3:6] - np.cross(SPIN, state[:3])
        density = np.exp(np.interp(self.height_m(state[:3]), *self.log_density))
        radius_m = (3 * state[6] / 3500 / 4 / np.pi) ** (1 / 3)
        force_n = 0.92 / 2 * np.pi * radius_m**2 * density * np.linalg.norm(through) * through
        return -force_n / state[6], through

    def rates(self, time_s, state):
        drag, through = self.drag_m_s2(state)
        right = unit(np.cross(through, state[:3]))
        kick = np.array(self.kick_m_s) @ [np.cross(right, unit(through)), right]
        kick *= np.exp(-(((time_s - self.kick_s) / 0.05) ** 2)) / 0.05 / np.sqrt(np.pi)
        gravity = -3.986004418e14 * state[:3] / np.linalg.norm(state[:3]) ** 3
        loss = self.ablation_s2_km2 / 1e6 * state[6] * (drag @ through)
        return [*state[3:6], *(gravity + drag + kick), loss]

    @cached_property
    def flight(self):
        """In the axes that the Earth had at the beginning."""
        start = [*(self.state.reshape(2, 3) @ self.axes.T).ravel(), self.mass_kg]
        close = {"rtol": 1e-8, "atol": 1e-6, "max_step": 0.1 if any(self.kick_m_s) else 1.0}
        return solve_ivp(self.rates, (0, self.duration_s), start, dense_output=True, **close).sol

    def positions_m(self, flown_s):
        return self.flight(flown_s)[:3].T @ self.axes

    def at(self, time_s):
        """The height in km, the speed in km/s, the deceleration in km/s2, and the mass in kg."""
        state = self.flight(time_s)
        drag, through = np.linalg.norm(self.drag_m_s2(state), axis=1) / 1000
        return self.height_m(state[:3]) / 1000, through, drag, state[6]


def landing_m(stone, air=None):
    """Earth-fixed, at sea level. It shares only a sphere's drag coefficients with the product."""

    def rates(time_s, state):
        height_m, up = stone.height_m(state[:3]), unit(state[:3])
        east = unit(np.cross(SPIN, up))
        north_m_s, east_m_s, sound_m_s = (
            np.interp(height_m, air.height_m, each) for each in (*air.wind_m_s.T, air.sound_m_s)
        )
        wind_m_s = north_m_s * np.cross(up, east) + east_m_s * east
        drag, through = stone.drag_m_s2(state - np.r_[0, 0, 0, wind_m_s, 0])
        speed_m_s, radius_m = np.linalg.norm(through), np.linalg.norm(state[:3])
        drag *= drag_coefficient(speed_m_s / sound_m_s, 0) / 0.92
        # The flattening's pull, without which the stone would not fall along the vertical.
        j2 = 1.5 * 1.08263e-3 * (6378137 / radius_m) ** 2
        gravity = -3.986004418e14 / radius_m**2 * up * (1 + j2 * ([1, 1, 3] - 5 * up[2] ** 2))
        loss = stone.ablation_s2_km2 / 1e6 * state[6] * (drag @ through) * (speed_m_s > 3000)
        return [*state[3:6], *(gravity + drag), loss]

    def ground(time_s, state):
        return stone.height_m(state[:3])

    ground.terminal = True
    air = air or model_air(stone.begin_s, stone.latitude_deg, stone.longitude_deg)
    flown = solve_ivp(rates, (0, 2000), stone.flight(0), events=ground, rtol=1e-8, atol=1e-2)
    return erfa.rz(SPIN[2] * flown.t[-1], np.eye(3)) @ flown.y[:3, -1]


def solved(truth, eyes=EYES, seed=0):
    observations = sorted((eye.observe(truth, seed) for eye in eyes), key=lambda each: each.camera)
    found = solve(observations, SolverSettings())
    return Solved(observations, found.contributions, found.begin_s, found.state)


def studied(meteor, **choices):
    return study(meteor, FireballSettings(runs=40), Choices(shape="sphere", **choices))
