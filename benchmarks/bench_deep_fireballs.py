"""Whether slow, deep fireballs come through the correlator whole, when each camera sees a part."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.measure import Figure
from central.correlation.correlate import correlate
from meteornet.simulator.origins import tracks_of
from schemas.records import Block
from schemas.settings.correlation import CorrelationSettings
from tests.central.falls import Fall
from tests.scenes import EAST, FPS, NORTH, SOUTH, WEST, noisy

_FALLS, _LONGEST_S, _DARK_M_S = 300, 40.0, 3500.0
_NO_ALLOWANCE = CorrelationSettings(fireball_mag=-99, fireball_duration_s=999)


def figures() -> Iterator[Figure]:
    random = np.random.default_rng(7)  # The limits were chosen on another seed.
    scenes = [_scene(random) for _ in range(_FALLS)]
    for name, settings in ("", CorrelationSettings()), (", by the paper's limits", _NO_ALLOWANCE):
        found = [(correlate(tracks_of(blocks), settings).groups, n) for blocks, n in scenes]
        whole = [len(groups) == 1 and len(groups[0]) == n for groups, n in found]
        yield Figure(f"one group of all cameras{name}", 100 * float(np.mean(whole)), "%")
        counts = np.array([len(groups) for groups, _ in found])
        yield Figure(f"no group{name}", 100 * float(np.mean(counts == 0)), "%")
        yield Figure(f"two groups{name}", 100 * float(np.mean(counts > 1)), "%")


def _scene(random: np.random.Generator) -> tuple[list[Block], int]:
    fall = Fall(
        speed_kms=random.uniform(12, 22),
        elevation_deg=random.uniform(15, 80),
        azimuth_deg=random.uniform(0, 360),
        area_m2_kg=10 ** random.uniform(-3.3, -2.2),
        duration_s=_LONGEST_S,
    )
    steps_m = np.diff(fall.positions_m(np.arange(0, _LONGEST_S, 1 / FPS)), axis=0)
    dark = np.argmax(np.linalg.norm(steps_m, axis=1) * FPS < _DARK_M_S)
    fall, blocks = replace(fall, duration_s=float(dark / FPS)), []
    eyes = noisy(WEST, NORTH, SOUTH, EAST)[: random.integers(2, 5)]
    for eye in eyes:
        first = max(0.0, random.uniform(-0.4, 0.7))
        clock_s = 2 * random.normal() * (random.random() < 0.3)
        part = first, random.uniform(first + 0.3, 1.3)
        blocks += replace(eye, clock_s=clock_s, part=part).blocks(fall)
    return blocks, len(eyes)
