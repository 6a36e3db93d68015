import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from functools import partial
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client
from threadpoolctl import threadpool_info

import meteornet
from central.intake import unpacking
from central.sweep import sweep
from central.workers import cluster
from central.workers.local import LocalWorkers
from central.workers.sharing import Parcel, in_order, perform
from schemas.version import SOFTWARE
from sync.batch import unpack
from tests.central.networks import Network
from tests.central.showers import deliver, results, shower
from tests.scenes import EAST, NORTH, WEST, Truth


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr("central.sweep.pieces._LONGEST_PIECE_S", 40.0)
    monkeypatch.setattr("central.workers.sharing._PARCEL_S", 0.0)


@pytest.fixture(scope="module")
def one_core():
    return {}


@pytest.fixture
def expected(tmp_path, one_core):
    if not one_core:
        meteornet.run_central(deliver(tmp_path / "one", shower()), workers=1)
        one_core.update(results(tmp_path / "one"))
    assert min(len(one_core[name]) for name in ("public", "flux_sightings")) > 30
    return one_core


def workers_of(parent):
    return [each for each in parent.children() if "central.workers.local" in each.cmdline()]


def until(condition):
    ends_s = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < ends_s
        time.sleep(0.02)
    return found


def at_first_result(action):
    """A `progress` that acts once, while most of the work is still out."""
    actions = [action]
    return lambda stage, done, _: stage == "Solving" and done and actions and actions.pop()()


def shared(work, contents, count=2):
    with closing(LocalWorkers(count)) as workers:
        return [result for _, result in in_order(work, (Parcel(c, 9) for c in contents), workers)]


def test_two_workers_of_which_one_is_killed_give_the_same(tmp_path, expected, monkeypatch):
    monkeypatch.setattr(LocalWorkers, "worthwhile_s", 0.0)
    seen = []

    def kill():
        seen.extend(workers_of(psutil.Process()))
        seen[0].kill()

    folder = deliver(tmp_path / "two", shower())
    meteornet.run_central(folder, workers=2, progress=at_first_result(kill))
    assert results(folder) == expected
    assert (len(seen), workers_of(psutil.Process())) == (2, [])


def test_batches_that_workers_unpack_are_ingested_as_any_others(tmp_path, monkeypatch):
    monkeypatch.setattr(LocalWorkers, "worthwhile_s", 0.0)
    network, here = Network(tmp_path), []
    network.see(Truth(), WEST, NORTH, EAST)
    [batch] = (network.central / "inbox" / NORTH.code).glob("*.batch")
    shutil.copy(batch, network.central / "inbox" / WEST.code)
    monkeypatch.setattr(unpacking, "unpack", lambda *given: here.append(given) or unpack(*given))
    report = network.run(workers=2)
    assert (report.batches, report.detections, report.published) == (3, 3, 1)
    [problem] = report.problems
    assert f"came to the inbox of {WEST.code}" in problem.cause
    assert len(here) == 1


@pytest.mark.parametrize(("worthwhile_s", "early"), [(0.2, True), (1e6, False)])
def test_workers_start_before_much_is_read(tmp_path, expected, monkeypatch, worthwhile_s, early):
    steps, read_piece = [], sweep.read_piece

    def read(db, piece):
        steps.append("read")
        rows = read_piece(db, piece)
        assert len(rows) == sweep.count_piece(db, piece)
        return rows

    def submit(call):
        steps.append("submit")
        return partial(perform, SOFTWARE, call)

    monkeypatch.setattr(sweep, "read_piece", read)
    workers = SimpleNamespace(worthwhile_s=worthwhile_s, count=lambda: 2, submit=submit)
    monkeypatch.setattr("central.job.cluster_workers", lambda _: nullcontext(workers))
    meteornet.run_central(folder := deliver(tmp_path / "two", shower()), workers=1)
    assert (steps[:2] == ["read", "submit"]) == ("submit" in steps) == early
    assert results(folder) == expected


def test_a_little_work_starts_no_process():
    with closing(LocalWorkers(2)) as workers:
        assert list(in_order(abs, [Parcel(-1, 1.0), Parcel(-2, 1.0)], workers)) == [
            (-1, 1),
            (-2, 2),
        ]
        assert workers_of(psutil.Process()) == []


def test_work_is_read_only_a_little_ahead():
    read = []
    with closing(LocalWorkers(2)) as workers:
        parcels = (read.append(n) or Parcel(n, 1.0) for n in range(200))
        ahead = [len(read) - n for n, _ in in_order(abs, parcels, workers)]
    assert len(ahead) == 200
    assert 2 <= max(ahead) <= 16


def test_blas_has_one_thread():
    [(_, pools)] = in_order(lambda _: threadpool_info(), [Parcel(None, 0)], None)
    assert {pool["num_threads"] for pool in pools} == {1}


