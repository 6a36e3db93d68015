"""The air of a fall: a sounding where it reaches, and the model elsewhere."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from central.fireballs.records import State
from central.fireballs.zones import KM_PER_DEG
from schemas.phrases import duration_text
from schemas.settings.fireballs import FireballSettings
from schemas.sounding import Sounding
from sky.atmosphere import Air, model_air
from sky.vectors import Array, separation_deg, unit_vector

NO_WINDS = (
    "NO WINDS were given, so this is the fall through still air. Real winds move meteorites by"
    " kilometres. Do not search by this map."
)
# Beyond a sounding its wind and its departure from the model die away. To keep the last wind
# would carry a jet stream up to the fireball.
_WIND_FADES_M, _DENSITY_FADES_M = 5000.0, 20_000.0
_GAP_M, _LOWEST_M = 5000.0, 2000.0


def air_of(unix_s: float, latitude_deg: float, longitude_deg: float, winds: Sounding | None) -> Air:
    air = model_air(unix_s, latitude_deg, longitude_deg)
    if winds is None:
        return air
    height_m, *towards = np.transpose(winds.winds)
    wind_m_s = [_fading(air, height_m, each, _WIND_FADES_M) for each in towards]
    air = replace(air, wind_m_s=np.transpose(wind_m_s))
    if not winds.air:
        return air
    height_m, density_kg_m3, temperature_k = np.array(winds.air, float).T
    excess = np.log(density_kg_m3 / air.density_at(height_m))
    warmer_k = np.nan_to_num(temperature_k - np.interp(height_m, air.height_m, air.temperature_k))
    return replace(
        air,
        density_kg_m3=air.density_kg_m3 * np.exp(_fading(air, height_m, excess, _DENSITY_FADES_M)),
        temperature_k=air.temperature_k + _fading(air, height_m, warmer_k, _DENSITY_FADES_M),
    )


def _fading(air: Air, height_m: Array, values: Array, within_m: float) -> Array:
    heights_m = np.append(height_m, height_m[-1] + within_m)
    return np.asarray(np.interp(air.height_m, heights_m, np.append(values, 0)))


def wind_warnings(
    winds: Sounding | None, unix_s: float, end: State, ground_m: float, settings: FireballSettings
) -> Iterator[str]:
    if winds is None:
        yield NO_WINDS
        return
    yield from winds.guesses
    if (
        winds.unix_s is not None
        and abs(late_s := winds.unix_s - unix_s) > settings.sounding_h * 3600
    ):
        when = f"{duration_text(abs(late_s))} {'after' if late_s > 0 else 'before'}"
        yield f"The winds are from {when} the fireball, and may have been quite different."
    if winds.place_deg:
        ends = unit_vector(end.longitude_deg, end.latitude_deg), unit_vector(*winds.place_deg[::-1])
        if (apart_km := separation_deg(*ends) * KM_PER_DEG) > settings.sounding_km:
            yield f"The winds are from {apart_km:,.0f} km away, and may have been quite different."
    height_m = np.array([row[0] for row in winds.winds])
    if height_m[-1] < 1000 * end.height_km:
        yield (
            f"The winds reach only {height_m[-1] / 1000:.1f} km, and the fireball ended at"
            f" {end.height_km:.1f} km. Above them the air is taken to become still."
        )
    if height_m[0] > ground_m + _LOWEST_M:
        yield f"The winds begin at {height_m[0] / 1000:.1f} km; that one is used lower down."
    gaps_m = np.diff(height_m) * (height_m[:-1] < 1000 * end.height_km)
    if gaps_m.max() > _GAP_M:
        low_km, high_km = height_m[gaps_m.argmax() :][:2] / 1000
        yield f"The winds have a gap from {low_km:.1f} to {high_km:.1f} km, which is bridged."
