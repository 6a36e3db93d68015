"""A strewn field: dark flights of many stones, drawn from all that is uncertain."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from central.fireballs import bodies
from central.fireballs.braking import LOG_DRAG, SPEED
from central.fireballs.choices import Choices
from central.fireballs.dark_flight import Landings, Stones, fly
from central.fireballs.records import Fall, Place
from central.fireballs.sights import Solved, up_and_right
from central.fireballs.study import AIR_ERROR, Study
from central.fireballs.weather import wind_warnings
from central.fireballs.zones import zone_of
from central.meteors.trajectory import UnsolvableError
from sky.geodesy import geodetic
from sky.vectors import Array, normalise

_FRAGMENTS_KG = 100.0, 10.0, 1.0, 0.1, 0.01, 0.001
_UNMEASURED_KG = 2.0
_MOMENTS = 50
_ABLATION_FACTOR = 1.5
_LIGHTEST_KG, _SLOWEST_M_S = 1e-4, 300.0


def strewn_field(solved: Solved, found: Study, choices: Choices) -> Fall:
    fireball, settings, end = found.fireball, found.settings, found.fireball.end
    ground_m = _usual_ground_m(solved) if choices.ground_m is None else choices.ground_m
    if ground_m >= 1000 * end.height_km:
        raise UnsolvableError(f"its path ends under the ground, at {end.height_km:.1f} km")
    masses_kg = _masses_kg(found, choices.masses_kg)
    flown = _landings(found, masses_kg, choices, ground_m) if masses_kg else []
    zones = [zone for each in flown if (zone := zone_of(*each))]
    warnings = list(wind_warnings(choices.winds, solved.begin_s, end, ground_m, settings))
    warnings = warnings if zones else []
    if zones and not fireball.survives:
        warnings.append("These masses were asked for. Nothing suggests that they fell.")
    if any(np.isnan(landings.flight_s).any() for *_, landings in flown):
        warnings.append("Some of the flights left the atmosphere again, and are not shown.")
    first = int(found.part.sights.time_s.argmin())
    top_m, _ = found.part.heading(first, found.part.sights.lengths_m(found.part.line)[first])
    return Fall(
        fireball.begin_utc,
        end,
        (_place(top_m), (end.latitude_deg, end.longitude_deg)),
        fireball.survives,
        fireball.outlook,
        choices.winds.name if choices.winds else None,
        ground_m,
        tuple(sorted(zones, key=lambda zone: -zone.mass_kg)),
        (*warnings, *fireball.notes),
        tuple(_assumptions(found, choices, ground_m)) if zones else (),
    )


def _place(position_m: Array) -> Place:
    latitude_deg, longitude_deg, _ = geodetic(position_m)
    return float(latitude_deg), float(longitude_deg)


def _usual_ground_m(solved: Solved) -> float:
    """No finer than the cameras' public elevations."""
    elevations_m = sorted(each.site.elevation_m for each in solved.observations)
    return float(round(elevations_m[(len(elevations_m) - 1) // 2], -2))


def _masses_kg(found: Study, chosen_kg: Sequence[float]) -> list[float | None]:
    """None stands for the main mass."""
    fireball = found.fireball
    if not fireball.survives:
        return [*sorted(set(chosen_kg))]
    most_kg = (fireball.landed_kg or 2 * _UNMEASURED_KG) / 2
    usual_kg = [each for each in _FRAGMENTS_KG if each < most_kg]
    return [*([None] if fireball.final else []), *sorted(set(chosen_kg or usual_kg))]


def _landings(
    found: Study, masses_kg: Sequence[float | None], choices: Choices, ground_m: float
) -> list[tuple[bool, float, Landings]]:
    settings, air = found.settings, found.air
    groups = [_stones(found, each) for each in masses_kg]
    together = Stones(
        *(np.concatenate([vars(g)[name] for g in groups]) for name in vars(groups[0]))
    )
    doubt_m_s = np.zeros(len(air.height_m))
    if choices.winds:
        measured = air.height_m <= choices.winds.winds[-1][0]
        doubt_m_s = np.where(measured, settings.wind_error_m_s, settings.unknown_wind_m_s)
    landed = np.array(fly(together, settings.density_kg_m3, air, ground_m, doubt_m_s))
    return [
        (mass_kg is None, mass_kg or found.fireball.landed_kg or 0.0, Landings(*own))
        for mass_kg, own in zip(masses_kg, np.hsplit(landed, len(groups)), strict=True)
    ]


def _stones(found: Study, mass_kg: float | None) -> Stones:
    """The main mass starts at the end. A fragment leaves it at any time in the last part."""
    part, braking, settings, runs = found.part, found.braking, found.settings, found.settings.runs
    random = np.random.default_rng(zlib.crc32(f"{found.fireball.begin_utc} {mass_kg}".encode()))
    unknowns = _drawn(random, braking.values, braking.covariance, runs)
    errors = _drawn(random, np.zeros(4), part.covariance, runs)
    angularity = random.uniform(*bodies.ANGULARITIES[settings.shape], runs)
    ablation = settings.ablation_s2_km2 / 1e6 * _ABLATION_FACTOR ** random.normal(size=runs)
    times_s = np.linspace(part.sights.time_s.max(), part.sights.time_s.min(), _MOMENTS)
    descent = replace(braking.descent, time_s=times_s)
    step = random.integers(_MOMENTS if mass_kg else 1, size=runs)
    unknowns[:, SPEED] = np.maximum(unknowns[:, SPEED], _SLOWEST_M_S)
    length_m, speed_m_s, _ = descent.flown(unknowns)[:, np.arange(runs), step]
    if mass_kg is None:
        drag = np.exp(unknowns[:, LOG_DRAG] + AIR_ERROR * random.normal(size=runs))
        landed_kg = bodies.dynamic_mass_kg(drag, settings.density_kg_m3, angularity)
        landed_kg = landed_kg * bodies.surviving_share(speed_m_s, ablation)
    else:
        landed_kg = np.full(runs, mass_kg)

    axes, sights = up_and_right(part.line), part.sights
    point = abs(times_s[step, None] - sights.time_s).argmin(axis=1)
    aside_m = (errors[:, :2] + length_m[:, None] * errors[:, 2:]) @ axes
    direction = normalise(part.line.direction + sights.turn_rad[point] + errors[:, 2:] @ axes)
    push_m_s = random.normal(0, settings.sideways_m_s if mass_kg else 0, (runs, 2)) @ axes
    return Stones(
        position_m=part.line.at(length_m) + sights.bend_m[point] + aside_m,
        velocity_m_s=direction * speed_m_s[:, None] + push_m_s,
        mass_kg=np.maximum(landed_kg, _LIGHTEST_KG),
        angularity=angularity,
        ablation_s2_m2=ablation,
        gust_m_s=random.normal(size=(runs, 2)),
    )


def _drawn(random: np.random.Generator, mean: Array, covariance: Array, runs: int) -> Array:
    return random.multivariate_normal(mean, covariance, runs, method="cholesky")


def _assumptions(found: Study, choices: Choices, ground_m: float) -> Iterator[str]:
    settings, winds, last = found.settings, choices.winds, found.fireball.fits[-1]
    shape = "any shape from a sphere to a block"
    shape = shape if settings.shape == "unknown" else f'the shape "{settings.shape}"'
    yield f"Stones of {settings.density_kg_m3:g} kg/m3 and {shape}, with no lift."
    yield (
        f"The main mass flies on whole from the end. Fragments of the other masses may not exist;"
        f" they leave it between {last.top_km:.1f} and {last.bottom_km:.1f} km."
    )
    guessed = ", as at the cameras" if choices.ground_m is None else ""
    yield f"Level ground at {ground_m:g} m above sea level{guessed}."
    if winds:
        unchecked = "" if winds.unix_s and winds.place_deg else " Their time or place is not given."
        yield f"Winds from {winds.name}, good to {settings.wind_error_m_s:g} m/s.{unchecked}"
    if winds and winds.air:
        yield f"The sounding's density up to {winds.air[-1][0] / 1000:.1f} km, then NRLMSISE-00."
    else:
        yield "The air's density from the model NRLMSISE-00."
    yield f"{settings.runs} flights for each mass; an outline holds 95% of them."
