"""The whole network's Geminid night, from its batches to published orbits; and a late camera.

It needs 30 GB of disk. METEORNET_SIMULATED names a folder that keeps the simulated batches, so
that only the first run makes them.
"""

import math
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

import msgspec
import psutil

import meteornet
from benchmarks.measure import Figure, NoDataError
from meteornet.simulator.origins import Origins, score_groups
from meteornet.simulator.peak import geminid_peak
from schemas.files import write_file
from schemas.measurements import Stamp, block_rows
from schemas.receipt import Span
from sync.batch import Batch, BatchName, pack
from tests.central.years import copy_to_earlier_years

_ARCHIVE = "0" * 16
_DISK_BYTES = 30e9
_GROUPS = """SELECT group_concat(detection, ' '), rejection IS NULL
    FROM outcomes JOIN events ON id = event GROUP BY event"""


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        if shutil.disk_usage(scratch).free < _DISK_BYTES:
            raise NoDataError(f"it needs {_DISK_BYTES / 1e9:g} GB free in {scratch}: set TMPDIR")
        work, kept = Path(scratch), Path(os.environ.get("METEORNET_SIMULATED") or scratch)
        night, tenth = (simulated(kept, share) for share in (1.0, 0.1))
        run(arrived(simulated(kept, 0.002), work / "compiling"))
        tenth_s, _ = run(arrived(tenth, work / "tenth"))
        origins = read_origins(night)
        late = late_camera(origins)
        night_s, memory_gb = run(central := arrived(night, work / "night", but=late))
        yield Figure("detections", len(origins.meteor_of) / 1000, "thousand", 200, at_least=True)
        yield Figure("the night", night_s, "s", 600)
        yield Figure("memory of all its processes", memory_gb, "GB", 2)
        share = len(read_origins(tenth).meteor_of) / len(origins.meteor_of)
        yield Figure(f"a tenth of the night ({share:.1%} of the detections)", tenth_s, "s")
        yield Figure("its share of the time", 100 * tenth_s / night_s, "%", 13)
        yield from quality(central, origins)
        yield from lateness(central, night, late)


def simulated(kept: Path, share: float) -> Path:
    """A folder with `inbox`, in which each camera has a batch an hour, and the truth."""
    folder = kept / f"geminids-{share:g}"
    if (folder / "origins.json").exists():
        return folder
    peak, origins, revisions = geminid_peak(share), Origins(), Counter[str]()
    cameras = {each.code: each.record for each in peak.cameras}
    shutil.rmtree(folder, ignore_errors=True)
    for piece in peak.pieces():
        origins.update(piece.origins)
        by_camera = defaultdict(list)
        for block in piece.blocks:
            by_camera[block.station].append(block_rows(block, cameras[block.station]))
        for code, blocks in by_camera.items():
            revisions[code] += 1
            stamp = Stamp(revisions[code], _ARCHIVE)
            packed = pack(Batch(cameras[code], Stamp(1, _ARCHIVE), [(b, stamp) for b in blocks]))
            name = BatchName.of(_ARCHIVE, Span(stamp.revision - 1, stamp.revision), packed)
            (folder / "inbox" / code).mkdir(parents=True, exist_ok=True)
            (folder / "inbox" / code / str(name)).write_bytes(packed)
    write_file(folder / "origins.json", msgspec.json.encode(origins))
    return folder


def read_origins(night: Path) -> Origins:
    return msgspec.json.decode((night / "origins.json").read_bytes(), type=Origins)


def late_camera(origins: Origins) -> str:
    """One with about 100 detections, in the most crowded region."""
    counts = Counter(name.partition("_")[0] for name in origins.meteor_of if name.startswith("EU"))
    return min(sorted(counts), key=lambda code: abs(counts[code] - 100))


def arrived(night: Path, central: Path, but: str = "") -> Path:
    meteornet.init_central(central)
    meteornet.admit_cameras(central, sorted(path.name for path in (night / "inbox").iterdir()))
    ignore = shutil.ignore_patterns(but)
    shutil.copytree(night / "inbox", central / "inbox", ignore=ignore, dirs_exist_ok=True)
    return central


def run(central: Path, *options: str) -> tuple[float, float]:
    """The wall time of `central run` with two workers, and the peak of its processes' memory."""
    command = [sys.executable, "-m", "meteornet", "central", "run", str(central), "--workers", "2"]
    started_s, most_bytes = time.perf_counter(), 0
    with subprocess.Popen([*command, *options], stdout=subprocess.DEVNULL) as job:
        while job.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                family = [parent := psutil.Process(job.pid), *parent.children(recursive=True)]
                most_bytes = max(most_bytes, sum(each.memory_info().rss for each in family))
                job.wait(0.5)
    if job.returncode:
        raise subprocess.CalledProcessError(job.returncode, command)
    return time.perf_counter() - started_s, most_bytes / 1e9


def quality(central: Path, origins: Origins) -> Iterator[Figure]:
    with closing(sqlite3.connect(central / "central.db")) as db:
        events = [(names.split(), public) for names, public in db.execute(_GROUPS)]
    every = score_groups((names for names, _ in events), origins)
    public = score_groups((names for names, public in events if public), origins)
    yield Figure("solvable meteors", every.solvable / 1000, "thousand")
    yield Figure("found as events", 100 * every.found / every.solvable, "%", 97, at_least=True)
    yield Figure("false or doubled", 100 * (every.false + every.doubled) / every.groups, "%", 0.5)
    yield Figure("published", 100 * public.found / public.solvable, "%")
    wrong = 100 * (public.false + public.doubled) / public.groups
    yield Figure("false or doubled among those", wrong, "%", 0.5)


def lateness(central: Path, night: Path, code: str, orbits: int = 1_000_000) -> Iterator[Figure]:
    published = meteornet.run_central(central).published
    copy_to_earlier_years(central, math.ceil(orbits / published) - 1)
    size_gb = sum(path.stat().st_size for path in central.glob("*.db")) / 1e9
    shutil.copytree(night / "inbox" / code, central / "inbox" / code, dirs_exist_ok=True)
    os.sync()
    late_s, _ = run(central)
    yield Figure(f"a late camera, with {size_gb:.1f} GB of databases", late_s, "s", 10)
    with closing(sqlite3.connect(central / "central.db")) as db, db:
        db.execute("""INSERT INTO pending SELECT NULL, id, station, begin_utc, duration_s
            FROM detections WHERE begin_utc >= '2024'""")
    report = meteornet.run_central(central, workers=2)
    yield Figure("orbits in them", report.published / 1e6, "million", orbits / 1e6, at_least=True)
    changed = report.solved + report.withdrawn
    yield Figure("events that change if the whole night is correlated again", changed, "", 0)
