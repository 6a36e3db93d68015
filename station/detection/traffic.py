"""Aircraft and satellites that are too slow, or blink too seldom, to be linked frame by frame."""

from collections.abc import Iterator

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array
from station.detection.blobs import FRAME, STRENGTH, X, Y

_SEARCHED_BLOBS = 160
_MOST_OBJECTS = 3
_LEAST_SPAN_FRAMES = 40
_LEAST_PLACES = 5
_REACH_PX = 3.0


def slow_chains(blobs: Array, fastest_px: float) -> Iterator[Array]:
    """Rows of `blobs`, one to a frame, that keep to one steady motion for a long time."""
    left = np.sort(np.argsort(-blobs[:, STRENGTH])[:_SEARCHED_BLOBS])
    for _ in range(_MOST_OBJECTS):
        on_path = _best_path(blobs[left], fastest_px)
        if not on_path.any():
            return
        chain, left = left[on_path], left[~on_path]
        yield chain[np.unique(blobs[chain, FRAME], return_index=True)[1]]


@compiled
def _best_path(blobs: Array, fastest_px: float) -> Array:
    """Of the motions through two blobs, the one that meets blobs at the most places."""
    trial, best = np.zeros(len(blobs), np.bool_), np.zeros(len(blobs), np.bool_)
    most = _LEAST_PLACES - 1
    for first in range(len(blobs)):
        frame, x, y = blobs[first, FRAME], blobs[first, X], blobs[first, Y]
        for second in range(first + 1, len(blobs)):
            span = blobs[second, FRAME] - frame
            dx, dy = blobs[second, X] - x, blobs[second, Y] - y
            way_px = np.sqrt(dx * dx + dy * dy)
            if span < _LEAST_SPAN_FRAMES or not 3 * _REACH_PX < way_px < fastest_px * span:
                continue
            places, passed_px = 0, -np.inf
            for n in range(len(blobs)):
                share = (blobs[n, FRAME] - frame) / span
                off_x, off_y = blobs[n, X] - x - share * dx, blobs[n, Y] - y - share * dy
                trial[n] = off_x * off_x + off_y * off_y < (_REACH_PX + 0.01 * way_px) ** 2
                # A star's blobs are all at one place, and a meteor's all at about one time.
                if trial[n] and share * way_px > passed_px + max(_REACH_PX, 4 * way_px / span):
                    places, passed_px = places + 1, share * way_px
            if places > most:
                trial, best, most = best, trial, places
    return best
