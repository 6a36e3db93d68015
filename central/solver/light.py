"""The light curve at 100 km, and the photometric mass."""

from collections.abc import Sequence

import numpy as np

from central.meteors.trajectory import FittedPoints, Flight, Light
from schemas.settings.solver import SolverSettings
from sky.vectors import Array

_STANDARD_RANGE_M = 100_000
_FAINTEST_MAG = 8.0
# Brighter than the Sun: a filler such as -999.
_BRIGHTEST_MAG = -30.0


def absolute_mag(apparent_mag: Array, range_m: Array) -> Array:
    return np.asarray(apparent_mag + 5 * np.log10(_STANDARD_RANGE_M / range_m))


def measure_light(
    cameras: Sequence[FittedPoints], flight: Flight, settings: SolverSettings
) -> Light | None:
    """At each moment the brightest estimate counts, because it is the least saturated."""
    curves = [p[(p.abs_mag > _BRIGHTEST_MAG) & (p.abs_mag < _FAINTEST_MAG)] for p in cameras]
    curves = [curve for curve in curves if len(curve) > 1]
    if not curves:
        return None
    time_s = np.unique(np.concatenate([curve.time_s for curve in curves]))
    brightness = np.max([_brightness(curve, time_s) for curve in curves], axis=0)
    energy_j = settings.zero_magnitude_power_w * np.trapezoid(brightness, time_s)
    mass_kg = 2 * energy_j / settings.luminous_efficiency / (1000 * flight.v_avg_kms) ** 2

    brightest = min(curves, key=lambda curve: curve.abs_mag.min())
    peak = brightest.abs_mag.argmin()
    height_km = float(brightest.height_km[peak])
    descent_km = flight.begin_height_km - flight.end_height_km
    share = np.clip((flight.begin_height_km - height_km) / (descent_km or np.inf), 0, 1)
    return Light(float(brightest.abs_mag[peak]), height_km, float(share), float(mass_kg))


def _brightness(curve: FittedPoints, time_s: Array) -> Array:
    """In units of a meteor of magnitude 0; nothing outside the time that this camera saw."""
    return np.asarray(np.interp(time_s, curve.time_s, 10 ** (-0.4 * curve.abs_mag), 0, 0))
