"""Flux: simulated showers of known flux, RMS's collecting areas, a real night, and the cost."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

import meteornet
from archive.store import Archive
from benchmarks.measure import Figure, cpu_seconds, real_data
from central.flux.records import FLUX_MAG
from central.flux.refresh import refresh_flux
from central.flux.update import update_flux
from central.folder import Central
from central.public.publish import open_public, publish
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.known_flux import watched_night
from meteornet.simulator.networks import scattered_cameras
from meteornet.simulator.streams import SPORADICS, Stream
from schemas.records import Block
from sky.geodesy import Site
from sky.times import from_iso, to_iso
from tests.central.flux.rms_areas import area_ratios

_CENTRE = Site(48, 10, 0)
_LENSES = {3.6: 0.8, 6.0: 0.2}
# With fewer than some 3,000 meteors, the index's chance error alone moves flux to +6.5 by over 10%.
_NIGHT_H = 6
# Under 1% of the meteors that these cameras count are fainter, and they would triple the time.
_FAINTEST_MAG = 3.0
_SHOWERS = {
    "2025-12-13T21:00": Stream("GEM", 0.5, 2.4),
    "2025-08-12T21:00": Stream("PER", 0.3, 2.1),
}


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        held: list[bool] = []
        for seed, (start, stream) in enumerate(_SHOWERS.items()):
            folder, start_s = Path(scratch, f"night {seed}"), from_iso(start)
            _cloudy_night(folder, start_s, stream, seed)
            yield from _recovery(folder, start_s, stream)
            held += _intervals_hold(folder, stream)
        name = f"of {len(held)} intervals of 95%, those that hold"
        yield Figure(name, 100 * float(np.mean(held)), "%", 90, at_least=True)
        yield from _sporadics_alone(Path(scratch, "sporadics"))
        yield from _cost(Path(scratch, "cost"))
        yield from _lyrids(Path(scratch, "lyrids"))
    ratios = area_ratios(real_data("ff"))
    yield Figure("UK0006's areas against RMS's, worst height", 100 * abs(ratios - 1).max(), "%", 10)


def _cloudy_night(folder: Path, start_s: float, stream: Stream, seed: int) -> None:
    """10 cameras under 30% of moving cloud, with sporadics. The settings are the usual ones."""
    watched_night(
        *(folder, [stream, SPORADICS], _cameras(10, 150, seed), start_s, 3600 * _NIGHT_H),
        clouds=Clouds(0.3, seed=seed),
        faintest_mag=_FAINTEST_MAG,
        seed=seed,
    )


def _recovery(folder: Path, start_s: float, stream: Stream) -> Iterator[Figure]:
    code, truth, index = stream.shower, stream.flux_km2_h, stream.population_index
    measure = partial(meteornet.measure_flux, folder, code, bin_hours=24)
    [fitted], [known] = measure(), measure(population_index=index)
    reached = truth * index ** (fitted.observed_mag - FLUX_MAG)
    yield Figure(f"{code}: meteors counted", fitted.meteors, "")
    for name, ratio in {
        f"to the cameras' {fitted.observed_mag:+}": fitted.bins[0].observed_flux_km2_h / reached,
        "to +6.5 with the index given": known.bins[0].flux_km2_h / truth,
        "to +6.5 with the index measured": fitted.bins[0].flux_km2_h / truth,
    }.items():
        yield _error(f"{code}: flux {name}", 100 * (ratio - 1), "%", 15)
    yield _error(f"{code}: mass index", fitted.mass_index - stream.mass_index, "", 0.1)
    edges = [to_iso(start_s + 3600 * hour) for hour in range(_NIGHT_H + 1)]
    hours = [measure(since=since, until=until)[0] for since, until in pairwise(edges)]
    worst = max((each.bins[0].flux_km2_h / truth - 1 for each in hours), key=abs)
    yield _error(f"{code}: flux to +6.5 with each hour's own index, at worst", 100 * worst, "%")


def _error(name: str, error: float, unit: str, target: float | None = None) -> Figure:
    return Figure(f"{name}, too {'high' if error > 0 else 'low'} by", abs(error), unit, target)


def _intervals_hold(folder: Path, stream: Stream) -> list[bool]:
    """For each quarter of an hour, with the index given."""
    [found] = meteornet.measure_flux(
        folder, stream.shower, bin_hours=0.25, population_index=stream.population_index
    )
    return [each.flux_low_km2_h <= stream.flux_km2_h <= each.flux_high_km2_h for each in found.bins]


def _cameras(count: int, radius_km: float, seed: int = 0) -> list[SimulatedCamera]:
    first, *others = scattered_cameras(count, _CENTRE, radius_km, lenses=_LENSES, seed=seed)
    return [replace(first, site=_CENTRE), *others]


def _sporadics_alone(folder: Path) -> Iterator[Figure]:
    cameras = _cameras(10, 150)
    streams = [replace(SPORADICS, flux_km2_h=2.0)]
    watched_night(folder, streams, cameras, from_iso("2025-12-14T01:00"), 3600)
    found = meteornet.measure_flux(folder)
    meteors = sum(each.meteors for each in found)
    yield Figure("sporadics alone: taken for members", meteors, "")
    yield Figure(
        "the share of them subtracted", 100 * sum(f.sporadics for f in found) / meteors, "%"
    )


def _lyrids(folder: Path) -> Iterator[Figure]:
    """UK0006 on 2023-04-21, a day before the maximum. The night has no CALSTARS, so the sky is
    taken to be clear between the first and the last of its five clear FF files, with their limit.
    """
    station, central = folder / "station", folder / "central"
    night = real_data("ff/UK0006_20230421_194826_180103")
    meteornet.init_station_from_rms(station, night)
    meteornet.import_rms(station, night)
    begin_s, end_s = from_iso("2023-04-21T21:22"), from_iso("2023-04-22T00:39")
    with Archive(station) as archive:
        known = [block for block in archive.blocks() if begin_s < block.start_s < end_s]
        empty = [
            Block("UK0006", round(start_s, 3), 25.0, mask=known[0].mask)
            for start_s in np.arange(begin_s, end_s, 10.24).tolist()
            if all(abs(start_s - block.start_s) > 5.12 for block in known)
        ]
        archive.store(replace(block, limiting_mag=5.2) for block in known + empty)
    meteornet.init_central(central)
    meteornet.push(station, central)
    meteornet.admit_cameras(central, ["UK0006"])
    meteornet.run_central(central, workers=1)
    [found] = meteornet.measure_flux(central, "LYR", bin_hours=24, population_index=2.1)
    yield Figure("UK0006's Lyrids, counted", found.meteors, "")
    for name in "zhr", "zhr_low", "zhr_high":
        yield Figure(f"their {name}", getattr(found.bins[0], name), "")


def _cost(folder: Path) -> Iterator[Figure]:
    """Nights of 4,000 blocks, in December, when a dozen showers are active."""
    cameras = _cameras(4, 100)
    streams = [Stream("GEM", 0.002, 2.4), replace(SPORADICS, flux_km2_h=0.01)]
    watched_night(folder, streams, cameras, from_iso("2025-12-13T18:00"), 4000 * 10.24)
    with Central(folder) as central:
        [(detections,)] = central.db.execute("SELECT count(*) FROM detections")
        started_s = time.process_time()
        refresh_flux(central)
        each_s = (time.process_time() - started_s) / len(cameras)
        yield Figure(f"a camera's night with {detections // 4} meteors, CPU", 1000 * each_s, "ms")
        yield Figure("1,600 of them", 1600 * each_s / 60, "min", 10)
        publish(central)
        with closing(open_public(folder / "public.db")) as public:
            idle_s = cpu_seconds(lambda: update_flux(central, public))
    yield Figure("a run with nothing new", 1000 * idle_s, "ms", 10)
