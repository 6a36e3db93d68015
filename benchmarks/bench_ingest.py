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
from central.ingest import ingest
from schemas.progress import silent
from schemas.records import Block, Detection
from schemas.settings.central import CentralSettings
from sync.outbox import seal
from tests import samples

_DETECTIONS, _POINTS = 2000, 15


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        sealed = _seal(Path(scratch))
        rate = np.median([_rate(sealed, Path(scratch, f"central{n}")) for n in range(3)])
    yield Figure("detections ingested", float(rate), "a second of one core", 2000, at_least=True)


def _seal(folder: Path) -> Path:
    rng = np.random.default_rng(0)
    with Archive.create(folder / "station", samples.station_settings()) as archive:
        archive.store(_block(rng, samples.START_S + 10.24 * n) for n in range(_DETECTIONS))
        seal(archive, folder / "sealed", [], silent)
    return folder / "sealed"


def _block(rng: np.random.Generator, start_s: float) -> Block:
    found = (Detection(1, _points(rng, start_s)[:_POINTS]),)
    return Block("XX0001", start_s, 25.0, calibration=_calibration(rng, start_s), detections=found)


def _rate(sealed: Path, folder: Path) -> float:
    with Central.create(folder, CentralSettings()) as central:
        shutil.copytree(sealed, central.inbox / "XX0001")
        begin_s = time.process_time()
        if ingest(central).detections != _DETECTIONS:
            raise RuntimeError("the detections did not all arrive")
        return _DETECTIONS / (time.process_time() - begin_s)
