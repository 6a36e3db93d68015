"""Where stars may be: local maxima that stand out from the noise around them."""

from dataclasses import dataclass

import cv2
import numpy as np

from sky.compiled import compiled
from sky.vectors import Array

_TILE_PX = 64
_SAMPLE_PX = 4
_SIGMA_PER_MAD = 1.4826
_APART_PX = 2
# Above 1, so that the flat top of a saturated star is highest in its middle.
_AROUND_WEIGHT = 1.1
# Rounding to whole pixel values leaves this much noise in the contrast of the cleanest picture.
_LEAST_NOISE = 0.15


@dataclass(frozen=True, eq=False)
class Peaks:
    """Whole pixels, and their height in units of the local noise; the clearest first."""

    x_px: Array
    y_px: Array
    snr: Array


def find_peaks(image: Array, usable: Array, threshold_sigma: float, window_px: int) -> Peaks:
    """The peaks whose whole window is inside the image and usable."""
    # Taking away the mean around each point removes moonlight and smooth cloud.
    contrast, around = _mean(image, 1), _mean(image, window_px)
    contrast -= around
    noise = _tile_noise(contrast, usable)
    found = np.empty((image.size // (_APART_PX + 1) ** 2 + 1, 2), np.int32)
    count = _local_maxima(contrast, around, usable, threshold_sigma * noise, window_px, found)
    x_px, y_px = found[:count].T
    snr = contrast[y_px, x_px] / noise[y_px // _TILE_PX, x_px // _TILE_PX]
    order = np.argsort(-snr, kind="stable")
    return Peaks(x_px[order], y_px[order], snr[order])


def _mean(image: Array, reach_px: int) -> Array:
    return cv2.boxFilter(image, cv2.CV_32F, (2 * reach_px + 1,) * 2)


def _tile_noise(contrast: Array, usable: Array) -> Array:
    """A robust standard deviation for each tile, so that rough cloud raises the threshold."""
    side = _TILE_PX // _SAMPLE_PX
    sample = np.s_[::_SAMPLE_PX, ::_SAMPLE_PX]
    sizes = np.where(usable[sample], abs(contrast[sample]), np.inf)
    # The last tiles are filled with a mirror image of what lies before them.
    sizes = np.pad(sizes, [(0, -length % side) for length in sizes.shape], mode="symmetric")
    rows, columns = sizes.shape[0] // side, sizes.shape[1] // side
    tiles = np.sort(sizes.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(-1, side**2))
    medians = tiles[np.arange(len(tiles)), np.isfinite(tiles).sum(axis=1) // 2]
    return np.asarray(np.maximum(_SIGMA_PER_MAD * medians, _LEAST_NOISE).reshape(rows, columns))


@compiled
def _local_maxima(
    contrast: Array, around: Array, usable: Array, levels: Array, margin: int, found: Array
) -> int:
    height, width = contrast.shape
    count = 0
    for y in range(margin, height - margin):
        for tile in range(levels.shape[1]):
            level = levels[y // _TILE_PX, tile]
            first = max(tile * _TILE_PX, margin)
            values = contrast[y, first : min((tile + 1) * _TILE_PX, width - margin)]
            for step in range(len(values)):
                x = first + step
                if values[step] > level and _is_peak(contrast, around, usable, x, y, margin):
                    found[count, 0], found[count, 1] = x, y
                    count += 1
    return count


@compiled
def _is_peak(contrast: Array, around: Array, usable: Array, x: int, y: int, margin: int) -> bool:
    """Of equal neighbours, only the first counts."""
    height = contrast[y, x] + _AROUND_WEIGHT * around[y, x]
    for dy in range(-_APART_PX, _APART_PX + 1):
        for dx in range(-_APART_PX, _APART_PX + 1):
            other = contrast[y + dy, x + dx] + _AROUND_WEIGHT * around[y + dy, x + dx]
            if other > height or (other == height and (dy < 0 or (dy == 0 and dx < 0))):
                return False
    for dy in range(-margin, margin + 1):
        for dx in range(-margin, margin + 1):
            if not usable[y + dy, x + dx]:
                return False
    return True
