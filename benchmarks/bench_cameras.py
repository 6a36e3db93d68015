"""The cameras' records and pages for 1,600 cameras with two years of nights, and what is left of
their positions in the public sigmas."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, replace
from itertools import islice
from pathlib import Path

import numpy as np

import meteornet
from archive.web.site import Request
from benchmarks.bench_status import fill
from benchmarks.measure import Figure, cpu_seconds
from central.explorer.cameras.camera import camera
from central.explorer.cameras.listing import cameras
from central.folder import Central
from central.meteors.trajectory import Trajectory, UnsolvableError
from central.public.blurring import SIGMA_NOISE
from central.public.publish import publish
from central.solver.solve import solve
from meteornet.simulator.trials import trials
from schemas.database import transaction
from schemas.observation import Observation
from schemas.settings.solver import SolverSettings
from sky.frames import j2000_to_earth
from sky.geodesy import site_position_m
from sky.vectors import Array, normalise, unrotate

_NEW_BATCHES = "INSERT INTO batches SELECT code, 'new', 1, 1, 0, '2099-01-01T00' FROM cameras"


def figures() -> Iterator[Figure]:
    yield Figure("meteors whose sigmas would give a position to 500 m", _meteors_to_place(), "")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        meteornet.init_central(folder)
        with Central(folder) as central:
            with transaction(central.db):
                fill(central)
            meteornet.admit_cameras(folder)
            yield Figure("publishing it all", _publishing_s(central), "s")
            yield Figure("with nothing new", cpu_seconds(lambda: publish(central)), "s", 1)
            central.db.execute(_NEW_BATCHES)
            yield Figure("after a batch from each", _publishing_s(central), "s")
        request = Request(folder, {"code": "XX0800"}, {})
        cameras(request)
        yield Figure("the list's view", 1000 * cpu_seconds(lambda: cameras(request)), "ms", 300)
        yield Figure("a camera's view", 1000 * cpu_seconds(lambda: camera(request)), "ms", 300)


def _publishing_s(central: Central) -> float:
    started_s = time.process_time()
    publish(central)
    return time.process_time() - started_s


def _meteors_to_place() -> float:
    """The Cramer-Rao bound north and south, for one who could repeat the solver's work exactly."""
    information = []
    for _, (own, *others) in islice(trials(), 200):
        with suppress(UnsolvableError):
            found = solve([own, *others], SolverSettings())
            if found.orbit and found.convergence_deg > 5:
                moved = solve([_from_a_km_north(own, found), *others], SolverSettings())
                slopes = np.log(_sigmas(moved) / _sigmas(found))
                information.append(np.nansum(slopes**2) / SIGMA_NOISE**2)
    # Where a point is dropped in one fit and not the other, the slope is a step.
    return float(1 / 0.5**2 / np.mean(np.minimum(information, np.percentile(information, 90))))


def _sigmas(found: Trajectory) -> Array:
    orbit = astuple(found.orbit_sigma) if found.orbit_sigma else ()
    return np.array([*astuple(found.flight_sigma), *orbit])


def _from_a_km_north(seen: Observation, found: Trajectory) -> Observation:
    site = replace(seen.site, latitude_deg=seen.site.latitude_deg + 1 / 111.2)
    to_earth = j2000_to_earth(seen.unix_s)
    old_m, new_m = (unrotate(to_earth, site_position_m(each)) for each in (seen.site, site))
    along, offsets_m = normalise(found.state[3:]), found.state[:3] - old_m
    cosines = seen.directions @ along
    ranges_m = np.vecdot(seen.directions, offsets_m) - cosines * (offsets_m @ along)
    points_m = old_m + seen.directions * (ranges_m / (1 - cosines**2))[:, None]
    return replace(seen, site=site, directions=normalise(points_m - new_m))
