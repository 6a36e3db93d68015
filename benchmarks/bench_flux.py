"""Flux: simulated showers of known flux, RMS's collecting areas, a real night, and the cost."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

import meteornet
from archive.store import Archive
from benchmarks.measure import Figure, cpu_seconds, real_data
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
from sky.times import from_iso
from tests.central.flux.rms_areas import area_ratios

_CENTRE = Site(48, 10, 0)
_LENSES = {3.6: 0.8, 6.0: 0.2}
_SEEDS = 5
_ERRORS = (
    ("flux to the cameras' limit", "%", 15),
    ("flux to +6.5 with the index given", "%", 15),
    ("flux to +6.5 with the index measured", "%", 15),
    ("mass index", "", 0.1),
)
_SHOWERS = {
    "2025-12-13T21:00": Stream("GEM", 0.5, 2.4),
    "2025-08-12T23:00": Stream("PER", 0.3, 2.1),
}


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        for start, stream in _SHOWERS.items():
            yield from _recovery(Path(scratch), from_iso(start), stream)
        yield from _sporadics_alone(Path(scratch, "sporadics"))
        yield from _cost(Path(scratch, "cost"))
        yield from _lyrids(Path(scratch, "lyrids"))
    ratios = area_ratios(real_data("ff"))
    yield Figure("UK0006's areas against RMS's, worst height", 100 * abs(ratios - 1).max(), "%", 10)


def _recovery(scratch: Path, start_s: float, stream: Stream) -> Iterator[Figure]:
    """10 cameras for 2 hours, under 30% of moving cloud, with sporadics. Settings are the usual."""
    code, truth, index = stream.shower, stream.flux_km2_h, stream.population_index
    errors, covered = [], []
    for seed in range(_SEEDS):
        folder, cameras = scratch / "central", _cameras(10, 150, seed)
        sky = Clouds(0.3, seed=seed)
        watched_night(folder, [stream, SPORADICS], cameras, start_s, 7200, clouds=sky, seed=seed)
        [fitted] = meteornet.measure_flux(folder, code, bin_hours=24)
        [known] = meteornet.measure_flux(folder, code, bin_hours=24, population_index=index)
        [fine] = meteornet.measure_flux(folder, code, bin_hours=0.25, population_index=index)
        shutil.rmtree(folder)
        reached = truth * index ** (fitted.observed_mag - 6.5)
        errors.append(
            [
                100 * (fitted.bins[0].observed_flux_km2_h / reached - 1),
                100 * (known.bins[0].flux_km2_h / truth - 1),
                100 * (fitted.bins[0].flux_km2_h / truth - 1),
                fitted.mass_index - stream.mass_index,
            ]
        )
        covered += [each.flux_low_km2_h <= truth <= each.flux_high_km2_h for each in fine.bins]
    yield Figure(f"{code}: meteors counted in the last night", fitted.meteors, "")
    for (name, unit, target), each in zip(_ERRORS, np.transpose(errors), strict=True):
        yield Figure(f"{code}: {name}, mean error", each.mean(), unit)
        yield Figure(f"{code}: {name}, worst night", abs(each).max(), unit, target)
    yield Figure(f"{code}: 95% intervals that hold", 100 * np.mean(covered), "%", 90, at_least=True)


def _cameras(count: int, radius_km: float, seed: int = 0) -> list[SimulatedCamera]:
    first, *others = scattered_cameras(count, _CENTRE, radius_km, lenses=_LENSES, seed=seed)
    return [replace(first, site=_CENTRE), *others]


def _sporadics_alone(folder: Path) -> Iterator[Figure]:
    cameras = _cameras(10, 150)
    streams = [replace(SPORADICS, flux_km2_h=2.0)]
    watched_night(folder, streams, cameras, from_iso("2025-12-14T01:00"), 7200)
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
