"""A running station's memory: capture's recorder and the measuring process, over 1,000 blocks."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np

from archive.plates import add_plate
from archive.store import Archive
from benchmarks.measure import Figure
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.images import quick_ff
from meteornet.simulator.nuisances import Streak, nuisance_scene
from schemas.formats.ff import write_ff
from schemas.formats.platepar import BasePlate
from sky.geodesy import Site
from sky.times import from_iso
from station.setup import init_station

_BLOCKS, _AT_A_TIME = 1000, 50
_CAMERA = SimulatedCamera("XX0001", Site(45.0, 15.0, 200.0))
_START_S = from_iso("2024-12-13T20:00:00")
_RECORDER = """
import sys, numpy as np
from pathlib import Path
import station.live
from archive.store import read_station_settings
from station.capture.recorder import Recorder
settings = read_station_settings(Path(sys.argv[1]))
frames = np.random.default_rng(0).integers(20, 26, (8, 720, 1280), np.uint8)
with Recorder(Path(sys.argv[2]), settings.camera, settings.capture) as recorder:
    for n in range(256 * 20):
        recorder.add(frames[n % 8], 1.7e9 + n / 25)
print(open("/proc/self/status").read())
"""


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "station")
        init_station(folder, _CAMERA.code, *vars(_CAMERA.site).values())
        with Archive(folder) as archive:
            add_plate(archive, BasePlate(_CAMERA.plate(_START_S), "simulated"))
            # The first round compiles, which a station does once and not each night.
            list(_measuring_memory_mb(archive, range(_AT_A_TIME)))
            sizes_mb = list(_measuring_memory_mb(archive, range(_AT_A_TIME, _AT_A_TIME + _BLOCKS)))
        command = [sys.executable, "-c", _RECORDER, str(folder), scratch]
        capture_mb = _megabytes(subprocess.check_output(command, text=True), "VmHWM")
    now_mb, peak_mb = np.transpose(sizes_mb)
    yield Figure("the measuring process at its peak", peak_mb.max(), "MB")
    yield Figure("its growth from block 200 to block 1,000", now_mb[-1] - now_mb[3], "MB", 10)
    yield Figure("with capture's process", peak_mb.max() + capture_mb, "MB", 700)


def _measuring_memory_mb(archive: Archive, numbers: range) -> Iterator[tuple[float, float]]:
    """The present and the peak size of the process, after every `_AT_A_TIME` blocks."""
    night = archive.folder / "images" / "2024-12-13"
    command = [sys.executable, "-m", "station.processing.follow", str(archive.folder)]
    # Pictures are used again as the sky turns, and the station would warn that it has moved.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as worker:
        for first in numbers[::_AT_A_TIME]:
            start_s = _START_S + 10.24 * first
            meteor = Streak(start_s + 3, start_s + 3.6, 300, 200, 30, 200, 1500)
            scenes = [nuisance_scene(_CAMERA, start_s, first + n) for n in range(3)]
            scenes[0] = replace(scenes[0], sources=(meteor,))
            pictures = cycle([quick_ff(scene, _CAMERA, start_s) for scene in scenes])
            for n, ff in zip(range(_AT_A_TIME), pictures, strict=False):
                write_ff(night, replace(ff, name=replace(ff.name, start_s=start_s + 10.24 * n)))
            while (
                archive.db.execute("SELECT count(*) FROM blocks").fetchone()[0]
                < first + _AT_A_TIME - 1
            ):
                if worker.poll() is not None:
                    raise RuntimeError("the measuring process ended")
                time.sleep(0.1)
            for path in sorted(night.iterdir())[:-2]:
                path.unlink()
            status = Path(f"/proc/{worker.pid}/status").read_text()
            yield _megabytes(status, "VmRSS"), _megabytes(status, "VmHWM")


def _megabytes(status: str, name: str) -> float:
    return int(re.findall(rf"{name}:\s*(\d+)", status)[0]) * 1024 / 1e6
