"""The threshold, and blobs: lit pixels that lie together and peaked in the same frame."""

import numpy as np

from schemas.settings.detection import DetectionSettings
from sky.compiled import compiled
from sky.vectors import Array
from station.detection.noise import SATURATED, TILE_PX, Scene, least_deviation, standing

# The columns of a table of blobs. Strength is the sum of the pixels' standings above the noise.
FRAME, X, Y, STRENGTH, AREA = range(5)
MOST_PER_FRAME = 40
_LEAST_STRENGTH = 6.0
_LARGEST_PX = 30_000


def find_blobs(scene: Scene, settings: DetectionSettings) -> Array:
    """The strongest blobs of each frame, in order of frame."""
    lit = _threshold(scene, settings.threshold_spreads, settings.threshold_deviations)
    table = _gather(lit, scene.frame, scene.peak, scene.frames).reshape(-1, 5)
    return np.ascontiguousarray(table[table[:, AREA] > 0])


@compiled
def _threshold(scene: Scene, spreads: float, deviations: float) -> Array:
    """The standing of each lit pixel, and zero for the others."""
    peaks, means, usable = scene.peak, scene.mean, scene.usable
    height, width = peaks.shape
    lit = np.zeros((height, width), np.float32)
    for y in range(height):
        for left in range(0, width, TILE_PX):
            floor = scene.floor[y // TILE_PX, left // TILE_PX]
            spread = scene.spread[y // TILE_PX, left // TILE_PX]
            for x in range(left, min(left + TILE_PX, width)):
                peak, mean = float(peaks[y, x]), float(means[y, x])
                if (peak - mean > floor + spreads * spread or peak >= SATURATED) and usable[y, x]:
                    deviation = float(scene.deviation[y, x])
                    height_above = standing(peak, mean, deviation, floor, spread)
                    steady = peak - mean <= deviations * least_deviation(mean, deviation)
                    if height_above > spreads and (peak >= SATURATED or not steady):
                        lit[y, x] = height_above
    return lit


@compiled
def _gather(lit: Array, frame: Array, peak: Array, frames: int) -> Array:
    """[frame, place, column], with zeros in the places that are not filled. `lit` is spent."""
    table = np.zeros((frames, MOST_PER_FRAME, 5))
    stack = np.empty((lit.size, 2), np.int32)
    for y in range(lit.shape[0]):
        for x in range(lit.shape[1]):
            if lit[y, x] > 0 and frame[y, x] < frames:
                x_px, y_px, strength, area = _flood(lit, frame, peak, stack, y, x)
                if 2 <= area <= _LARGEST_PX and strength >= _LEAST_STRENGTH:
                    places, weakest = table[frame[y, x]], 0
                    for place in range(MOST_PER_FRAME):
                        if places[place, STRENGTH] < places[weakest, STRENGTH]:
                            weakest = place
                    blob = places[weakest]
                    if strength > blob[STRENGTH]:
                        blob[FRAME], blob[X], blob[Y] = frame[y, x], x_px, y_px
                        blob[STRENGTH], blob[AREA] = strength, area
    return table


@compiled
def _flood(
    lit: Array, frame: Array, peak: Array, stack: Array, y: int, x: int
) -> tuple[float, float, float, int]:
    """Take one blob out of `lit`: its centre, strength and area. Negative pixels are waiting."""
    own, waiting, area = frame[y, x], 1, 0
    strength = sum_x = sum_y = 0.0
    stack[0, 0], stack[0, 1], lit[y, x] = y, x, -lit[y, x]
    while waiting:
        waiting -= 1
        y, x = stack[waiting, 0], stack[waiting, 1]
        weight, lit[y, x] = -lit[y, x], 0
        strength, sum_x, sum_y = strength + weight, sum_x + weight * x, sum_y + weight * y
        area += 1
        # Saturated pixels are dealt at random among the frames in which they were saturated.
        reach = 3 if peak[y, x] >= SATURATED else 2
        for row in range(max(y - reach, 0), min(y + reach + 1, lit.shape[0])):
            for column in range(max(x - reach, 0), min(x + reach + 1, lit.shape[1])):
                if frame[row, column] == own and lit[row, column] > 0:
                    lit[row, column] = -lit[row, column]
                    stack[waiting, 0], stack[waiting, 1] = row, column
                    waiting += 1
    return sum_x / strength, sum_y / strength, strength, area
