"""The parts of a network that are too far apart to see the same meteor."""

import sqlite3

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from schemas.settings.correlation import CorrelationSettings
from sky.vectors import unit_vector

_EARTH_RADIUS_KM = 6371.0
# Places are whole degrees, so two of them may be this much further apart than their cameras.
_ROUNDING_KM = 160.0


def find_regions(db: sqlite3.Connection, settings: CorrelationSettings) -> dict[str, int]:
    """A number for each camera that has had a detection with a plate.

    Two cameras of a meteor may each be a longest baseline from a third. Cameras that near are in
    one region, and so are all the places where one camera has stood.
    """
    rows = db.execute("SELECT station, longitude_deg, latitude_deg FROM places").fetchall()
    if not rows:
        return {}
    codes, camera = np.unique([row[0] for row in rows], return_inverse=True)
    places_deg, place = np.unique([row[1:] for row in rows], axis=0, return_inverse=True)
    tree = KDTree(_EARTH_RADIUS_KM * unit_vector(*places_deg.T))
    near = tree.query_pairs(2 * settings.baseline_km[1] + _ROUNDING_KM, output_type="ndarray")
    links = np.vstack([near, np.column_stack([place, len(places_deg) + camera])])
    size = len(places_deg) + len(codes)
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(size, size))
    region = connected_components(graph, directed=False)[1][len(places_deg) :]
    return dict(zip(codes.tolist(), region.tolist(), strict=True))
