"""Dividing a fireball's points among ranges of height."""

from collections.abc import Sequence

import numpy as np

from central.fireballs.sights import Sights
from central.meteors.trajectory import UnsolvableError
from central.solver.line import Line
from sky.vectors import Array

_FEWEST_POINTS, _FEWEST_MOMENTS = 8, 4
# A shorter stretch shows neither a direction nor a slowing.
_SHORTEST_S = 0.3


def can_be_fitted(sights: Sights) -> bool:
    moments = np.unique(sights.time_s.round(2))
    return len(sights.time_s) >= _FEWEST_POINTS and len(moments) >= _FEWEST_MOMENTS


def height_groups(
    sights: Sights, line: Line, fits_km: Sequence[tuple[float, float]], last_part_km: float
) -> list[Sights]:
    """Highest first. One range alone is compared with all that lies above it."""
    height_km = sights.heights_m(line) / 1000
    if not fits_km:
        return _usual_groups(sights, sights.lengths_m(line), float(np.ptp(height_km)), last_part_km)
    groups = []
    for low_km, high_km in sorted(fits_km, reverse=True):
        groups.append(sights[(height_km >= low_km) & (height_km < high_km)])
        if not can_be_fitted(groups[-1]):
            raise UnsolvableError(
                f"there are too few points ({len(groups[-1].time_s)}) between {low_km:g} and"
                f" {high_km:g} km; it was seen from {height_km.max():.1f} to"
                f" {height_km.min():.1f} km, so choose a wider range within that"
            )
    above = sights[height_km >= fits_km[0][1]]
    return [above, *groups] if len(groups) == 1 and can_be_fitted(above) else groups


def _usual_groups(
    sights: Sights, length_m: Array, descent_km: float, last_part_km: float
) -> list[Sights]:
    """By length flown, so that a grazing path is divided too."""
    if not can_be_fitted(sights):
        raise UnsolvableError(f"it has too few points: {_FEWEST_POINTS} are needed")
    share = min(last_part_km / max(descent_km, 1e-3), 1 / 3)
    share = max(share, _SHORTEST_S / np.ptp(sights.time_s))
    split_m = min(length_m.max() - share * np.ptp(length_m), np.sort(length_m)[-_FEWEST_POINTS])
    groups = [sights[length_m < split_m], sights[length_m >= split_m]]
    return groups if all(map(can_be_fitted, groups)) else [sights]
