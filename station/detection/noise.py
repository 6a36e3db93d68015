"""How far the maximum image stands above the mean where there is nothing but noise.

The deviation image cannot say: in RMS's files it is mostly an artefact of rounding, and a video
codec's noise is far from Gaussian. So the excess, maximum minus mean, is its own yardstick.
"""

from typing import NamedTuple

import numpy as np

from schemas.formats.ff import FourFrames
from sky.compiled import compiled
from sky.vectors import Array
from station.view import View

TILE_PX = 32
SATURATED = 250
# A saturated pixel counts as lit if it is so far above its mean, however bright its surroundings.
_GLARING = 40
_REACH_FRAMES, _MOST_BRIDGED_FRAMES = 3, 5


class Scene(NamedTuple):
    """A block as the compiled code takes it. `floor` and `spread` have one value for each tile.

    An object is looked for up to `reach_frames` from where it was last seen.
    """

    peak: Array
    frame: Array
    mean: Array
    deviation: Array
    usable: Array
    linear: Array
    gain: Array
    floor: Array
    spread: Array
    frames: int
    reach_frames: int


def scene_of(ff: FourFrames, view: View) -> Scene:
    if view.usable.shape != ff.max_pixel.shape:
        height, width = view.usable.shape
        cause = f"the block has {ff.size[0]} x {ff.size[1]} pixels"
        raise ValueError(f"{cause}, and the camera {width} x {height}")
    peak, frame, mean, deviation = map(_read_only, ff.planes)
    usable, linear, gain = map(_read_only, (view.usable, view.linear, view.gain))
    floor, spread = _tile_noise(peak, mean, usable)
    frames = min(ff.frames, 256), _REACH_FRAMES + min(ff.dropped_frames or 0, _MOST_BRIDGED_FRAMES)
    return Scene(peak, frame, mean, deviation, usable, linear, gain, floor, spread, *frames)


def _read_only(image: Array) -> Array:
    """numba would compile everything again for each mixture of writable and read-only arrays."""
    same = np.ascontiguousarray(image).view()
    same.flags.writeable = False
    return same


@compiled
def _tile_noise(peak: Array, mean: Array, usable: Array) -> tuple[Array, Array]:
    """The median excess in and around each tile, and the way from there to the 84th percentile."""
    height, width = peak.shape
    floor = np.zeros(((height - 1) // TILE_PX + 1, (width - 1) // TILE_PX + 1))
    spread = np.zeros(floor.shape)
    counts = np.zeros(256)
    rim = TILE_PX // 2
    for row in range(floor.shape[0]):
        for column in range(floor.shape[1]):
            counts[:] = 0
            top, left = row * TILE_PX, column * TILE_PX
            for y in range(max(top - rim, 0), min(top + TILE_PX + rim, height), 3):
                for x in range(max(left - rim, 0), min(left + TILE_PX + rim, width), 3):
                    if usable[y, x]:
                        counts[max(int(np.int64(peak[y, x]) - np.int64(mean[y, x])), 0)] += 1
            median = floor[row, column] = _quantile(counts, 0.5)
            # The second limit holds where a bright track fills the upper percentiles.
            upper = min(_quantile(counts, 0.84) - median, 2 * (median - _quantile(counts, 0.16)))
            spread[row, column] = max(upper, 1.0)
    return floor, spread


@compiled
def _quantile(counts: Array, share: float) -> float:
    wanted = share * counts.sum()
    for level in range(len(counts)):
        if counts[level] > wanted:
            return float(level - 0.5 + wanted / counts[level])
        wanted -= counts[level]
    return 0.0


@compiled
def standing(peak: float, mean: float, deviation: float, floor: float, spread: float) -> float:
    """How far a pixel outshines the noise, in spreads. A twinkling star is its own noise."""
    if peak >= SATURATED and peak - mean >= _GLARING:
        return max((peak - mean - floor) / spread, 5.0)
    return (peak - mean - floor) / max(spread, least_deviation(mean, deviation) / 2)


@compiled
def least_deviation(mean: float, deviation: float) -> float:
    """RMS's rounding adds between nothing and the mean to the variance; assume the most."""
    return float(np.sqrt(max(deviation * deviation - mean, 0.0)))
