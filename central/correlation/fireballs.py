"""Gathering all the views of a fireball.

It may lose most of its speed between what two cameras see, and its brightness means little when
it saturates them. But fireballs are rare, so to lie on one's line at its time is evidence enough.
"""

import numpy as np

from central.correlation.evidence import stretch_on
from central.correlation.geometry import Views, view
from central.correlation.pairs import Limits
from central.correlation.paths import path_of
from sky.vectors import length

_ON_THE_LINE_DEG = 0.5
_SLOWEST_M_S = 1000.0


def gather_fireballs(groups: list[list[int]], views: Views, limits: Limits) -> list[list[int]]:
    """The larger groups take in lone tracks, and whole lesser groups."""
    if not views.fireball.any():
        return groups
    grouped = {n for group in groups for n in group}
    bright = [group for group in groups if views.fireball[group].any()]
    lone = [[n] for n in np.flatnonzero(views.fireball | views.manual).tolist() if n not in grouped]
    left = sorted(bright, key=len, reverse=True) + lone
    gathered = [group for group in groups if not views.fireball[group].any()]
    while left and len(left[0]) > 1:
        whole, others, left = left[0], left[1:], []
        for other in others:
            if _belongs(other, whole, views, limits):
                whole = whole + other
            else:
                left.append(other)
        gathered.append(sorted(whole))
    return sorted(gathered)


def _belongs(tracks: list[int], group: list[int], views: Views, limits: Limits) -> bool:
    if abs(views.middle_s[tracks[0]] - views.middle_s[group]).min() > limits.window_s:
        return False
    if length(views.site_m[tracks[0]] - views.site_m[group]).min() > limits.baseline_m[1]:
        return False
    if np.isin(views.camera[tracks], views.camera[group]).any():
        return False
    path = path_of(views.table, np.array(group))
    parts = (stretch_on(view(views.table, n), path.point_m, path.direction) for n in tracks)
    return all(
        part.miss_deg <= _ON_THE_LINE_DEG and _SLOWEST_M_S <= part.speed_m_s <= limits.speed_m_s[1]
        for part in parts
    )
