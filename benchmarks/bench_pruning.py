"""A year under a small quota, with central out of reach for a month of it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measure import Figure
from tests.seasons import run_season

_QUOTA_BYTES = 4_000_000


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        year = run_season(Path(scratch), 365, range(150, 180), _QUOTA_BYTES)
    yield Figure("the fullest moment of 365 nights", 100 * year.peak_bytes / _QUOTA_BYTES, "%", 100)
    missing = sum(year.made) - sum(year.at_central)
    yield Figure("blocks and detections that central lacks", missing, "rows", 0)
    yield Figure("blocks that the station still holds", year.kept_blocks, "blocks")
    early_s, late_s = median(year.night_cpu_s[90:140]), median(year.night_cpu_s[-50:])
    yield Figure("one of nights 11-60", median(year.night_cpu_s[10:60]), "s")
    yield Figure("one of the last 50 nights", late_s, "s")
    yield Figure("the same, against nights 91-140", late_s / early_s, "times", 1.25)
