"""What one meteor says of its cameras' biases: by how much their planes miss a common line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from sky.vectors import Array, cross, length, normalise

ARCMIN_RAD = np.radians(1 / 60)
# A plate's error at one place and time shifts a track as a whole, and tilts it a little.
_PLATE_ERRORS_RAD = np.array([0.5, 0.15]) * ARCMIN_RAD
_FRAMES_ALIKE = 3
_LINE_UNKNOWNS = 4


@dataclass(frozen=True, eq=False)
class Sighting:
    """One camera's place and sight lines, Earth-fixed."""

    camera: str
    site_m: Array
    directions: Array


@dataclass(frozen=True, eq=False)
class Misses:
    """`values`, in units of their errors, are expected to be `slopes` times the cameras' rotation
    vectors. No choice of the line changes them.
    """

    cameras: list[str]
    slopes: Array
    values: Array


def misses_of(sightings: Sequence[Sighting], begin_m: Array, end_m: Array) -> Misses:
    """It takes three cameras, for any two planes meet in a line. This one need only be near."""
    rows = [_shift_and_tilt(each, begin_m, end_m) for each in sightings]
    table = np.vstack(rows)
    beyond_line = np.linalg.svd(table[:, :_LINE_UNKNOWNS])[0][:, _LINE_UNKNOWNS:].T
    by_rotation = block_diag(*(each[:, _LINE_UNKNOWNS:-1] for each in rows))
    cameras = [each.camera for each in sightings]
    return Misses(cameras, beyond_line @ by_rotation, beyond_line @ table[:, -1])


def _shift_and_tilt(sighting: Sighting, begin_m: Array, end_m: Array) -> Array:
    """Two rows: the slopes by the line's unknowns and by the rotation, and then the miss itself."""
    seen, path_m, offset_m = sighting.directions, end_m - begin_m, begin_m - sighting.site_m
    pole = normalise(cross(offset_m, path_m))
    across = cross(seen, pole)
    share = -(across @ offset_m) / (across @ path_m)
    range_m = length(offset_m + share[:, None] * path_m)
    sideways = np.linalg.svd(path_m[None])[2][1:] @ pole
    by_line = np.hstack([np.outer(part / range_m, sideways) for part in (1 - share, share)])
    table = np.column_stack([by_line, across, seen @ pole])
    basis = np.array([np.ones(len(seen)), (share - share.mean()) / share.std()])
    rows = basis @ table / len(seen)
    scatter_rad = np.std(table[:, -1] - rows[:, -1] @ basis)
    errors_rad = np.hypot(_PLATE_ERRORS_RAD, scatter_rad * np.sqrt(_FRAMES_ALIKE / len(seen)))
    return np.asarray(rows / errors_rad[:, None])