def test_work_that_kills_every_worker_is_an_error():
    with pytest.raises(meteornet.MeteornetError, match=r"died 3 times .* exit code 7"):
        shared(os._exit, [7])


def test_an_error_in_a_worker_comes_with_its_traceback():
    with pytest.raises(ValueError, match=r"(?s)invalid literal.*In a worker"):
        shared(int, ["1", "x", "3"])


UNGUARDED = """
import time
from central.workers.local import LocalWorkers
from central.workers.sharing import Parcel, in_order
print("begun", flush=True)
for _ in in_order(time.sleep, [Parcel(s, 9) for s in (0, 0, 600, 600)], LocalWorkers(2)):
    print("slept", flush=True)
"""


def test_workers_of_an_unguarded_script_end_when_it_is_killed(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    with started(script, stdout=subprocess.PIPE) as parent:
        assert [parent.stdout.readline() for _ in range(3)] == [b"begun\n", b"slept\n", b"slept\n"]
        workers = workers_of(psutil.Process(parent.pid))
    assert len(workers) == 2
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            until(lambda worker=worker: worker.status() == psutil.STATUS_ZOMBIE)


@contextmanager
def started(*arguments, **options):
    with subprocess.Popen([sys.executable, *arguments], **options) as process:
        try:
            yield process
        finally:
            process.kill()


# Dask's own commands always open a port for HTTP, on every interface.
SCHEDULER = """
import asyncio, distributed
async def main():
    where = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Scheduler(dashboard=False, **where) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(main())
"""
WORKER = """
import asyncio, sys, distributed
async def main():
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": "."}
    async with distributed.Worker(sys.argv[1], nthreads=1, dashboard=False, **where) as worker:
        await worker.finished()
asyncio.run(main())
"""


@contextmanager
def dask(folder, count):
    """Its address, its scheduler and its workers."""
    with ExitStack() as stack:
        start = partial(started, cwd=folder, stderr=subprocess.DEVNULL, text=True)
        scheduler = stack.enter_context(start("-c", SCHEDULER, stdout=subprocess.PIPE))
        address = scheduler.stdout.readline().strip()
        workers = [stack.enter_context(start("-c", WORKER, address)) for _ in range(count)]
        with Client(address) as client:
            until(lambda: len(client.nthreads()) == count)
        yield address, scheduler, workers


def test_a_dask_cluster_that_loses_a_worker_gives_the_same(tmp_path, expected, monkeypatch):
    folder = deliver(tmp_path / "dask", shower())
    with dask(tmp_path, 2) as (address, _, workers):
        meteornet.run_central(folder, scheduler=address, progress=at_first_result(workers[0].kill))
        assert results(folder) == expected
        assert workers[0].wait(0) == -9

        monkeypatch.setattr(cluster, "SOFTWARE", "meteornet 99")
        with pytest.raises(meteornet.MeteornetError, match="; install meteornet 99 there"):
            meteornet.run_central(folder, scheduler=address)


def test_a_cluster_without_workers_and_a_lost_scheduler_are_errors(tmp_path, monkeypatch):
    folder = deliver(tmp_path / "dask", shower())
    monkeypatch.setattr(cluster, "_PATIENCE_S", 0.0)
    with dask(tmp_path, 0) as (address, scheduler, _):
        run = partial(meteornet.run_central, folder, scheduler=address)
        with pytest.raises(meteornet.MeteornetError, match="has had no workers"):
            run()
        monkeypatch.setattr(cluster, "_CONNECTING_S", 3.0)
        with pytest.raises(meteornet.MeteornetError, match=f"{address} was lost"):
            run(
                progress=lambda stage, *_: (
                    stage == "Solving" and (scheduler.kill(), scheduler.wait())
                )
            )
        monkeypatch.setattr(cluster, "_CONNECTING_S", 0.2)
        with pytest.raises(meteornet.MeteornetError, match=f"{address} cannot be reached"):
            run()


def test_a_worker_of_another_version_refuses():
    with pytest.raises(meteornet.MeteornetError, match="install meteornet 99 there"):
        perform("meteornet 99", b"")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"workers": 0}, "1 or more"),
        ({"workers": 2, "scheduler": "127.0.0.1:1"}, "not both"),
        ({"scheduler": " "}, "empty"),
        ({"scheduler": "127.0.0.1:1"}, r"not installed.*\[dask\]"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(tmp_path, monkeypatch, options, cause):
    monkeypatch.setitem(sys.modules, "distributed", None)
    for run in meteornet.run_central, partial(meteornet.repeat_central, every_s=1):
        with pytest.raises(meteornet.MeteornetError, match=cause):
            run(tmp_path, **options)
