"""The ground that the stones of one mass land on."""

import numpy as np
from scipy.spatial import ConvexHull

from central.fireballs.dark_flight import Landings
from central.fireballs.records import Place, Zone
from sky.vectors import Array, wrap_deg

KM_PER_DEG = 111.2
_HELD_SHARE = 0.95
_FEWEST_LANDINGS = 10
_WIND_M_S = 10.0


def zone_of(main: bool, mass_kg: float, landings: Landings) -> Zone | None:
    """None if hardly any came down."""
    down = np.isfinite(landings.flight_s)
    if down.sum() < _FEWEST_LANDINGS:
        return None
    north_deg, east_deg, flight_s, impact_m_s = np.array(landings)[:, down]
    places = np.column_stack([north_deg, east_deg[0] + wrap_deg(east_deg - east_deg[0])])
    middle = np.median(places, axis=0)
    offsets_km = (places - middle) * KM_PER_DEG * [1, np.cos(np.radians(middle[0]))]
    variances, axes = np.linalg.eigh(np.cov(offsets_km.T))
    offsets_km = offsets_km @ axes
    remoteness = (offsets_km**2 / variances).sum(axis=1)
    held = remoteness <= np.quantile(remoteness, _HELD_SHARE)
    width_km, length_km = np.ptp(offsets_km[held], axis=0).tolist()
    corners = ConvexHull(offsets_km[held], qhull_options="QJ").vertices
    return Zone(
        main,
        mass_kg,
        *_plain(middle[None])[0],
        length_km=length_km,
        width_km=width_km,
        flight_s=float(np.median(flight_s)),
        impact_m_s=float(np.median(impact_m_s)),
        # In a wind that is the same at all heights, the whole flight is carried along, but for
        # the few seconds that the stone needs to take up the air's speed.
        drift_km=float(np.median(flight_s)) * _WIND_M_S / 1000,
        outline=_plain(places[held][corners]),
        places=_plain(places),
    )


def _plain(places_deg: Array) -> tuple[Place, ...]:
    north, east = places_deg[:, 0].round(5), wrap_deg(places_deg[:, 1]).round(5)
    return tuple(zip(north.tolist(), east.tolist(), strict=True))
