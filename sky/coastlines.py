"""Coasts and borders, from Natural Earth at 1:10 million. They are good to a kilometre or two."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TABLE_PATH = Path(__file__).parent / "data" / "coastlines.npz"
STEP_DEG = 0.005
LEVELS = 8

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class _Level:
    """Points as rows of longitude and latitude, with the number of the line that each is on."""

    points_deg: _Floats
    line: NDArray[np.int64]
    border: NDArray[np.bool_]


def coasts_and_borders(
    west_deg: float, east_deg: float, south_deg: float, north_deg: float, most_points: int
) -> tuple[_Floats, _Floats]:
    """Rows of longitude and latitude, with a row of NaN after each line, as fine as may be.

    Longitudes run on past 180 degrees, as `west_deg` and `east_deg` may.
    """
    low, high = np.array([west_deg, south_deg]), np.array([east_deg, north_deg])
    best = None
    for level in reversed(_levels()):
        found = _clipped(level, low, high)
        if best is not None and sum(map(len, found)) > most_points:
            break
        best = found
    assert best is not None
    return best


def _clipped(level: _Level, low: _Floats, high: _Floats) -> tuple[_Floats, _Floats]:
    coasts, borders = [], []
    joined = level.line[1:] == level.line[:-1]
    for turn in range(round(low[0] / 360), round(high[0] / 360) + 1):
        shift = np.array([360.0 * turn, 0])
        seen = joined.copy()
        for values, least, most in zip(level.points_deg.T, low - shift, high - shift, strict=True):
            for outside in values < least, values > most:
                seen &= ~(outside[1:] & outside[:-1])
        coasts.append(_runs(level.points_deg, seen & ~level.border[1:]) + shift)
        borders.append(_runs(level.points_deg, seen & level.border[1:]) + shift)
    return np.concatenate(coasts), np.concatenate(borders)


def _runs(points: _Floats, segments: NDArray[np.bool_]) -> _Floats:
    starts, ends = np.r_[segments, False], np.r_[False, segments]
    kept = np.flatnonzero(starts | ends)
    return np.insert(points[kept], np.flatnonzero(~starts[kept]) + 1, np.nan, axis=0)


@cache
def _levels() -> list[_Level]:
    with np.load(TABLE_PATH) as table:
        points_deg = np.cumsum(table["moves"], axis=1) * STEP_DEG
        line = np.repeat(np.arange(len(table["lengths"])), table["lengths"])
        border, levels = table["borders"][line], table["levels"]
    chosen = (levels >= level for level in range(LEVELS))
    return [_Level(points_deg[:, kept].T, line[kept], border[kept]) for kept in chosen]
