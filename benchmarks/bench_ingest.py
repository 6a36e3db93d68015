"""How fast central takes in detections, each with a calibration of 200 matched stars."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from archive.store import Archive
from benchmarks.bench_sync import _calibration, _points
from benchmarks.measure import Figure
from central.folder import Central
from central.intake.ingest import ingest
from central.intake.unpacking import Unpacker
from central.workers.choosing import local_workers
from central.workers.local import collect_seldom
from schemas.progress import silent
from schemas.records import Block, Detection
from schemas.settings.central import CentralSettings
from sync.batch import unpack
from sync.outbox import seal
from tests import samples

_DETECTIONS, _POINTS = 15_000, 15


def figures() -> Iterator[Figure]:
    collect_seldom()  # As `central run` does.
    with tempfile.TemporaryDirectory() as scratch:
        sealed = _seal(Path(scratch))
        alone, shared = (_rate(sealed, Path(scratch, f"central{n}"), n) for n in (1, 2))
    yield Figure("detections ingested in one process", alone, "a second", 2000, at_least=True)
    yield Figure("with two workers, their start included", shared, "a second", 2000, at_least=True)


def _seal(folder: Path) -> Path:
    rng = np.random.default_rng(0)
    with Archive.create(folder / "station", samples.station_settings()) as archive:
        archive.store(_block(rng, samples.START_S + 10.24 * n) for n in range(_DETECTIONS))
        seal(archive, folder / "sealed", [], silent)
    return folder / "sealed"


def _block(rng: np.random.Generator, start_s: float) -> Block:
    found = (Detection(1, _points(rng, start_s)[:_POINTS]),)
    return Block("XX0001", start_s, 25.0, calibration=_calibration(rng, start_s), detections=found)


def _rate(sealed: Path, folder: Path, workers: int) -> float:
    with Central.create(folder, CentralSettings()) as central, local_workers(workers) as local:
        shutil.copytree(sealed, central.inbox / "XX0001")
        begin_s = time.perf_counter()
        report = ingest(central, silent, Unpacker(central.inbox, local) if local else unpack)
        if report.detections != _DETECTIONS:
            raise RuntimeError("the detections did not all arrive")
        return _DETECTIONS / (time.perf_counter() - begin_s)
