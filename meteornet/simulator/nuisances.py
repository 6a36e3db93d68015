"""Moving lights that are not meteors, and scenes full of them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera, Trace
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.scene import Lightning, Scene, Source, trace_far_light
from schemas.records import BLOCK_FRAMES
from sky.geodesy import EARTH_GM_M3_S2
from sky.vectors import Array, cross, normalise

NUISANCES = ("clouds", "moonlight", "lightning", "aircraft", "satellite", "insect")


@dataclass(frozen=True, eq=False)
class Craft:
    """An aircraft or a satellite in level flight, at `position_m` half-way through its time.

    Its steady light may flash for `flash_s` in every `period_s`, as a strobe or a glint does.
    Magnitudes are for a range of 100 km.
    """

    begin_s: float
    end_s: float
    position_m: Array
    velocity_m_s: Array
    abs_mag: float
    flash_abs_mag: float = 99.0
    period_s: float = 1.0
    flash_s: float = 0.06
    blur_px: float = 0.0

    def trace(self, camera: SimulatedCamera, clouds: Clouds, unix_s: Array) -> Trace:
        flown_s = unix_s - (self.begin_s + self.end_s) / 2
        ahead = normalise(self.position_m + flown_s[:, None] * self.velocity_m_s)
        flashing = flown_s % self.period_s < self.flash_s
        abs_mag = np.where(flashing, min(self.flash_abs_mag, self.abs_mag), self.abs_mag)
        positions_m = ahead * np.linalg.norm(self.position_m)
        return trace_far_light(camera, clouds, unix_s, positions_m, abs_mag)


@dataclass(frozen=True)
class Streak:
    """A light that is drawn straight on the image, from (`x_px`, `y_px`), in front of any cloud.

    As it stands it is an ideal meteor of steady `intensity`. An insect also turns, swerves from
    side to side and flickers with its wings. `heading_deg` runs from +x towards +y.
    """

    begin_s: float
    end_s: float
    x_px: float
    y_px: float
    heading_deg: float
    speed_px_s: float
    intensity: float
    turn_deg_s: float = 0.0
    swerve_px: float = 0.0
    swerve_hz: float = 3.0
    flicker: float = 0.0
    blur_px: float = 0.0

    def trace(self, camera: SimulatedCamera, clouds: Clouds, unix_s: Array) -> Trace:
        flown_s = unix_s - self.begin_s
        half_turn_rad = np.radians(self.turn_deg_s) * flown_s / 2
        chord_px = self.speed_px_s * flown_s * np.sinc(half_turn_rad / np.pi)
        phase_rad = 2 * np.pi * self.swerve_hz * flown_s
        heading = np.exp(1j * (np.radians(self.heading_deg) + half_turn_rad))
        moved_px = heading * (chord_px + 1j * self.swerve_px * np.sin(phase_rad))
        intensity = self.intensity * (1 + self.flicker * np.sin(3.7 * phase_rad))
        return Trace(self.x_px + moved_px.real, self.y_px + moved_px.imag, intensity)


def aircraft(camera: SimulatedCamera, unix_s: float, rng: np.random.Generator) -> Craft:
    """One that is in this camera's view at this time, as are the two below."""
    height_m = rng.uniform(2000, 12_000)
    position_m, heading, to_abs_mag = _in_view(camera, height_m, rng)
    abs_mag = rng.uniform(-1, 5) + to_abs_mag
    velocity_m_s = heading * (100 + height_m / 80)
    strobe = abs_mag - rng.uniform(1.5, 4), rng.uniform(0.8, 1.5)
    return Craft(unix_s - 60, unix_s + 60, position_m, velocity_m_s, abs_mag, *strobe)


def satellite(camera: SimulatedCamera, unix_s: float, rng: np.random.Generator) -> Craft:
    position_m, heading, to_abs_mag = _in_view(camera, rng.uniform(350e3, 1200e3), rng)
    velocity_m_s = heading * np.sqrt(EARTH_GM_M3_S2 / np.linalg.norm(position_m))
    abs_mag = rng.uniform(-1, 5) + to_abs_mag
    glint = abs_mag - 2 * (rng.random() < 0.3), rng.uniform(2, 8), rng.uniform(0.2, 1)
    return Craft(unix_s - 90, unix_s + 90, position_m, velocity_m_s, abs_mag, *glint)


def insect(camera: SimulatedCamera, unix_s: float, rng: np.random.Generator) -> Streak:
    x_px, y_px = rng.uniform(0.1, 0.9, 2) * camera.optics.size
    blur_px = rng.uniform(0.5, 4)
    return Streak(
        *(unix_s, unix_s + rng.uniform(0.3, 2), x_px, y_px),
        heading_deg=rng.uniform(0, 360),
        speed_px_s=rng.uniform(80, 700),
        intensity=10 ** rng.uniform(2.7, 3.6) * blur_px,
        turn_deg_s=rng.choice([-1, 1]) * rng.uniform(20, 200),
        swerve_px=rng.uniform(1, 8),
        swerve_hz=rng.uniform(1, 5),
        flicker=rng.uniform(0, 0.8),
        blur_px=blur_px,
    )


VISITORS: dict[str, Callable[[SimulatedCamera, float, np.random.Generator], Source]] = {
    "aircraft": aircraft,
    "satellite": satellite,
    "insect": insect,
}


def _in_view(
    camera: SimulatedCamera, height_m: float, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """A place, a level heading, and what turns a magnitude seen there into an absolute one."""
    direction = camera.directions(*(rng.uniform(0.1, 0.9, 2) * camera.optics.size))
    range_m = earth.range_to_height_m(camera.position_m, direction, height_m)
    position_m = camera.position_m + range_m * direction
    heading = normalise(cross(position_m, rng.normal(size=3)))
    return position_m, heading, float(-5 * np.log10(range_m / 1e5))


def nuisance_scene(
    camera: SimulatedCamera, start_s: float, seed: int, kinds: Collection[str] | None = None
) -> Scene:
    """A block with no meteor: with these `NUISANCES`, or else with each at a chance of 1 in 4."""
    rng = earth.generator("nuisances", seed)
    if kinds is None:
        kinds = [kind for kind in NUISANCES if rng.random() < 0.25]
    if unknown := set(kinds) - set(NUISANCES):
        raise ValueError(f"{min(unknown)!r} is none of {', '.join(NUISANCES)}")

    def moment_s() -> float:
        share = rng.uniform(0.05, 0.9)
        return start_s - camera.clock_s + share * BLOCK_FRAMES / camera.sensor.fps

    sources = [make(camera, moment_s(), rng) for kind, make in VISITORS.items() if kind in kinds]
    clouds = Clouds(
        cover=rng.uniform(0.15, 0.9) * ("clouds" in kinds or "moonlight" in kinds),
        glow=rng.uniform(5, 40),
        moonlight=rng.uniform(20, 90) * ("moonlight" in kinds),
        wind_m_s=rng.uniform(4, 30),
        wind_azimuth_deg=rng.uniform(0, 360),
        height_m=rng.uniform(1000, 5000),
        seed=seed % 8,
    )
    flashes = tuple(
        Lightning(moment_s(), rng.uniform(0, 360), rng.uniform(20, 200), int(rng.integers(1, 4)))
        for _ in range(rng.integers(1, 4) * ("lightning" in kinds))
    )
    return Scene(tuple(sources), clouds, flashes, seed)
