"""The solver against simulated truth, and against itself on real meteors."""

import random
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, islice, pairwise
from pathlib import Path

import numpy as np

import meteornet
from benchmarks.measure import Figure, cpu_seconds, real_data
from central.correlation.correlate import correlate
from central.folder import Central
from central.meteors.cuts import failed_cuts, radiant_error_deg
from central.meteors.orbit import geocentric_radiant
from central.meteors.trajectory import Orbit, Trajectory, UnsolvableError
from central.solver.joint import USUAL, Model
from central.solver.solve import solve
from central.sweep.detections import load_detections
from meteornet.simulator.meteors import Meteor
from meteornet.simulator.trials import trials
from schemas.observation import Observation
from schemas.settings.central import CentralSettings
from schemas.settings.solver import SolverSettings
from sky.geodesy import site_position_m
from sky.vectors import Array, east_and_north, length, separation_deg, unit_vector

_SETTINGS = CentralSettings()
_SPEEDS_KMS = 0, 20, 30, 45, 75
# The ellipse that holds 68.3% of a Gaussian in two dimensions.
_CHI_SQUARE = 2.296


def figures() -> Iterator[Figure]:
    yield from _simulated()
    yield from _real()
    yield from _crowded()


def _simulated() -> Iterator[Figure]:
    started_s, rows = time.process_time(), np.array(list(islice(_published_errors(), 2000)))
    yield Figure("2,000 simulated orbits", time.process_time() - started_s, "s")
    true_kms, error_kms, sigma_kms, radiant_deg, chi_square = rows.T
    yield Figure("median radiant error", float(np.median(radiant_deg)), "deg")
    yield Figure("median speed error", float(np.median(abs(error_kms))), "km/s")
    covered = {"radiants": chi_square < _CHI_SQUARE, "speeds": abs(error_kms) < sigma_kms}
    for name, inside in covered.items():
        yield Figure(f"{name} inside the 68% region", 100 * inside.mean(), "%", 63, at_least=True)
        yield Figure(f"{name} inside the 68% region", 100 * inside.mean(), "%", 73)
    for low, high in pairwise(_SPEEDS_KMS):
        errors_m_s = 1000 * error_kms[(low <= true_kms) & (true_kms < high)]
        mean, sigma = errors_m_s.mean(), errors_m_s.std() / len(errors_m_s) ** 0.5
        name = f"mean speed error at {low}-{high} km/s ({mean:+.0f} +/- {sigma:.0f})"
        yield Figure(name, abs(mean), "m/s", 50)


def _published_errors() -> Iterator[tuple[float, ...]]:
    for truth, observations in trials():
        with suppress(UnsolvableError):
            found = solve(observations, _SETTINGS.solver)
            if found.orbit and found.orbit_sigma and not failed_cuts(found, _SETTINGS):
                speeds = found.orbit.v_geo_kms - truth.v_geo_kms, found.orbit_sigma.v_geo_kms
                miss_deg = float(separation_deg(_radiant(found.orbit), truth.radiant))
                yield truth.v_geo_kms, *speeds, miss_deg, _radiant_chi_square(found, truth)


def _radiant(orbit: Orbit) -> Array:
    return unit_vector(orbit.ra_geo_deg, orbit.dec_geo_deg)


def _radiant_chi_square(found: Trajectory, truth: Meteor) -> float:
    """By the published covariance of the state, carried to the geocentric radiant."""
    values, vectors = np.linalg.eigh(found.state_covariance)
    steps = 0.01 * (vectors * np.sqrt(abs(values))).T
    states = np.vstack([found.state, found.state + steps])
    radiants = geocentric_radiant(states[:, :3], states[:, 3:])[0]
    axes = np.array(east_and_north(radiants[0]))
    slopes, miss = 100 * axes @ radiants[1:].T, axes @ truth.radiant
    return float(miss @ np.linalg.solve(slopes @ slopes.T, miss))


def _crowded() -> Iterator[Figure]:
    seen = next(each for _, each in trials(cameras=300) if len(each) >= 60)
    for cameras in 6, 20, 60:
        cpu_s = cpu_seconds(partial(solve, seen[:cameras], _SETTINGS.solver))
        yield Figure(f"a trajectory from {cameras} cameras", 1000 * cpu_s, "ms")


def real_meteors() -> list[list[Observation]]:
    with tempfile.TemporaryDirectory() as work:
        meteornet.run_network(real_data("night/stations"), work)
        with Central(Path(work) / "central") as central:
            tracks = load_detections(central.db, 0, 4e9).tracks
    groups = correlate(tracks, _SETTINGS.correlation).groups
    return [[track.observation() for track in group] for group in groups]


def _real() -> Iterator[Figure]:
    meteors = real_meteors()
    times_s = [cpu_seconds(partial(solve, each, _SETTINGS.solver)) for each in meteors]
    yield Figure("a real trajectory, mean", 1000 * float(np.mean(times_s)), "ms", 20)
    for settings in SolverSettings("meteornet"), SolverSettings("paper"):
        yield from split_figures(meteors, settings, USUAL)


def split_figures(
    meteors: Sequence[Sequence[Observation]], settings: SolverSettings, model: Model
) -> Iterator[Figure]:
    """Median disagreements of disjoint camera pairs. No meteor counts as more than 20 splits."""
    tables = [table for each in meteors if (table := _splits(each, settings, model))]
    weights = [min(1, 20 / len(table)) for table in tables for _ in table]
    medians = np.quantile(np.vstack(tables), 0.5, axis=0, weights=weights, method="inverted_cdf")
    title = f"{settings.method}, {len(weights)} splits of {len(tables)} meteors"
    kinds = ("radiant", "deg"), ("speed", "km/s"), ("radiant", "sigmas"), ("speed", "sigmas")
    for (name, unit), value in zip(kinds, medians, strict=True):
        yield Figure(f"{title}: {name}", value, unit)


def _splits(
    observations: Sequence[Observation], settings: SolverSettings, model: Model
) -> list[tuple[float, ...]]:
    sites_m = [site_position_m(each.site) for each in observations]
    pairs = [
        (a, b)
        for a, b in combinations(range(len(sites_m)), 2)
        if length(sites_m[a] - sites_m[b]) > 20_000
    ]
    random.Random(0).shuffle(pairs)
    solved = {}
    for pair in pairs[:24]:
        with suppress(UnsolvableError):
            found = solve([observations[n] for n in pair], settings, model)
            if found.orbit and found.orbit_sigma and found.convergence_deg > 10:
                solved[pair] = found.orbit, found.orbit_sigma
    disjoint = [(a, b) for a, b in combinations(solved, 2) if not set(a) & set(b)]
    return [_disagreement(*solved[a], *solved[b]) for a, b in disjoint]


def _disagreement(a: Orbit, a_sigma: Orbit, b: Orbit, b_sigma: Orbit) -> tuple[float, ...]:
    apart_deg = float(separation_deg(_radiant(a), _radiant(b)))
    apart_kms = abs(a.v_geo_kms - b.v_geo_kms)
    sigma_deg = np.hypot(radiant_error_deg(a, a_sigma), radiant_error_deg(b, b_sigma))
    sigma_kms = np.hypot(a_sigma.v_geo_kms, b_sigma.v_geo_kms)
    return apart_deg, apart_kms, apart_deg / sigma_deg, apart_kms / sigma_kms
