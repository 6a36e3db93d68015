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
# A codec holds a speck of noise for several frames, so a blob so near the last one says little.
_SPECK_PX, _LINGERING_CHANCE = 3.0, 0.03


def log_false_alarms(
    blobs: Array, chain: Array, shape: tuple[int, ...], frames: int, slowest_px: float
) -> float:
    """The logarithm of the number of such chains that a block of this noise would hold."""
    first = np.clip(blobs[chain, STRENGTH].argmax() - _WEIGHED_BLOBS // 2, 0, None)
    weighed = chain[min(first, max(len(chain) - _WEIGHED_BLOBS, 0)) :][:_WEIGHED_BLOBS]
    times, places = blobs[weighed, FRAME], blobs[weighed, X] + 1j * blobs[weighed, Y]
    motion = Motion.fit(times, places)
    offsets = motion.offsets(times, places) * math.sqrt(len(times) / (len(times) - 2))
    target_px2 = math.pi * max(2 * offsets.real.std(), 1) * max(2 * offsets.imag.std(), 1)
    rivals = np.delete(blobs, chain, axis=0)
    area_px2 = float(shape[0] * shape[1])
    chances = np.minimum(target_px2 * _densities(blobs[weighed], rivals, area_px2, frames), 1)
    chances = np.maximum(chances, _LINGERING_CHANCE * _lingering(places))
    # Every place, frame and velocity up to this one is a trial, and so is each way to skip frames.
    span = round(times[-1] - times[0])
    velocities = 1 + math.pi * (max(motion.speed_px, slowest_px) * span) ** 2 / target_px2
    trials = area_px2 / target_px2 * frames * velocities * math.comb(span - 1, len(times) - 2)
    return math.log(trials) + float(np.log(chances).sum())


def _lingering(places: Array) -> Array:
    lingering, anchor = np.ones(len(places), bool), complex(math.inf)
    for n, place in enumerate(places):
        if abs(place - anchor) > _SPECK_PX:
            lingering[n], anchor = False, place
    return lingering


@compiled
def _densities(own: Array, rivals: Array, area_px2: float, frames: int) -> Array:
    """Blobs about as strong as each of `own`, per pixel and frame, where they are thickest."""
    densities = np.empty(len(own))
    for n in range(len(own)):
        near, around, at_once, at_once_around = 0, 1, 0, 0
        for rival in range(len(rivals)):
            if rivals[rival, STRENGTH] >= _RIVAL_SHARE * own[n, STRENGTH]:
                apart = max(abs(rivals[rival, X] - own[n, X]), abs(rivals[rival, Y] - own[n, Y]))
                same_frame = rivals[rival, FRAME] == own[n, FRAME]
                near += apart < _NEAR_PX
                around += apart < _AROUND_PX
                at_once += same_frame
                at_once_around += same_frame and apart < _AROUND_PX
        densities[n] = max(
            near / (4 * _NEAR_PX**2 * frames),
            around / (4 * _AROUND_PX**2 * frames),
            at_once / area_px2,
            at_once_around / (4 * _AROUND_PX**2),
        )
    return densities
