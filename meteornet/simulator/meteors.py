"""One meteor of known truth: from its geocentric radiant to its flight and light.

It is a single body that ablates in an exponential atmosphere (Ceplecha et al. 1998), under
gravity, in air that turns with the Earth.
"""

import math
from dataclasses import dataclass

import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera, Trace
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.scene import trace_far_light
from sky.compiled import compiled
from sky.geodesy import EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, geodetic
from sky.vectors import Array, dot, length, normalise

SAMPLE_S = 0.02
AIM_HEIGHT_M = 100_000.0
_STEPS_PER_SAMPLE = 10
_MOST_SAMPLES = 1500
_SCALE_HEIGHT_M = 6000.0
_WARMING_M = 24_000.0
_ZERO_MAG_W = 1210.0
_LUMINOUS_EFFICIENCY = 0.007
_DARK_MAG = 9.0


@dataclass(frozen=True, eq=False)
class Meteor:
    """`radiant` is geocentric and J2000; a sporadic has no `shower`.

    `path` has a row for every `SAMPLE_S` from `begin_s`, while it is brighter than +9: the
    Earth-fixed x, y and z in m, the absolute magnitude, and the speed over the ground in km/s.
    """

    shower: str | None
    radiant: Array
    v_geo_kms: float
    mass_kg: float
    begin_s: float
    path: Array
    blur_px: float = 0.0

    @property
    def end_s(self) -> float:
        return self.begin_s + SAMPLE_S * (len(self.path) - 1)

    @property
    def peak_s(self) -> float:
        return self.begin_s + SAMPLE_S * int(self.path[:, 3].argmin())

    @property
    def peak_abs_mag(self) -> float:
        return float(self.path[:, 3].min())

    @property
    def heights_km(self) -> Array:
        return geodetic(self.path[:, :3])[2] / 1000

    def at(self, unix_s: Array) -> Array:
        """Rows like those of `path`, at true times."""
        place = np.clip((unix_s - self.begin_s) / SAMPLE_S, 0, len(self.path) - 1)
        return between_rows(self.path, place)

    def trace(self, camera: SimulatedCamera, clouds: Clouds, unix_s: Array) -> Trace:
        rows = self.at(unix_s)
        return trace_far_light(camera, clouds, unix_s, rows[:, :3], rows[:, 3])


