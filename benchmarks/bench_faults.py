"""A thousand faults, after which central must hold the rows of a run with none."""

import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure
from tests.faults.rounds import KINDS
from tests.faults.run import fault_run


def figures() -> Iterator[Figure]:
    before_s = _children_cpu_s()
    with tempfile.TemporaryDirectory() as scratch:
        report = fault_run(Path(scratch), faults=1000, seed=0)
    for kind in sorted(KINDS):
        yield Figure(kind, report["faults"].get(kind, 0), "faults", 1, at_least=True)
    disks = "tmpfs" if report["mounted"] else "a limit on file size"
    title = f"all {report['rounds']} rounds, with {disks} for full disks"
    yield Figure(title, sum(report["faults"].values()), "faults", 1000, at_least=True)
    yield Figure("rows compared in each round", sum(report["rows"].values()), "rows")
    yield Figure(
        "wrong rows, crashes, findings and leftovers", len(report["failures"]), "in all", 0
    )
    yield Figure("processor time", _children_cpu_s() - before_s, "s", 600)


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
