"""Fitting a camera's pointing and scale to stars, with the lens left as it is.

Image stars go through the forward distortion, as meteors do, and are compared on the sphere.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import erfa
import numpy as np

from sky.plate import Plate, pixel_to_camera
from sky.vectors import Array, dot, stack
from station.calibration.field import tolerance_rad
from station.calibration.matching import Pairs, match_cost, pair_stars

_MOST_ROUNDS = 6
_WORTH_ANOTHER_ROUND = 0.9
_FEWEST_PAIRS = 4
_LEAST_SCATTER_PX = 0.1
_LARGEST_ZOOM_STEP = 0.1


@dataclass(frozen=True, eq=False)
class Alignment:
    """`turn` takes directions from a plate's camera axes to the true ones.

    `zoom` is the factor by which the plate's scale must grow.
    """

    turn: Array = field(default_factory=lambda: np.eye(3))
    zoom: float = 1.0

    def zoomed(self, plate: Plate) -> Plate:
        return replace(plate, scale_px_deg=plate.scale_px_deg * self.zoom)


@dataclass(frozen=True, eq=False)
class Match:
    """All the image stars (`seen`) and catalogue stars (`known`) in the aligned camera's axes."""

    alignment: Alignment
    seen: Array
    known: Array
    pairs: Pairs


def align(
    plate: Plate,
    x_px: Array,
    y_px: Array,
    known: Array,
    start: Alignment,
    radii_px: Sequence[float],
    fit_scale: bool = True,
) -> Match:
    """Pair and fit within each radius in turn, for as long as the match cost falls.

    `known` holds catalogue stars in the plate's camera axes, brightest first.
    """

    def match_with(alignment: Alignment, radius_rad: float) -> Match:
        seen = pixel_to_camera(alignment.zoomed(plate), x_px, y_px)
        turned = known @ alignment.turn.T
        return Match(alignment, seen, turned, pair_stars(seen, turned, radius_rad))

    radii_rad = [tolerance_rad(start.zoomed(plate), radius_px) for radius_px in radii_px]
    match = match_with(start, radii_rad[0])
    for radius_rad in radii_rad:
        match = replace(match, pairs=pair_stars(match.seen, match.known, radius_rad))
        cost = match_cost(match.pairs)
        for _ in range(_MOST_ROUNDS):
            if len(match.pairs) < _FEWEST_PAIRS:
                return match
            match = match_with(_improved(match, fit_scale), radius_rad)
            earlier, cost = cost, match_cost(match.pairs)
            if cost >= _WORTH_ANOTHER_ROUND * earlier:
                break
    return match


def _improved(match: Match, fit_scale: bool) -> Alignment:
    """Least squares with Cauchy's weights, under which false pairs count for little."""
    seen = match.seen[match.pairs.seen]
    slopes, misses = _slopes(seen, fit_scale), seen - match.known[match.pairs.known]
    step = np.zeros(4)
    for _ in range(3):
        left = misses - slopes @ step
        squares = dot(left, left)
        typical = np.sort(squares)[len(squares) // 2]
        weighted = (slopes / (1 + squares / (2 * typical + 1e-20))[:, None, None]).reshape(-1, 4)
        step = _solve(weighted.T @ slopes.reshape(-1, 4), weighted.T @ misses.ravel())
    zoom = math.exp(np.clip(step[3], -_LARGEST_ZOOM_STEP, _LARGEST_ZOOM_STEP))
    return Alignment(erfa.rv2m(-step[:3]) @ match.alignment.turn, match.alignment.zoom * zoom)


def _slopes(seen: Array, fit_scale: bool) -> Array:
    """[star, axis, parameter]: how turns about x, y and z and a zoom close the gap to a star."""
    x, y, z = seen.T
    sideways = np.maximum(np.hypot(x, y), 1e-12)
    off_axis = np.arctan2(sideways, z) * fit_scale
    outwards = stack(x * z / sideways, y * z / sideways, -sideways) * off_axis[:, None]
    return np.stack([stack(0, -z, y), stack(z, 0, -x), stack(-y, x, 0), outwards], axis=-1)


def _solve(matrix: Array, vectors: Array) -> Array:
    """What the stars leave open, such as a scale that is not fitted, stays as it is."""
    return np.asarray(np.linalg.solve(matrix + 1e-12 * np.eye(4), vectors))


def corner_error_rad(plate: Plate, match: Match, fit_scale: bool) -> float:
    """The fit's standard error in the worst corner: large if its stars are huddled together."""
    slopes = _slopes(match.seen[match.pairs.seen], fit_scale).reshape(-1, 4)
    x_px, y_px = np.array([0, 1, 0, 1]) * plate.width_px, np.array([0, 0, 1, 1]) * plate.height_px
    corners = _slopes(pixel_to_camera(match.alignment.zoomed(plate), x_px, y_px), fit_scale)
    leverage = ((corners @ _solve(slopes.T @ slopes, np.eye(4))) * corners).sum(axis=(1, 2))
    freedom = 2 * len(match.pairs) - 3 - fit_scale
    sigma_rad = math.sqrt((match.pairs.apart_rad**2).sum() / freedom)
    return max(sigma_rad, tolerance_rad(plate, _LEAST_SCATTER_PX)) * math.sqrt(leverage.max())
