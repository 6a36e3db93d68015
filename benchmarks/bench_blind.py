"""The first plate: on real FF files against RMS's plates, and on simulated pointings."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks.bench_calibration import CLEAR_STARS, Case, real_cases
from benchmarks.measure import Figure, cpu_seconds, real_data
from meteornet.simulator.cameras import LENSES, SimulatedCamera
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.images import quick_ff
from meteornet.simulator.scene import Scene
from schemas.settings.stars import StarSettings
from schemas.settings.station import CameraSettings
from sky.geodesy import Site
from sky.plate import Plate, pixel_to_sky, zenith
from sky.sun import sun_altitude_deg
from sky.times import DAY_S, from_iso
from sky.vectors import Array, separation_deg
from station.calibration.blind.index import sky_index
from station.calibration.blind.solve import Solution, StarList, solve_blind
from station.rms.eras import era_by_stars
from station.stars.extract import find_stars
from station.view import View

POINTINGS, CLOUDY_POINTINGS = 200, 50
# A plate is wrong if it is so far off anywhere in the sky. Recalibration begins at this radius.
WRONG_PX = 10.0


@dataclass(frozen=True, eq=False)
class Trial:
    """A picture's stars, and the plate that they should give."""

    stars: StarList
    view: View
    truth: Plate

    def errors_px(self, plate: Plate) -> Array:
        """On a grid of the unmasked pixels that look 5 degrees up or more."""
        x, y = np.meshgrid(*(np.linspace(0, side - 1, 30).astype(int) for side in plate.size))
        unix_s = self.stars.unix_s
        ours, true = (pixel_to_sky(each, x, y, unix_s) for each in (plate, self.truth))
        is_sky = self.view.usable[y, x] & (separation_deg(true, zenith(plate.site, unix_s)) < 85)
        return np.asarray(separation_deg(ours, true)[is_sky] * self.truth.scale_px_deg)


def view_at(site: Site, size: tuple[int, int] = (1280, 720), mask: Array | None = None) -> View:
    place = site.latitude_deg, site.longitude_deg, site.elevation_m
    return View(CameraSettings("XX0001", *place, *size), mask)


def real_trial(case: Case) -> Trial:
    truth = case.their_plate.in_era(era_by_stars([case.their_plate], "C")).plate
    view = view_at(truth.site, truth.size, case.view.mask)
    return Trial(StarList(case.stars(), case.unix_s), view, truth)


def simulated_trial(seed: int, cover: float = 0.0) -> Trial:
    """The five lenses in turn, anywhere on Earth on any night, at any roll."""
    rng = np.random.default_rng(seed)
    site = Site(rng.uniform(-65, 65), rng.uniform(-180, 180), 100.0)
    times_s = from_iso("2025-01-01T00:00") + rng.uniform(0, 365 * DAY_S, 100)
    start_s = float(times_s[sun_altitude_deg(site, times_s) < -15][0])
    azimuth_deg, altitude_deg, roll_deg = rng.uniform((0, 25, 0), (360, 90, 360)).tolist()
    lens = list(LENSES.values())[seed % len(LENSES)]
    camera = SimulatedCamera("XX0001", site, azimuth_deg, altitude_deg, roll_deg, lens, seed=seed)
    ff = quick_ff(Scene(clouds=Clouds(cover, seed=seed % 8), seed=seed), camera, start_s)
    view, unix_s = view_at(site), start_s + 127.5 / camera.sensor.fps
    stars = find_stars(ff.ave_pixel, view, StarSettings())
    return Trial(StarList(stars, unix_s), view, camera.plate(unix_s))


def figures() -> Iterator[Figure]:
    _solved(simulated_trial(0))  # Compiles.
    yield from _simulated("clear", [simulated_trial(n) for n in range(POINTINGS)], 98)
    cloudy = [simulated_trial(POINTINGS + n, cover=0.5) for n in range(CLOUDY_POINTINGS)]
    yield from _simulated("half cloudy", cloudy, None)
    yield from _real([real_trial(case) for case in real_cases(real_data("ff"))])


@cache
def _index_s() -> float:
    return cpu_seconds(sky_index.__wrapped__)


def _solved(trial: Trial) -> tuple[Array | None, float]:
    """The plate's errors if there is one, and the time, with that of making the index."""
    started_s = time.process_time()
    solution = solve_blind([trial.stars], trial.view)
    time_s = time.process_time() - started_s + _index_s()
    return trial.errors_px(solution.fit.plate) if isinstance(solution, Solution) else None, time_s


def _simulated(sky: str, trials: list[Trial], least_percent: float | None) -> Iterator[Figure]:
    errors_px, times_s = zip(*map(_solved, trials), strict=True)
    worst_px = np.array([each.max() for each in errors_px if each is not None])
    yield Figure(f"{sky}: solved", 100 * len(worst_px) / len(trials), "%", least_percent, True)
    yield Figure(f"{sky}: solved wrongly", int((worst_px > WRONG_PX).sum()), "plates", 0)
    yield Figure(f"{sky}: a plate's largest error, median", float(np.median(worst_px)), "px")
    yield Figure(f"{sky}: a plate's largest error, worst", worst_px.max(), "px")
    yield Figure(f"{sky}: time, median", float(np.median(times_s)), "s")
    yield Figure(f"{sky}: time, longest", max(times_s), "s", 5)


def _real(trials: list[Trial]) -> Iterator[Figure]:
    clear = [trial for trial in trials if len(trial.stars.stars) >= CLEAR_STARS]
    errors_px, times_s = zip(*map(_solved, clear), strict=True)
    medians_px = [np.median(each) for each in errors_px if each is not None]
    yield Figure("clear real FF files solved alone", len(medians_px), "files", len(clear), True)
    yield Figure("median distance from RMS's plate, worst file", max(medians_px), "px", 0.5)
    yield Figure("real FF files: time, longest", max(times_s), "s", 5)
    stars = clear[0].stars.stars
    junk = replace(clear[0].stars, stars=replace(stars, x_px=stars.x_px[::-1]))
    yield Figure("a search that finds nothing", _solved(replace(clear[0], stars=junk))[1], "s", 5)
