"""The search for outbursts: its speed, what it finds, and its false alarms. All is simulated."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

import meteornet
from benchmarks.measure import Figure, command_seconds
from benchmarks.outburst_trials import (
    GEMINIDS,
    MONOCEROTIDS,
    NO_SHOWERS,
    QUADRANTIDS,
    SLOW,
    labels,
    searched,
    without,
    write_summary,
)
from central.folder import Central
from central.outbursts.detections import Detection
from central.outbursts.update import update_outbursts
from central.outbursts.windows import YEAR_S
from central.public.index import RECORD
from central.public.publish import open_public
from meteornet.simulator.surveys import EUROPE, WORLD, Columns, Stream, Survey, together
from schemas.database import transaction
from schemas.layout import PUBLIC_NAME
from sky.ephemeris import solar_longitude_deg
from sky.showers import built_in_showers
from sky.times import DAY_S, from_iso
from sky.vectors import wrap_deg

_YEAR_START_S = from_iso("2019-06-01")


def figures() -> Iterator[Figure]:
    for part in speeds, archive, bursts, slow_showers, ordinary_years, sporadic_years:
        yield from part()


def speeds() -> Iterator[Figure]:
    for name, ratio, sporadics in ("sporadics", 0, 60_000), ("mostly Geminids", 16, 6000):
        survey = Survey(GEMINIDS.peak_s - DAY_S / 2, 1, sporadics, WORLD, cloudy=0.3)
        day = together(survey.sporadics(), survey.shower(replace(GEMINIDS, ratio=ratio)))
        chosen = np.random.default_rng(0).choice(len(day["begin_s"]), 30_005, replace=False)
        with tempfile.TemporaryDirectory() as scratch:
            meteornet.init_central(folder := Path(scratch, "central"))
            _import(folder, day, chosen[5:])
            took_s = command_seconds("central", "search", folder)
            yield Figure(f"the command over a day of 30,000 orbits, {name}", took_s, "s", 10)
            _import(folder, day, chosen[:5])
            yield Figure("the job's step after 5 more, CPU", _step_s(folder), "s")
            yield Figure("the job's step after none, CPU", 1000 * _step_s(folder), "ms")


def _import(folder: Path, columns: Columns, chosen: np.ndarray) -> None:
    some = {name: values[chosen] for name, values in columns.items()}
    meteornet.import_files(folder, [write_summary(folder.parent / f"{len(chosen)}.txt", some)])


def _step_s(folder: Path) -> float:
    with Central(folder) as central, closing(open_public(folder / PUBLIC_NAME)) as public:
        started_s = time.process_time()
        update_outbursts(central, public)
        return time.process_time() - started_s


def archive() -> Iterator[Figure]:
    """The search reads only the index, so that alone is filled."""
    survey = Survey(_YEAR_START_S, 3 * 365, 760, WORLD)
    columns = _with_showers(survey, 3)
    codes, numbers = np.unique(labels(columns, built_in_showers()), return_inverse=True)
    records = np.zeros(len(numbers), RECORD)
    for name in columns.keys() & (RECORD.names or ()):
        records[name] = columns[name]
    records["shower"], records["begin_utc"] = numbers, (columns["begin_s"] * 1e6).astype(int)
    names = [(code, number) for number, code in enumerate(codes)]
    hours, firsts = np.unique(records["begin_utc"].astype("<M8[h]"), return_index=True)
    with tempfile.TemporaryDirectory() as scratch:
        meteornet.init_central(folder := Path(scratch, "central"))
        meteornet.search_outbursts(folder)
        with closing(open_public(folder / PUBLIC_NAME)) as db, transaction(db):
            db.executemany(
                "INSERT INTO index_names VALUES ('shower', ?, ?)",
                names,
            )
            for hour, own in zip(hours, np.split(records, firsts[1:]), strict=True):
                row = str(hour), len(own), own["begin_utc"].astype("S26").tobytes(), own.tobytes()
                db.execute("INSERT INTO index_hours VALUES (?, ?, ?, x'', ?)", row)
        name = f"the first search of {len(records):,} orbits of three years, CPU"
        yield Figure(name, _step_s(folder), "s")
        yield Figure("its false candidates", len(meteornet.search_outbursts(folder)), "in all", 3)


def _with_showers(survey: Survey, years: int) -> Columns:
    """Sporadics, two strong showers, and all the rest of the table at 5% of the sporadics."""
    streams, start_deg = [GEMINIDS, QUADRANTIDS], float(solar_longitude_deg(_YEAR_START_S))
    for each in without("GEM", "QUA").activities:
        peak_s = _YEAR_START_S + (each.reference_deg - start_deg) % 360 * 365.25 / 360 * DAY_S
        peak_s -= float(wrap_deg(solar_longitude_deg(peak_s) - each.reference_deg)) * DAY_S
        decay_s = max(each.span_deg / 8, 0.5) * DAY_S
        motion = each.lon_deg, each.lat_deg, each.v_geo_kms
        drift = each.lon_drift, each.lat_drift, each.v_drift_kms
        reach_s = (each.span_deg / 2 + each.margin_deg) * DAY_S
        streams.append(
            Stream(*motion, peak_s, decay_s, 0.05, 1, daily_drift=drift, reach_s=reach_s)
        )
    later_s = [year * YEAR_S for year in range(-1, years + 1)]
    yearly = (replace(each, peak_s=each.peak_s + step) for each in streams for step in later_s)
    return together(survey.sporadics(), *map(survey.shower, yearly))


def bursts() -> Iterator[Figure]:
    for per_day, sites, days in (
        (20, EUROPE, 3),
        (400, EUROPE, 2),
        (3000, WORLD, 1),
        (30_000, WORLD, 0.5),
    ):
        for name, table in ("in", built_in_showers()), ("not in", without("AMO")):
            found = 0
            for seed in range(20):
                survey = Survey(
                    MONOCEROTIDS.peak_s - (days - 0.2) * DAY_S, days, per_day, sites, seed
                )
                night = together(survey.sporadics(), survey.burst(MONOCEROTIDS, 12))
                found += sum(_is_monocerotid(each) for each in searched(night, table)) == 1
            title = f"12 alpha Monocerotids among {per_day:,} a day, {name} the table"
            yield Figure(title, found, "of 20 flagged", 20, at_least=True)


def _is_monocerotid(found: Detection) -> bool:
    apart_deg = (
        found.sun_lon_geo_deg - MONOCEROTIDS.lon_deg,
        found.lat_geo_deg - MONOCEROTIDS.lat_deg,
    )
    return bool(np.hypot(*apart_deg) < 1)


def slow_showers() -> Iterator[Figure]:
    for name, slow_kms in ("both frames", 25), ("geocentric radiants alone", 0):
        found = 0
        for seed in range(20):
            survey = Survey(SLOW.peak_s - 4 * DAY_S, 8, 400, EUROPE, seed)
            week = together(survey.sporadics(), survey.burst(SLOW, 24))
            found += len(searched(week, NO_SHOWERS, slow_kms=slow_kms)) == 1
        yield Figure(f"24 slow meteors in 4 days among 400 a day, {name}", found, "of 20 found")


def ordinary_years() -> Iterator[Figure]:
    for per_day, sites, seeds in (30, EUROPE, 4), (300, EUROPE, 2):
        surveys = (Survey(_YEAR_START_S, 365, per_day, sites, seed) for seed in range(seeds))
        counts = [len(searched(_with_showers(each, 1), built_in_showers())) for each in surveys]
        title = f"a year of ordinary showers and {per_day:,} sporadics a day, worst of {seeds}"
        yield Figure(title, max(counts), "false alarms", 1)


def sporadic_years() -> Iterator[Figure]:
    for per_day, sites, seeds in (30, EUROPE, 8), (300, EUROPE, 4), (3000, WORLD, 2):
        surveys = (Survey(_YEAR_START_S, 365, per_day, sites, seed) for seed in range(seeds))
        counts = [len(searched(each.sporadics(), NO_SHOWERS)) for each in surveys]
        title = f"a year of {per_day:,} sporadics a day, worst of {seeds} ({sum(counts)} in all)"
        yield Figure(title, max(counts), "false alarms", 1)
    month = Survey(_YEAR_START_S, 30, 30_000, WORLD).sporadics()
    yield Figure("a month of 30,000 a day", len(searched(month, NO_SHOWERS)), "false alarms", 1)
