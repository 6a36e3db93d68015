"""From a stream's detections to its candidate."""

import math
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from central.outbursts.candidates import Candidate
from central.outbursts.detections import Detection, span_s
from central.outbursts.known import KnownShowers
from central.outbursts.odds import sigmas
from central.outbursts.orbits import Orbits
from central.outbursts.reading import IndexedOrbits
from central.showers.mean_orbit import MeanOrbit, mean_orbit
from sky.ephemeris import solar_longitude_deg
from sky.frames import J2000_TO_ECLIPTIC
from sky.times import to_iso
from sky.vectors import Array, angles_deg, unit_vector

_ELEMENTS = "q_au", "e", "i_deg", "peri_deg", "node_deg"
_THIN, _WIDER = 0.05, 1.5
_OWN = {each.name for each in fields(Candidate)}


def describe(
    name: str, stream: Sequence[Detection], source: IndexedOrbits, known: KnownShowers
) -> tuple[Candidate, list[str]]:
    """With the ids of its members."""
    best = stream[0]
    orbits, ids, records = source.in_full(best.window)
    own = _members(best, orbits)
    times_s = *span_s(stream), *orbits.time_s[own[[0, -1]]]
    peak_s = float(np.median(orbits.time_s[own]))
    sol_deg = float(solar_longitude_deg(peak_s))
    radiant = unit_vector(best.sun_lon_geo_deg + sol_deg, best.lat_geo_deg) @ J2000_TO_ECLIPTIC
    ra_deg, dec_deg = angles_deg(radiant)
    nearest = known.nearest(
        peak_s, unit_vector(best.sun_lon_geo_deg, best.lat_geo_deg), best.v_geo_kms
    )
    candidate = Candidate(
        id=name,
        first_utc=to_iso(min(times_s)),
        last_utc=to_iso(max(times_s)),
        peak_utc=to_iso(peak_s),
        solar_longitude_deg=sol_deg,
        members=len(own),
        sigma=sigmas(best.log10_false_alarms),
        window_start_utc=to_iso(best.start_s),
        window_h=best.hours,
        ra_geo_deg=float(ra_deg),
        dec_geo_deg=float(dec_deg),
        nearest_shower=nearest and nearest[0].code,
        nearest_deg=nearest and nearest[1],
        **{key: value for key, value in asdict(best).items() if key in _OWN},
        **_mean_orbit(records[own]),
    )
    return candidate, ids[own].astype(str).tolist()


def _members(best: Detection, orbits: Orbits) -> Array:
    """The most significant circle cuts a stream short. A thin background allows a wider one."""
    cell, slack_s = best.cell, 0.0
    if best.expected < _THIN * best.found:
        cell = replace(cell, radius_deg=_WIDER * cell.radius_deg, speed_ratio=cell.speed_ratio**2)
        slack_s = (best.last_s - best.first_s) / 4
    during = (orbits.time_s >= best.first_s - slack_s) & (orbits.time_s <= best.last_s + slack_s)
    return np.flatnonzero(cell.holds(orbits) & during)


def _mean_orbit(records: Array) -> dict[str, Any]:
    elements = np.array([records[name] for name in _ELEMENTS])
    whole = np.isfinite(elements).all(axis=0)
    if not whole.any():
        return dict.fromkeys(each.name for each in fields(MeanOrbit))
    mean = asdict(mean_orbit(*elements[:, whole]))
    return {name: value if math.isfinite(value) else None for name, value in mean.items()}
