"""The demo's script: a few cameras in a ring, and three busy spells of the Geminids' best night."""

from dataclasses import dataclass, replace

import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.clouds import CLEAR, Clouds
from meteornet.simulator.meteors import Meteor
from meteornet.simulator.networks import facing, random_camera
from meteornet.simulator.nuisances import VISITORS
from meteornet.simulator.scene import Scene
from meteornet.simulator.streams import GEMINIDS, SPORADICS, one_meteor
from sky.geodesy import Site
from sky.times import from_iso

CODE_PREFIX = "SIM"
CENTRE = Site(45.8, 16.0, 0.0)
SPELLS_S = tuple(from_iso(f"2024-12-{time}:00") for time in ("13T22:10", "14T01:30", "14T04:40"))
SPELL_BLOCKS = 2
_METEORS_PER_SPELL = 9
_METEOR_GAP_S = 2.1
_RADIUS_KM = 30.0
# Azimuth and distance from the centre, focal length, clock error in s, and cloud.
_CAMERAS = (
    (10, 85, 3.6, 0.0, CLEAR),
    (140, 70, 3.6, 0.02, Clouds(0.25, glow=25)),
    (255, 95, 6.0, -0.03, CLEAR),
    (75, 110, 6.0, 1.3, CLEAR),
    (310, 60, 3.6, 0.0, Clouds(0.15, moonlight=25, seed=1)),
)


@dataclass(frozen=True)
class Take:
    """Some blocks that one camera records, from `start_s` by its own clock."""

    scene: Scene
    start_s: float
    blocks: int = SPELL_BLOCKS


@dataclass(frozen=True)
class DemoNight:
    meteors: list[Meteor]
    takes: dict[SimulatedCamera, list[Take]]


def demo_night(
    cameras: int = len(_CAMERAS), spells: int = len(SPELLS_S), seed: int = 0
) -> DemoNight:
    """The first so many cameras and spells."""
    rng = earth.generator("demo", seed)
    spells_of_meteors = [_meteors(start_s, rng) for start_s in SPELLS_S[:spells]]
    takes: dict[SimulatedCamera, list[Take]] = {}
    for number, (azimuth_deg, distance_km, focal_mm, clock_s, clouds) in enumerate(
        _CAMERAS[:cameras]
    ):
        site = earth.site_near(CENTRE, azimuth_deg, distance_km, 150.0 + 60 * number)
        camera = facing(random_camera(10 * seed + number, focal_mm, site), CENTRE)
        camera = replace(camera, code=f"{CODE_PREFIX}{number + 1:03d}", clock_s=clock_s)
        takes[camera] = []
        for spell, meteors in enumerate(spells_of_meteors):
            start_s = SPELLS_S[spell]
            visitor = list(VISITORS.values())[(number + spell) % 3](camera, start_s + 8, rng)
            stamp_s = round(start_s + clock_s - rng.uniform(0, 0.5), 3)
            takes[camera].append(Take(Scene((*meteors, visitor), clouds, seed=seed), stamp_s))
    return DemoNight([meteor for meteors in spells_of_meteors for meteor in meteors], takes)


def _meteors(start_s: float, rng: np.random.Generator) -> list[Meteor]:
    """Far more, and brighter, than any real twenty seconds bring. Every third is a sporadic."""
    return [
        one_meteor(
            SPORADICS if number % 3 == 1 else GEMINIDS,
            *(CENTRE, _RADIUS_KM, start_s + 0.9 + number * _METEOR_GAP_S),
            peak_abs_mag=1.5 - rng.exponential(1.5),
            rng=rng,
        )
        for number in range(_METEORS_PER_SPELL)
    ]
