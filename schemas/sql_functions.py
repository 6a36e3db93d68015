"""Astronomy for SQL queries. Each function gives NULL unless all its arguments are numbers."""

import math
import sqlite3
from collections.abc import Callable
from functools import partial

import numpy as np

from sky.similarity import Elements, drummond, jopek, southworth_hawkins
from sky.vectors import Array, separation_deg, unit_vector

_CRITERIA = {"d_sh": southworth_hawkins, "d_d": drummond, "d_h": jopek}


def add_functions(db: sqlite3.Connection) -> None:
    """`separation_deg` of two longitudes and latitudes, and `d_sh`, `d_d` and `d_h` of two
    orbits, each as q_au, e, i_deg, peri_deg, node_deg.
    """
    db.create_function("separation_deg", 4, partial(_or_null, _separation), deterministic=True)
    for name, criterion in _CRITERIA.items():
        function = partial(_or_null, partial(_distance, criterion))
        db.create_function(name, 10, function, deterministic=True)


def _separation(*angles_deg: float) -> Array:
    return separation_deg(unit_vector(*angles_deg[:2]), unit_vector(*angles_deg[2:]))


def _distance(criterion: Callable[[Elements, Elements], Array], *elements: float) -> Array:
    return criterion(Elements(*elements[:5]), Elements(*elements[5:]))


def _or_null(function: Callable[..., Array], *values: float | str) -> float | None:
    """The parameters of a saved query come as text."""
    try:
        with np.errstate(all="ignore"):
            result = float(function(*map(np.float64, map(float, values))))
    except (TypeError, ValueError):
        return None
    return result if math.isfinite(result) else None
