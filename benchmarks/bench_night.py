"""A real night of 19 cameras, from RMS's files to published orbits."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean, median

from benchmarks.measure import Figure, command_seconds, cpu_seconds, real_data
from central.correlation.correlate import correlate
from central.folder import Central
from central.meteors.meteor import solve_meteor
from central.sweep.detections import load_detections
from sky.showers import built_in_showers


def figures() -> Iterator[Figure]:
    yield Figure("meteornet --help", median(command_seconds("--help") for _ in range(5)), "s", 0.3)
    run = partial(command_seconds, "run", real_data("night/stations"), "--no-serve", "--dir")
    with tempfile.TemporaryDirectory() as scratch:
        work, cache = Path(scratch), {"NUMBA_CACHE_DIR": f"{scratch}/compiled"}
        yield Figure("the night, the first time, with compiling", run(work / "0", **cache), "s")
        yield Figure("the night", median(run(work / name, **cache) for name in "123"), "s", 10)
        with Central(work / "1" / "central") as central:
            settings, tracks = central.settings, load_detections(central.db, 0, 4e9).tracks
    times_ms = []
    for group in correlate(tracks, settings.correlation).groups:
        observations = [track.observation() for track in group]
        solve = partial(solve_meteor, observations, settings, built_in_showers())
        times_ms.append(1000 * cpu_seconds(solve))
    yield Figure("a trajectory, mean", mean(times_ms), "ms", 20)
    yield Figure("the slowest trajectory", max(times_ms), "ms")
