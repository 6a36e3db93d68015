"""From a solved meteor to its speeds, its swerves, its slowing and its dynamic mass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from central.fireballs import bodies
from central.fireballs.braking import (
    LENGTH,
    LOG_DRAG,
    SPEED,
    WORST_DRAG_SIGMA,
    Braking,
    fit_braking,
)
from central.fireballs.choices import Choices
from central.fireballs.heights import can_be_fitted, height_groups
from central.fireballs.outlook import cautions, outlook
from central.fireballs.parts import Part, fit_parts, part_fit, radiant_deg
from central.fireballs.records import CameraPoints, Fireball, Slowing, State
from central.fireballs.sights import Sights, Solved, straightened
from central.fireballs.weather import air_of
from central.meteors.trajectory import UnsolvableError
from central.solver.errors import ARCSEC_RAD
from schemas.settings.fireballs import FireballSettings
from sky.atmosphere import Air
from sky.geodesy import geodetic
from sky.times import to_iso
from sky.vectors import Array

AIR_ERROR = 0.05
"""Of the density, as a share."""

_MOST_WINDOWS = 16
# No camera sees less. What slows as if it were is a wake, or a cloud of dust.
_LIGHTEST_KG = 1e-6


@dataclass(frozen=True, eq=False)
class Study:
    """The result, and what a dark flight starts from: the last part, and its slowing."""

    fireball: Fireball
    part: Part
    braking: Braking
    air: Air
    settings: FireballSettings


def study(solved: Solved, settings: FireballSettings, choices: Choices) -> Study:
    """Raises `UnsolvableError`."""
    try:
        # Threads gain nothing on such small matrices, and would alter the last digits.
        with np.errstate(over="raise", invalid="raise", divide="raise"), threadpool_limits(1):
            return _study(solved, choices.applied(settings), choices)
    except (ValueError, ArithmeticError) as error:
        # Otherwise one such meteor would stop this run of a network, and every later one.
        raise UnsolvableError(f"the fit of the slowing broke down ({error})") from error


def _study(solved: Solved, settings: FireballSettings, choices: Choices) -> Study:
    sights, guess = straightened(solved)
    groups = height_groups(sights, guess, choices.fits_km, settings.last_part_km)
    parts, deviations = fit_parts(groups, guess)
    last, ablation_s2_m2 = parts[-1], settings.ablation_s2_km2 / 1e6
    latitude_deg, longitude_deg, _ = map(float, geodetic(last.line.point_m))
    air = air_of(solved.begin_s, latitude_deg, longitude_deg, choices.winds)
    braking = fit_braking(last.sights, last.line, air, ablation_s2_m2)
    end = _end(last, braking)
    final = _slowing(braking, 0.0, settings) if braking.ablating else None
    share = float(bodies.surviving_share(1000 * end.speed_kms, ablation_s2_m2))
    landed_kg = final.mass_kg * share if final else None
    above = list(_slowing_upwards(sights, last, air, settings))[::-1]
    fits = tuple(map(part_fit, parts))
    fireball = Fireball(
        to_iso(solved.begin_s),
        tuple(_camera_points(solved, sights, parts)),
        fits,
        tuple(deviations),
        (*above, *([final] if final else [])),
        end,
        final,
        landed_kg,
        settings.density_kg_m3,
        settings.shape,
        choices.winds.name if choices.winds and choices.winds.air else None,
        *outlook(end, landed_kg, settings),
        tuple(cautions(solved, fits, end, final)),
    )
    return Study(fireball, last, braking, air, settings)


def _end(part: Part, braking: Braking) -> State:
    position_m, direction = part.heading(int(part.sights.time_s.argmax()), braking.values[LENGTH])
    latitude_deg, longitude_deg, height_m = map(float, geodetic(position_m))
    speeds_kms = braking.values[SPEED] / 1000, np.sqrt(braking.covariance[SPEED, SPEED]) / 1000
    radiant = radiant_deg(position_m, direction)
    return State(latitude_deg, longitude_deg, height_m / 1000, *radiant, *map(float, speeds_kms))


def _slowing(braking: Braking, share: float, settings: FireballSettings) -> Slowing | None:
    time_s, (length_m, speed_m_s, log_drag), covariance = braking.at(share)
    drag_sigma = np.sqrt(covariance[LOG_DRAG, LOG_DRAG])
    if not (drag_sigma < WORST_DRAG_SIGMA and speed_m_s > 0):
        return None
    pressure_pa = np.exp(braking.descent.log_density_at(length_m)) * speed_m_s**2
    deceleration_kms2 = pressure_pa * np.exp(log_drag) / 1000
    slopes = np.array([0, 2 / speed_m_s, 1]) * deceleration_kms2
    angularity = float(np.mean(bodies.ANGULARITIES[settings.shape]))
    mass_kg = float(bodies.dynamic_mass_kg(np.exp(log_drag), settings.density_kg_m3, angularity))
    if mass_kg < _LIGHTEST_KG:
        return None
    return Slowing(
        time_s=time_s,
        height_km=braking.descent.height_at(length_m) / 1000,
        speed_kms=float(speed_m_s / 1000),
        speed_kms_sigma=float(np.sqrt(covariance[SPEED, SPEED]) / 1000),
        deceleration_kms2=float(deceleration_kms2),
        deceleration_kms2_sigma=float(np.sqrt(slopes @ covariance @ slopes)),
        pressure_mpa=float(pressure_pa / 1e6),
        mass_kg=mass_kg,
        mass_factor=float(np.exp(3 * np.hypot(drag_sigma, AIR_ERROR))),
    )


def _slowing_upwards(
    sights: Sights, last: Part, air: Air, settings: FireballSettings
) -> Iterator[Slowing]:
    """In the middle of windows that overlap by half, until two running show no slowing."""
    end_s, failures = last.sights.time_s.max(), 0
    width_s = max(np.ptp(last.sights.time_s), np.ptp(sights.time_s) * 2 / _MOST_WINDOWS)
    for until_s in np.arange(end_s, sights.time_s.min() + width_s * 0.75, -width_s / 2):
        inside = sights[(sights.time_s <= until_s) & (sights.time_s >= until_s - width_s)]
        if not can_be_fitted(inside):
            continue
        braking = fit_braking(inside, last.line, air, settings.ablation_s2_km2 / 1e6)
        if found := _slowing(braking, 0.5, settings):
            yield found
        if (failures := 0 if found else failures + 1) == 2:
            return


def _camera_points(solved: Solved, sights: Sights, parts: Sequence[Part]) -> Iterator[CameraPoints]:
    """A step is measured along the line of the part that it ends in."""
    top = parts[0]
    starts_s = [part.sights.time_s.min() for part in parts[1:]]
    for camera in np.unique(sights.camera):
        own = sights[sights.camera == camera]
        pick = np.searchsorted(starts_s, own.time_s, "right"), np.arange(len(own.time_s))
        height_m = np.array([own.heights_m(part.line) for part in parts])[pick]
        steps_m = np.diff([own.lengths_m(part.line) for part in parts], prepend=0)[pick][1:]
        speed_kms = steps_m / np.maximum(np.diff(own.time_s), 1e-4) / 1000
        misses_rad = top.line.residuals_rad(own.station_m, own.direction)
        fitted = top.misses_rad[top.sights.camera == camera]
        misses_rad -= np.median(fitted) if len(fitted) else 0
        yield CameraPoints(
            solved.observations[camera].camera,
            _plain(own.time_s, 4),
            _plain(height_m / 1000, 3),
            _plain(speed_kms, 3),
            _plain(misses_rad / ARCSEC_RAD, 1),
        )


def _plain(values: Array, decimals: int) -> tuple[float, ...]:
    return tuple(values.round(decimals).tolist())
