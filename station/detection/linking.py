"""Chains: blobs of successive frames that move steadily. This is the paper's line finding and
its test of propagation in time, in one step."""

import math

import numpy as np

from sky.compiled import compiled
from sky.vectors import Array
from station.detection.blobs import AREA, FRAME, STRENGTH, X, Y

_SLOWEST_PX = 0.2
# A meteor's light does not change more than so many times from one frame to the next.
_GREATEST_CHANGE = 12.0
_MEMORY_POINTS = 4
_WEAKEST_SEED = 15.0
# One blob beyond a chain's end may be there by chance.
_LEAST_SWERVES = 2


def link(blobs: Array, frames: int, reach_frames: int, fastest_px: float) -> list[Array]:
    """Chains of 2 blobs or more, as rows of `blobs` in order of frame, from the strongest on.

    Those of under 4 blobs may share blobs, and are given only if they are at an end of the block.
    """
    starts = np.searchsorted(blobs[:, FRAME], np.arange(frames + 1))
    members, ends = _link(blobs, starts, np.argsort(-blobs[:, STRENGTH]), reach_frames, fastest_px)
    return np.split(members, ends)[:-1]


@compiled
def _link(
    blobs: Array, starts: Array, order: Array, reach: int, fastest_px: float
) -> tuple[Array, Array]:
    frames = len(starts) - 1
    taken = np.zeros(len(blobs), np.bool_)
    members, ends = np.empty(4 * len(blobs), np.int64), np.empty(len(blobs), np.int64)
    trial, best = np.empty(frames + 1, np.int64), np.empty(frames + 1, np.int64)
    filled = chains = 0
    # Given bare constants, numba would compile `_extend` once for each.
    pair, backwards, forwards = int(np.int64(2)), int(np.int64(-1)), int(np.int64(1))
    for seed in order:
        if taken[seed] or blobs[seed, STRENGTH] < _WEAKEST_SEED:
            continue
        frame, size, merit = int(blobs[seed, FRAME]), 0, 0.0
        for other in range(starts[frame + 1], starts[min(frame + 3, frames)]):
            if not taken[other] and _may_pair(blobs, seed, other, fastest_px):
                trial[0], trial[1] = other, seed
                count = _extend(blobs, starts, taken, trial, pair, backwards, reach)
                for n in range(count // 2):
                    trial[n], trial[count - 1 - n] = trial[count - 1 - n], trial[n]
                count = _extend(blobs, starts, taken, trial, count, forwards, reach)
                worth = 0.0
                for n in range(count):
                    worth += math.log(blobs[trial[n], STRENGTH])
                if worth > merit:
                    trial, best, size, merit = best, trial, count, worth
        if size >= 4 or (
            size and (blobs[best[0], FRAME] <= 1 or blobs[best[size - 1], FRAME] >= frames - 2)
        ):
            for n in range(size):
                members[filled + n], taken[best[n]] = best[n], size >= 4
            filled += size
            ends[chains] = filled
            chains += 1
    return members[:filled], ends[:chains]


@compiled
def _may_pair(blobs: Array, first: int, second: int, fastest_px: float) -> bool:
    dx, dy = blobs[second, X] - blobs[first, X], blobs[second, Y] - blobs[first, Y]
    speed_px = math.sqrt(dx * dx + dy * dy) / (blobs[second, FRAME] - blobs[first, FRAME])
    # What moves fast leaves a long streak in each frame.
    fastest_px = min(fastest_px, 15 + 2 * blobs[first, AREA])
    return bool(_SLOWEST_PX <= speed_px <= fastest_px and _alike(blobs, first, second))


@compiled
def _alike(blobs: Array, first: int, second: int) -> bool:
    ratio = blobs[first, STRENGTH] / blobs[second, STRENGTH]
    return bool(1 / _GREATEST_CHANGE < ratio < _GREATEST_CHANGE)


@compiled
def _extend(
    blobs: Array, starts: Array, taken: Array, chain: Array, count: int, way: int, reach: int
) -> int:
    """Add to the chain's first `count` blobs, forwards or backwards, and give the new count."""
    step = 1
    while step <= reach:
        last, earlier = chain[count - 1], chain[max(count - 1 - _MEMORY_POINTS, 0)]
        frame = int(blobs[last, FRAME]) + way * step
        if not 0 <= frame < len(starts) - 1:
            break
        ahead = way * step / (blobs[last, FRAME] - blobs[earlier, FRAME])
        dx = (blobs[last, X] - blobs[earlier, X]) * ahead
        dy = (blobs[last, Y] - blobs[earlier, Y]) * ahead
        x, y = blobs[last, X] + dx, blobs[last, Y] + dy
        way_px = max(math.sqrt(dx * dx + dy * dy), 1e-9)
        slack_px = 1.5 + 0.25 * math.sqrt(blobs[last, AREA])
        reach_px, aside_px = slack_px + 0.4 * way_px / step, slack_px + 0.12 * way_px / step
        found, strongest = -1, 0.0
        for blob in range(starts[frame], starts[frame + 1]):
            off_x, off_y = blobs[blob, X] - x, blobs[blob, Y] - y
            if off_x * off_x + off_y * off_y < reach_px * reach_px:
                in_line = abs(off_y * dx - off_x * dy) < aside_px * way_px
                if in_line and not taken[blob] and blobs[blob, STRENGTH] > strongest:
                    found, strongest = blob, blobs[blob, STRENGTH]
        if found >= 0 and _alike(blobs, last, found):
            chain[count], count, step = found, count + 1, 1
        else:
            step += 1
    return count


def with_swerves(blobs: Array, chain: Array) -> Array:
    """The chain, and the blobs that carry it on at either end along a path that need not be
    straight. An insect is then judged on its whole flight, and not on its straightest stretch."""
    strength, area = np.median(blobs[chain][:, [STRENGTH, AREA]], axis=0)
    alike = np.flatnonzero((blobs[:, STRENGTH] > strength / 4) & (blobs[:, AREA] < 4 * area))
    ends = [_swerves(blobs[alike], blobs[end]) for end in (chain[::-1][-3:], chain[-3:])]
    before, after = (alike[end if len(end) >= _LEAST_SWERVES else end[:0]] for end in ends)
    return np.concatenate([before[::-1], chain, after])


@compiled
def _swerves(blobs: Array, end: Array) -> Array:
    """In each frame beyond these last three blobs, the one that is nearest to straight ahead."""
    way, span = np.sign(end[2, FRAME] - end[0, FRAME]), abs(end[2, FRAME] - end[0, FRAME])
    frame, x, y = end[2, FRAME], end[2, X], end[2, Y]
    dx, dy = (x - end[0, X]) / span, (y - end[0, Y]) / span
    found, count = np.empty(256, np.int64), 0
    while True:
        best, least = -1, 0.8 * (dx * dx + dy * dy) + 9 + min(end[2, AREA], 80.0) / 2
        for n in range(len(blobs)):
            if blobs[n, FRAME] == frame + way:
                miss = (blobs[n, X] - x - dx) ** 2 + (blobs[n, Y] - y - dy) ** 2
                if miss < least:
                    best, least = n, miss
        if best < 0:
            return found[:count]
        dx, dy = (dx + 2 * (blobs[best, X] - x)) / 3, (dy + 2 * (blobs[best, Y] - y)) / 3
        frame, x, y = blobs[best, FRAME], blobs[best, X], blobs[best, Y]
        found[count], count = best, count + 1
