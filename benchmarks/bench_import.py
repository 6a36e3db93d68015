"""Importing a million rows of a GMN summary, and the shower table of so many."""

import resource
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import meteornet
from archive.web.site import Request
from benchmarks.made_up_orbits import made_up_days
from benchmarks.measure import Figure, command_seconds, cpu_seconds
from central.explorer.showers.routes import shower_list, shower_page
from schemas.formats.gmn_columns import KEYS
from schemas.formats.gmn_summary_writing import summary_lines
from sky.times import from_iso, to_iso

_ROWS, _DAYS, _END_S = 1_000_000, 730, from_iso("2025-01-01")


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, summary = Path(scratch, "central"), Path(scratch, "summary.txt")
        write_summary(summary, _ROWS)
        meteornet.init_central(folder)
        yield Figure(
            "a million rows", command_seconds("central", "import", folder, summary), "s", 120
        )
        peak_gb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
        yield Figure("its greatest memory", peak_gb, "GB", 1)
        if sum(each.orbits for each in meteornet.imported_summaries(folder)) != _ROWS:
            raise RuntimeError("the rows did not all arrive")
        yield Figure("the same again", command_seconds("central", "import", folder, summary), "s")
        started_s = time.perf_counter()
        meteornet.export_showers(folder, Path(scratch, "showers.csv"))
        yield Figure("the table of all showers", time.perf_counter() - started_s, "s")
        request = Request(folder, {"code": "GEM"}, {})
        yield Figure("their list", 1000 * cpu_seconds(lambda: shower_list(request)), "ms", 300)
        yield Figure(
            "the Geminids' page", 1000 * cpu_seconds(lambda: shower_page(request)), "ms", 300
        )
        yield Figure(
            "the next run, which searches them", command_seconds("central", "run", folder), "s"
        )


def write_summary(path: Path, count: int) -> None:
    """With the GMN's line ends, and its "None" for a missing sigma."""
    with path.open("w", newline="") as file:
        file.writelines(f"{line}\r" for line in summary_lines(_rows(count)))


def _rows(count: int) -> Iterator[dict[str, Any]]:
    rng, number = np.random.default_rng(0), 0
    usual: dict[str, Any] = dict.fromkeys(KEYS, 1.2345) | {
        "cameras": "US0002,US0008",
        "lat_peri_deg_sigma": None,
    }
    for day in made_up_days(count, _END_S, _DAYS):
        day["begin_lat_deg"] = day["end_lat_deg"] = rng.uniform(-50, 60, len(day["begin_s"]))
        order = np.argsort(day["begin_s"])
        for values in zip(*(each[order].tolist() for each in day.values()), strict=True):
            row = usual | dict(zip(day, values, strict=True)) | {"begin_height_km": 100}
            begin_utc, number = to_iso(row["begin_s"]), number + 1
            stamp = "".join(filter(str.isdigit, begin_utc[:19]))
            yield row | {"begin_utc": begin_utc, "id": f"{stamp}_{number:05x}"}
