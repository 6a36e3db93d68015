"""`python -m benchmarks [NAME...]` runs them all, or those named. A missed target fails it."""

import os
import pkgutil
import sys
from importlib import import_module

# Before numpy loads: figures are for one core unless they say otherwise.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import benchmarks
from benchmarks.measure import NoDataError


def main(names: list[str]) -> int:
    modules = (each.name for each in pkgutil.iter_modules(benchmarks.__path__))
    missed = False
    for name in names or [each.removeprefix("bench_") for each in modules if "bench_" in each]:
        print(f"# {name}")
        try:
            for figure in import_module(f"benchmarks.bench_{name}").figures():
                print(figure, flush=True)
                missed |= not figure.holds
        except NoDataError as error:
            print(f"skipped: {error}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
