"""The explorer with three million orbits: one reader at a time, then 20 while central publishes.

It needs 12 GB of disk. METEORNET_SIMULATED names a folder that keeps the databases, so that only
the first run makes them.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np
import psutil

from benchmarks.bench_scale import run
from benchmarks.big_network import big_network
from benchmarks.explorer_paths import download_paths, page_paths
from benchmarks.measure import Figure, NoDataError
from central.explorer.reading import reading
from central.folder import Central
from schemas.layout import CENTRAL_SETTINGS_NAME
from schemas.settings.editing import change_settings

ORBITS = 3_000_000
_DISK_BYTES = 12e9
_READERS = 20
_TARGET_MS, _TARGET_KB = 300, 1000
_SERVE = """import sys
from central.explorer.site import serve_explorer
serve_explorer(sys.argv[1], port=0, on_ready=lambda url: print(url, flush=True))"""


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        kept = os.environ.get("METEORNET_SIMULATED")
        if not kept and shutil.disk_usage(scratch).free < _DISK_BYTES:
            raise NoDataError(f"it needs {_DISK_BYTES / 1e9:g} GB free in {scratch}: set TMPDIR")
        yield from measured(big_network(Path(kept or scratch), ORBITS))


def measured(central: Path) -> Iterator[Figure]:
    with reading(central) as db:
        orbits = db.execute("SELECT orbits FROM totals").fetchone()[0]
    yield Figure("orbits", orbits / 1e6, "million", ORBITS / 1e6, at_least=True)
    pages, started_s = page_paths(central), time.perf_counter()
    with _server(central) as (url, process), _client(url) as client:
        client.get("/radiants").raise_for_status()
        yield Figure("from the start to the first map", time.perf_counter() - started_s, "s")
        for name, paths in pages.items():
            yield from _one_reader(client, name, paths)
        yield Figure("the server's memory", process.memory_info().rss / 1e6, "MB")
        for name, path in download_paths(central).items():
            answer = client.get(path).raise_for_status()
            size = f"{name}, {len(answer.content) / 1e6:.0f} MB"
            yield Figure(f"the largest download as {size}", answer.elapsed.total_seconds(), "s")
        yield from _while_publishing(central, url, list(pages.values()))
        yield Figure("the server's memory after that", process.memory_info().rss / 1e6, "MB")


@contextmanager
def _server(central: Path) -> Iterator[tuple[str, psutil.Process]]:
    command = [sys.executable, "-c", _SERVE, str(central)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().strip(), psutil.Process(server.pid)
        finally:
            server.terminate()


def _client(url: str) -> httpx.Client:
    return httpx.Client(base_url=url, trust_env=False, timeout=120)


def _one_reader(client: httpx.Client, name: str, paths: Sequence[str]) -> Iterator[Figure]:
    """No request is left out as a warm-up."""
    answers = [client.get(path) for path in paths]
    if failed := [answer for answer in answers if answer.status_code != httpx.codes.OK]:
        yield Figure(f"{name}, errors such as {failed[0].url}", len(failed), "requests", 0)
    times_ms = [1000 * answer.elapsed.total_seconds() for answer in answers]
    yield Figure(f"{name}, 95th percentile", np.percentile(times_ms, 95), "ms", _TARGET_MS)
    largest_kb = max(len(answer.content) for answer in answers) / 1000
    yield Figure(f"{name}, largest", largest_kb, "kB", _TARGET_KB)


def _while_publishing(central: Path, url: str, pages: list[list[str]]) -> Iterator[Figure]:
    """A changed cut makes central solve and publish its whole night again."""
    with Central(central) as opened:
        cut = {"total_points": opened.settings.cuts.total_points ^ 1}
    change_settings(central / CENTRAL_SETTINGS_NAME, "cuts", cut)
    before = _solved_with(central)

    def read(seed: int) -> list[tuple[bool, float]]:
        chance, seen = random.Random(seed), []
        with _client(url) as client:
            while not job.done():
                seen.append(_attempt(client, chance.choice(chance.choice(pages))))
        return seen

    with ThreadPoolExecutor(_READERS + 1) as pool:
        job = pool.submit(run, central)
        seen = [each for one in pool.map(read, range(_READERS)) for each in one]
    again = sum(recipe != before.get(name) for name, recipe in _solved_with(central).items())
    yield Figure(f"published in {job.result()[0]:.0f} s", again, "orbits", 500, at_least=True)
    errors = sum(not good for good, _ in seen)
    yield Figure(f"errors in {len(seen)} requests of {_READERS} readers", errors, "errors", 0)
    slow_s = np.percentile([time_s for _, time_s in seen], 95)
    yield Figure("their 95th percentile, with no pause between requests", 1000 * slow_s, "ms")


def _attempt(client: httpx.Client, path: str) -> tuple[bool, float]:
    started_s = time.perf_counter()
    try:
        status: object = client.get(path).status_code
    except httpx.HTTPError as error:
        status = repr(error)
    if status != httpx.codes.OK:
        print(f"{path}: {status}", file=sys.stderr)
    return status == httpx.codes.OK, time.perf_counter() - started_s


def _solved_with(central: Path) -> dict[str, str]:
    """The public recipe of each orbit that central has solved."""
    sql = "SELECT id, recipe FROM trajectories WHERE id = ?"
    with Central(central) as opened, reading(central) as public:
        events = opened.db.execute("SELECT id FROM events").fetchall()
        return dict(row for (event,) in events for row in public.execute(sql, (event,)))
