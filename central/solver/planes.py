"""The first estimate of the path: where two cameras' planes intersect (Ceplecha 1987)."""

from itertools import pairwise

import numpy as np

from central.meteors.trajectory import UnsolvableError
from central.solver.line import Line
from central.solver.sightlines import Sightlines
from sky.vectors import Array, cross, great_circle_pole, length, normalise

_NEAREST_M = 1_000.0
_FARTHEST_M = 3_000_000.0


def intersect_planes(sight: Sightlines) -> Line:
    """The line from the pair that converges most, among those that put it in front of both."""
    poles = np.array([great_circle_pole(sight.direction[a:b]) for a, b in pairwise(sight.bounds)])
    middles = (sight.bounds[:-1] + sight.bounds[1:]) // 2
    sites_m, views = sight.site_m[middles], sight.direction[middles]
    pairs = np.triu_indices(len(poles), 1)
    for a, b in np.transpose(pairs)[np.argsort(abs(poles @ poles.T)[pairs], kind="stable")]:
        baseline_m = sites_m[b] - sites_m[a]
        with np.errstate(divide="ignore", invalid="ignore"):
            range_a_m = baseline_m @ poles[b] / (views[a] @ poles[b])
            range_b_m = -baseline_m @ poles[a] / (views[b] @ poles[a])
        if _NEAREST_M < range_a_m < _FARTHEST_M and _NEAREST_M < range_b_m < _FARTHEST_M:
            direction = normalise(cross(poles[a], poles[b]))
            forwards = np.sign(direction @ cross(poles[a], views[a]))
            return Line(sites_m[a] + range_a_m * views[a], direction * forwards)
    raise UnsolvableError(
        "no two cameras' sight lines meet in front of them: they stand too close together,"
        " lie in one plane with the meteor, or saw different objects"
    )


def convergence_deg(line: Line, sites_m: Array) -> float:
    """The largest angle between any two of the planes through a camera and the line."""
    poles = line.poles(sites_m)
    sines = length(cross(poles[:, None], poles[None]))
    return float(np.degrees(np.arcsin(min(sines.max(), 1.0))))
