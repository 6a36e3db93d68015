"""Fireballs: Winchcombe, and simulated stones whose masses and landings are known."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

import meteornet
from benchmarks.measure import Figure, cpu_seconds, real_data
from central.fireballs.choices import Choices
from central.fireballs.records import Zone
from central.fireballs.strewn import strewn_field
from central.fireballs.study import study
from central.meteors.trajectory import UnsolvableError
from schemas.settings.fireballs import FireballSettings
from sky.geodesy import earth_fixed_m
from sky.vectors import Array, length
from tests.central.fireballs.stones import EYES, Stone, landing_m, solved

_TOWN_M = earth_fixed_m(51.95, -1.97, 0)
_STONES = 40


def figures() -> Iterator[Figure]:
    yield from _simulated()
    yield from _winchcombe(real_data("fireballs/winchcombe"))


def _km_from(zone: Zone, place_m: Array) -> float:
    return float(length(earth_fixed_m(zone.latitude_deg, zone.longitude_deg, 0) - place_m)) / 1000


def _winchcombe(files: Path) -> Iterator[Figure]:
    main, *fragments = meteornet.predict_fall(files).zones
    yield Figure("Winchcombe, no winds: main mass from the town", _km_from(main, _TOWN_M), "km", 3)
    yield Figure("  that mass", 1000 * main.mass_kg, "g")
    for zone in fragments:
        yield Figure(f"  stones of {1000 * zone.mass_kg:g} g", _km_from(zone, _TOWN_M), "km")
    main = meteornet.predict_fall(files, density_kg_m3=2200).zones[0]
    yield Figure("  at 2200 kg/m3", _km_from(main, _TOWN_M), "km", 3)
    yield Figure("  that mass", 1000 * main.mass_kg, "g")
    for top_km in 30, 32, 40:
        main = meteornet.predict_fall(files, fits_km=[(20, top_km)]).zones[0]
        yield Figure(f"  fitted below {top_km} km", _km_from(main, _TOWN_M), "km", 3)
        yield Figure("  that mass", 1000 * main.mass_kg, "g")
    with tempfile.TemporaryDirectory() as scratch:
        winds = Path(scratch) / "winds.csv"
        for side in "NESW":
            winds.write_text(f"height_m,speed_m_s,direction\n0,10,{side}\n30000,10,{side}\n")
            main = meteornet.predict_fall(files, winds=winds).zones[0]
            yield Figure(f"  in a made-up 10 m/s from {side}", _km_from(main, _TOWN_M), "km")
    yield Figure("  its analysis", cpu_seconds(lambda: meteornet.analyse_fireball(files)), "s", 3)
    yield Figure("  its fall", cpu_seconds(lambda: meteornet.predict_fall(files)), "s", 5)


def _simulated() -> Iterator[Figure]:
    trials = []
    for seed in range(_STONES):
        with suppress(UnsolvableError):
            trials.append(_trial(seed))
    mass, slowing, sigmas, swerves, miss_km = np.transpose(trials)
    yield Figure("simulated stones that have no trajectory", _STONES - len(trials), f"of {_STONES}")
    yield Figure("  median error of the mass", 100 * np.median(abs(mass)), "%", 15)
    yield Figure("  of the deceleration", 100 * np.median(abs(slowing)), "%", 5)
    yield Figure("  decelerations within two sigmas", 100 * np.mean(sigmas < 2), "%", 90, True)
    yield Figure("  false swerves", swerves.sum(), f"of {len(trials)}", 1)
    yield Figure("  median miss of the landing", 1000 * np.median(miss_km), "m", 300)
    yield Figure("  worst miss", 1000 * miss_km.max(), "m")


def _trial(seed: int) -> list[float]:
    """A stone that three cameras follow down to between 3.5 and 6 km/s."""
    random = np.random.default_rng(seed)
    stone = Stone(
        azimuth_deg=random.uniform(0, 360),
        elevation_deg=random.uniform(30, 75),
        speed_kms=random.uniform(12.5, 18),
        mass_kg=10 ** random.uniform(0, 2),
        ablation_s2_km2=random.uniform(0.005, 0.025),
        duration_s=15.0,
    )
    last_kms = random.uniform(3.5, 6)
    last_s = next(time_s for time_s in np.arange(0, 15, 0.04) if stone.at(time_s)[1] < last_kms)
    stone = replace(stone, duration_s=last_s + 0.01)
    meteor, choices = solved(stone, EYES, seed), Choices(shape="sphere", ground_m=0)
    found = study(meteor, FireballSettings(runs=100), choices)
    final, (*_, deceleration_kms2, mass_kg) = found.fireball.final, stone.at(last_s)
    assert final
    zones = strewn_field(meteor, found, replace(choices, masses_kg=(1.0,))).zones
    return [
        final.mass_kg / mass_kg - 1,
        final.deceleration_kms2 / deceleration_kms2 - 1,
        abs(final.deceleration_kms2 - deceleration_kms2) / final.deceleration_kms2_sigma,
        found.fireball.deviations[0].significant,
        _km_from(next(zone for zone in zones if zone.main), landing_m(stone)),
    ]