def between_rows(table: Array, place: Array) -> Array:
    row = np.minimum(place.astype(int), len(table) - 2)
    return np.asarray(table[row] + (place - row)[:, None] * (table[row + 1] - table[row]))


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Meteoroids that head for the Earth-fixed points `aim_m`, 100 km up, at the times `unix_s`."""

    unix_s: Array
    aim_m: Array
    radiant: Array
    v_geo_kms: Array
    peak_abs_mag: Array

    def velocity_m_s(self, position_m: Array) -> Array:
        """On the incoming hyperbola (Battin 1999), in Earth-fixed axes that do not turn."""
        radiant, up = earth.to_earth(self.radiant, self.unix_s), normalise(position_m)
        half = 500 * self.v_geo_kms[:, None]
        pull = EARTH_GM_M3_S2 / (length(position_m) * (1 + dot(radiant, up)))
        root = np.sqrt(pull[:, None] + half**2)
        return np.asarray(-(root + half) * radiant - (root - half) * up)

    def sin_elevation(self) -> Array:
        return -dot(normalise(self.velocity_m_s(self.aim_m)), normalise(self.aim_m))

    def __getitem__(self, chosen: Array) -> "Arrivals":
        return Arrivals(*(column[chosen] for column in vars(self).values()))


def fly(arrivals: Arrivals, shower: str | None, rng: np.random.Generator) -> list[Meteor]:
    """Each gets the mass that makes it as bright as asked. They must come from above."""
    velocity_m_s = arrivals.velocity_m_s(arrivals.aim_m)
    speed_m_s, count = length(velocity_m_s), len(velocity_m_s)
    # Faster meteors shine higher. The scatter stands for the variety of their material.
    peak_m = 73_000 + 0.47 * speed_m_s + rng.normal(0, 2500, count)
    ablation_s2_m2 = 6e-8 * rng.lognormal(0, 0.4, count)
    onset_m = peak_m + 8000
    back = -normalise(velocity_m_s)
    rise_m = np.maximum(onset_m + _WARMING_M - AIM_HEIGHT_M, 0)
    lead_m = earth.range_to_height_m(arrivals.aim_m, back, rise_m)
    start_m = arrivals.aim_m + lead_m[:, None] * back
    states = np.hstack([start_m, arrivals.velocity_m_s(start_m)])
    start_s = arrivals.unix_s - lead_m / speed_m_s
    # The state's axes are the Earth's at the time of arrival.
    turned_rad = EARTH_ROTATION_RAD_S * (start_s - arrivals.unix_s)

    # A single body is brightest where drag * sigma * H * v² = mass^(1/3) * sin(elevation).
    power_w = _LUMINOUS_EFFICIENCY * 2 / 9 * speed_m_s**3 / _SCALE_HEIGHT_M
    typical_kg = _ZERO_MAG_W * 10**-0.4 / power_w
    drag = typical_kg ** (1 / 3) / (ablation_s2_m2 * _SCALE_HEIGHT_M * speed_m_s**2)
    drag = drag * np.exp((peak_m - onset_m) / _SCALE_HEIGHT_M)
    guess_kg = typical_kg * 10 ** (0.4 * (1 - arrivals.peak_abs_mag)) / arrivals.sin_elevation()
    onset_radius_m = length(arrivals.aim_m) + onset_m - AIM_HEIGHT_M
    bodies = np.column_stack([drag, ablation_s2_m2, onset_radius_m, turned_rad])

    meteors, path = [], np.empty((_MOST_SAMPLES, 5))
    for n in range(count):
        mass_kg, flown = _weigh(states[n], bodies[n], guess_kg[n], arrivals.peak_abs_mag[n], path)
        lit = np.flatnonzero(flown[:, 3] < max(_DARK_MAG, flown[:, 3].min() + 2))
        truth = shower, arrivals.radiant[n], float(arrivals.v_geo_kms[n]), mass_kg
        begin_s = float(start_s[n] + SAMPLE_S * lit[0])
        meteors.append(Meteor(*truth, begin_s, flown[lit[0] : lit[-1] + 1].copy()))
    return meteors


def _weigh(
    state: Array, body: Array, mass_kg: float, peak_mag: float, path: Array
) -> tuple[float, Array]:
    """The mass that gives this peak, and its flight."""
    for _ in range(3):
        too_faint_mag = path[: _ablate(state, body, mass_kg, path), 3].min() - peak_mag
        mass_kg *= 10 ** (0.4 * too_faint_mag)
    return float(mass_kg), path[: _ablate(state, body, mass_kg, path)]


@compiled
def _ablate(state: Array, body: Array, mass_kg: float, path: Array) -> int:
    """Fill rows of `path` until the body is spent, and count them.

    `drag` is the shape factor times the air's density at the onset, above which the body is too
    cold to lose much mass.
    """
    x, y, z, vx, vy, vz = state[0], state[1], state[2], state[3], state[4], state[5]
    drag, ablation, onset_radius_m, turned_rad = body[0], body[1], body[2], body[3]
    size, step_s = mass_kg ** (1 / 3), SAMPLE_S / _STEPS_PER_SAMPLE
    spent = 0.03 * size
    for step in range(len(path) * _STEPS_PER_SAMPLE):
        radius = math.sqrt(x * x + y * y + z * z)
        air = math.exp((onset_radius_m - radius) / _SCALE_HEIGHT_M)
        ux, uy = vx + EARTH_ROTATION_RAD_S * y, vy - EARTH_ROTATION_RAD_S * x
        speed = math.sqrt(ux * ux + uy * uy + vz * vz)
        shrinking = ablation * drag * air * speed**3 / 3 * air**2 / (1 + air**2)
        if size < spent or speed < 3000:
            return (step - 1) // _STEPS_PER_SAMPLE + 1
        if step % _STEPS_PER_SAMPLE == 0:
            n, angle = step // _STEPS_PER_SAMPLE, turned_rad + EARTH_ROTATION_RAD_S * step * step_s
            power_w = _LUMINOUS_EFFICIENCY * 1.5 * size**2 * shrinking * speed**2
            path[n, 0] = x * math.cos(angle) + y * math.sin(angle)
            path[n, 1] = y * math.cos(angle) - x * math.sin(angle)
            path[n, 2] = z
            path[n, 3] = -2.5 * math.log10(power_w / _ZERO_MAG_W + 1e-30)
            path[n, 4] = speed / 1000
        slowing, pull = drag * air * speed / size * step_s, EARTH_GM_M3_S2 / radius**3 * step_s
        dx, dy, dz = -slowing * ux - pull * x, -slowing * uy - pull * y, -slowing * vz - pull * z
        x, y, z = x + (vx + dx / 2) * step_s, y + (vy + dy / 2) * step_s, z + (vz + dz / 2) * step_s
        vx, vy, vz, size = vx + dx, vy + dy, vz + dz, size - shrinking * step_s
    return len(path)
