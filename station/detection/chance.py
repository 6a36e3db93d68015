"""How often noise alone would line up as well as a chain does.

Each blob is weighed against how common blobs of its strength are at its place and in its frame.
So a faint meteor on a quiet sky passes, and brighter things along a cloud's edge do not.
"""

import math

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array
from station.detection.blobs import FRAME, STRENGTH, X, Y
from station.detection.motion import Motion

_WEIGHED_BLOBS = 24
_NEAR_PX, _AROUND_PX = 12.0, 64.0
_RIVAL_SHARE = 0.7
# A blob's strength and its target are picked after the fact, which flatters it about so much.
_HINDSIGHT = 6.0
# A codec holds a speck of noise for several frames, so a blob so near the last one says little.
_SPECK_PX, _LINGERING_CHANCE = 3.0, 0.05


def is_chance(
    blobs: Array, chain: Array, area_px2: float, frames: int, false_alarms: float
) -> bool:
    """Whether a block of this noise would hold more than `false_alarms` chains as good."""
    first = max(blobs[chain, STRENGTH].argmax() - _WEIGHED_BLOBS // 2, 0)
    own = blobs[chain[min(first, max(len(chain) - _WEIGHED_BLOBS, 0)) :][:_WEIGHED_BLOBS]]
    times, places = own[:, FRAME], own[:, X] + 1j * own[:, Y]
    if abs(places[-1] - places[0]) < _SPECK_PX:
        return True
    motion = Motion.fit(times, places)
    offsets = motion.offsets(times, places) / math.sqrt(len(own) - 2)
    along_px, aside_px = math.hypot(*offsets.real), math.hypot(*offsets.imag)
    target_px2 = math.pi * max(2 * along_px, 1) * max(2 * aside_px, 1)
    # Every place, frame and velocity up to this one is a trial, and so is each way to skip frames.
    span = round(times[-1] - times[0])
    velocities = 1 + math.pi * (motion.speed_px * span) ** 2 / target_px2
    trials = area_px2 / target_px2 * frames * velocities * math.comb(span - 1, len(own) - 2)
    rival = np.ones(len(blobs), bool)
    rival[chain] = False
    log_chance = _log_chance(own, blobs, rival, target_px2, area_px2, frames)
    return math.log(trials) + log_chance > math.log(false_alarms)


@compiled
def _log_chance(
    own: Array, blobs: Array, rival: Array, target_px2: float, area_px2: float, frames: int
) -> float:
    """Of noise putting such a blob on the target, for each of `own` in turn."""
    total, x, y = 0.0, np.inf, np.inf
    for blob in own:
        chance = _HINDSIGHT * target_px2 * _density(blob, blobs, rival, area_px2, frames)
        if (blob[X] - x) ** 2 + (blob[Y] - y) ** 2 < _SPECK_PX**2:
            chance = max(chance, _LINGERING_CHANCE)
        else:
            x, y = blob[X], blob[Y]
        total += math.log(min(chance, 1.0))
    return total


@compiled
def _density(blob: Array, blobs: Array, rival: Array, area_px2: float, frames: int) -> float:
    """Rivals about as strong as this blob, per pixel and frame, where they are thickest."""
    near, around, at_once, at_once_around = 0, 1, 0, 0
    frame, x, y, least = blob[FRAME], blob[X], blob[Y], _RIVAL_SHARE * blob[STRENGTH]
    for n in range(len(blobs)):
        counts = rival[n] & (blobs[n, STRENGTH] >= least)
        apart_px = max(abs(blobs[n, X] - x), abs(blobs[n, Y] - y))
        same_frame = counts & (blobs[n, FRAME] == frame)
        near += counts & (apart_px < _NEAR_PX)
        around += counts & (apart_px < _AROUND_PX)
        at_once += same_frame
        at_once_around += same_frame & (apart_px < _AROUND_PX)
    return max(
        near / (4 * _NEAR_PX**2 * frames),
        around / (4 * _AROUND_PX**2 * frames),
        at_once / area_px2,
        at_once_around / (4 * _AROUND_PX**2),
    )
