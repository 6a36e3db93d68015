"""Slow, deep fireballs of which each camera sees a part: how well they are grouped and solved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.measure import Figure
from central.correlation.correlate import correlate
from central.meteors.trajectory import UnsolvableError
from central.solver.solve import solve
from meteornet.simulator.origins import tracks_of
from schemas.records import Block
from schemas.settings.correlation import CorrelationSettings
from schemas.settings.solver import SolverSettings
from sky.vectors import length, separation_deg
from tests.central.falls import Fall
from tests.scenes import EAST, FPS, NORTH, SOUTH, WEST, Eye, noisy

_FALLS, _LONGEST_S, _DARK_M_S = 300, 40.0, 3500.0
_NO_ALLOWANCE = CorrelationSettings(fireball_mag=-99, fireball_duration_s=999)


class _Scene(NamedTuple):
    fall: Fall
    eyes: list[Eye]
    blocks: list[Block]


def figures() -> Iterator[Figure]:
    random = np.random.default_rng(7)  # The limits were chosen on another seed.
    scenes = [_scene(random) for _ in range(_FALLS)]
    for name, settings in ("", CorrelationSettings()), (", by the paper's limits", _NO_ALLOWANCE):
        found = [
            (correlate(tracks_of(each.blocks), settings).groups, len(each.eyes)) for each in scenes
        ]
        whole = [len(groups) == 1 and len(groups[0]) == n for groups, n in found]
        yield Figure(f"one group of all cameras{name}", 100 * float(np.mean(whole)), "%")
        counts = np.array([len(groups) for groups, _ in found])
        yield Figure(f"no group{name}", 100 * float(np.mean(counts == 0)), "%")
        yield Figure(f"two groups{name}", 100 * float(np.mean(counts > 1)), "%")
    yield from _solved("two cameras", [each for each in scenes if len(each.eyes) == 2])
    yield from _solved("more cameras", [each for each in scenes if len(each.eyes) > 2])


def _solved(name: str, scenes: list[_Scene]) -> Iterator[Figure]:
    """Those in which a camera saw the beginning, since that is where the truth is known."""
    scenes = [each for each in scenes if any(eye.part[0] == 0 for eye in each.eyes)]
    rows = []
    for fall, eyes, _ in scenes:
        with suppress(UnsolvableError):
            found = solve([eye.observe(fall) for eye in eyes], SolverSettings())
            velocity, true = found.state[3:], fall.state[3:]
            errors = separation_deg(velocity, true), abs(length(velocity) - length(true))
            rows.append((*errors, len(eyes) - len(found.used)))
    radiant_deg, speed_m_s, dropped = np.array(rows).T
    yield Figure(f"{name}, solved", len(rows), f"of {len(scenes)}")
    yield Figure(f"{name}, median error of the radiant", np.median(radiant_deg), "deg")
    yield Figure(f"{name}, its 90th percentile", np.quantile(radiant_deg, 0.9), "deg")
    yield Figure(f"{name}, median error of the speed", np.median(speed_m_s), "m/s")
    yield Figure(f"{name}, good cameras dropped", dropped.sum(), "")


def _scene(random: np.random.Generator) -> _Scene:
    fall = Fall(
        speed_kms=random.uniform(12, 22),
        elevation_deg=random.uniform(15, 80),
        azimuth_deg=random.uniform(0, 360),
        area_m2_kg=10 ** random.uniform(-3.3, -2.2),
        duration_s=_LONGEST_S,
    )
    steps_m = np.diff(fall.positions_m(np.arange(0, _LONGEST_S, 1 / FPS)), axis=0)
    dark = np.argmax(np.linalg.norm(steps_m, axis=1) * FPS < _DARK_M_S)
    fall, eyes = replace(fall, duration_s=float(dark / FPS)), []
    for eye in noisy(WEST, NORTH, SOUTH, EAST)[: random.integers(2, 5)]:
        first = max(0.0, random.uniform(-0.4, 0.7))
        clock_s = 2 * random.normal() * (random.random() < 0.3)
        part = first, random.uniform(first + 0.3, 1.3)
        eyes.append(replace(eye, clock_s=clock_s, part=part))
    return _Scene(fall, eyes, [block for eye in eyes for block in eye.blocks(fall)])
