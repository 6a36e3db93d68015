"""The demo, and the three outputs of the simulator."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure, command_seconds, cpu_seconds
from meteornet._demo import run_demo
from meteornet.simulator.detections import Errors, detect
from meteornet.simulator.images import frames, quick_ff
from meteornet.simulator.networks import random_camera, scattered_cameras
from meteornet.simulator.nuisances import nuisance_scene
from meteornet.simulator.streams import meteors_over
from sky.geodesy import Site
from sky.times import from_iso

_PEAK_S = from_iso("2024-12-14T01:00:00")


def figures() -> Iterator[Figure]:
    yield from _demo()
    yield from _images()
    yield from _detections()


def _demo() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, cache = Path(scratch, "demo"), f"{scratch}/compiled"
        for name, target_s in ("the demo, with compiling", 120), ("the demo again", None):
            took_s = command_seconds("demo", "--no-serve", "--dir", folder, NUMBA_CACHE_DIR=cache)
            yield Figure(name, took_s, "s", target_s)
        report = run_demo(folder)
    yield Figure(f"orbits of {len(report.outcomes)} meteors", len(report.found), "", 15, True)
    yield Figure("false orbits", report.false_orbits, "", 0)
    if errors := report.median_errors:
        yield Figure("median radiant error", errors[0], "deg")
        yield Figure("median speed error", errors[1], "km/s")


def _images() -> Iterator[Figure]:
    camera = random_camera(0)
    scenes = [nuisance_scene(camera, _PEAK_S, seed) for seed in range(20)]
    took_s = cpu_seconds(lambda: [quick_ff(scene, camera, _PEAK_S) for scene in scenes], 1)
    yield Figure("an FF drawn directly", 1000 * took_s / len(scenes), "ms")
    took_s = cpu_seconds(lambda: sum(1 for _ in frames(scenes[0], camera, _PEAK_S)))
    yield Figure("256 frames", took_s, "s")


def _detections() -> Iterator[Figure]:
    started_s, centre = time.process_time(), Site(48.0, 10.0, 0.0)
    meteors = meteors_over(centre, 1700, _PEAK_S, 3600)
    cameras = scattered_cameras(1600, centre, 1500)
    nights = detect(meteors, cameras, _PEAK_S, 3600, errors=Errors(false_share=0.1))
    count = sum(len(night.origins) for night in nights)
    yield Figure("detections by 1,600 cameras in an hour", count, "", 200_000, at_least=True)
    yield Figure("simulating them", time.process_time() - started_s, "s", 120)
