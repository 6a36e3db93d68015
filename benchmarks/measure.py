"""What every benchmark uses: the real data, timers, and a line for each figure."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

DATA = Path(os.environ.get("METEORNET_DATA") or Path(__file__).parents[2] / "shared" / "data")


@dataclass(frozen=True)
class Figure:
    """A measurement, and the most (or with `at_least`, the least) that it should be."""

    name: str
    value: float
    unit: str
    target: float | None = None
    at_least: bool = False

    @property
    def holds(self) -> bool:
        if self.target is None:
            return True
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self) -> str:
        bound = "at least" if self.at_least else "at most"
        wanted = "" if self.target is None else f" (target: {bound} {self.target:g})"
        verdict = "ok    " if self.holds else "MISSED"
        return f"{verdict} {self.name}: {self.value:.4g} {self.unit}{wanted}"


class NoDataError(Exception):
    """The benchmark cannot run on this machine."""


def real_data(name: str) -> Path:
    if not (DATA / name).exists():
        raise NoDataError(f"it needs {name} of the real observations: set METEORNET_DATA")
    return DATA / name


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median processor time, after a first call that compiles and fills caches."""
    work()
    times_s = []
    for _ in range(repeats):
        started_s = time.process_time()
        work()
        times_s.append(time.process_time() - started_s)
    return median(times_s)


def command_seconds(*arguments: str | Path, **environment: str) -> float:
    """The wall time of a `meteornet` command, from the start of its process."""
    started_s = time.perf_counter()
    command = [sys.executable, "-m", "meteornet", *arguments]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - started_s
