"""Counting the neighbours of many radiants at once."""

from collections.abc import Iterable, Sequence

import numpy as np

from central.outbursts.apertures import Aperture
from sky.vectors import Array

_ALL_SEEDS = 700
_BEST_BOXES, _BOXES_PER_WIDER, _SEEDS_PER_BOX = 50, 2, 2
_SEEDS_AT_ONCE = 48
_LOG_SPEED_STEP, _WIDER = 0.3, 4


def neighbours(
    radiants: Array, speeds_kms: Array, seeds: Array, apertures: Sequence[Aperture]
) -> Array:
    """For each aperture, the radiants in the circle and those in the ring round each seed.

    The speeds and the seeds, which are indices, must both ascend. A seed is in its own circle.
    """
    counts = np.empty((len(apertures), 2, len(seeds)), int)
    cosines = np.array([each.cosines for each in apertures], np.float32)
    edges = np.unique(cosines)
    ratios = sorted({each.speed_ratio for each in apertures})
    for start in range(0, len(seeds), _SEEDS_AT_ONCE):
        block = slice(start, start + _SEEDS_AT_ONCE)
        within = _within(radiants, speeds_kms, seeds[block], edges, ratios)
        for at, aperture in enumerate(apertures):
            columns = edges.searchsorted(cosines[at])
            circle, inner, outer = within[:, ratios.index(aperture.speed_ratio), columns].T
            counts[at, :, block] = circle, outer - inner
    return counts


def _within(
    radiants: Array, speeds_kms: Array, seeds: Array, cosines: Array, ratios: Sequence[float]
) -> Array:
    """By seed, speed ratio and cosine, how many radiants are within both limits."""
    own_kms, factors = speeds_kms[seeds, None], np.array(ratios, np.float32)
    firsts = speeds_kms.searchsorted(own_kms / factors)
    ends = speeds_kms.searchsorted(own_kms * factors, "right")
    first = firsts.min()
    apart = radiants[seeds] @ radiants[first : ends.max()].T
    near = np.flatnonzero(apart >= cosines[0])
    # Each seed's range of speeds is a run of the flattened matrix.
    offsets = (np.arange(len(seeds)) * apart.shape[1] - first)[:, None]
    runs = near.searchsorted(np.stack([firsts + offsets, ends + offsets]))
    values, counts = apart.ravel()[near], []
    for cosine in cosines:
        kept = np.flatnonzero(values >= cosine)
        values, runs = values[kept], kept.searchsorted(runs)
        counts.append(runs[1] - runs[0])
    return np.stack(counts, axis=-1)


def promising(radiants: Array, speeds_kms: Array, radii_deg: Iterable[float]) -> Array:
    """The indices of the radiants worth trying as centres, which is all of them if they are few.

    Otherwise they come from the boxes that most outnumber a wider box, on two staggered grids.
    """
    if len(radiants) <= _ALL_SEEDS:
        return np.arange(len(radiants))
    speeds = np.log(speeds_kms) / _LOG_SPEED_STEP
    chosen = [
        _from_fullest_boxes(radiants / np.float32(np.radians(2 * radius)) + shift, speeds + shift)
        for radius in radii_deg
        for shift in (64, 64.5)
    ]
    return np.unique(np.concatenate(chosen))


def _from_fullest_boxes(places: Array, speeds: Array) -> Array:
    """Both are in boxes, from 0 to 128. Each box gives the radiants nearest to its mean."""
    x, y, z = places.astype(np.int32).T
    keys = speeds.astype(np.int32) << 21 | x << 14 | y << 7 | z
    boxes, counts = np.unique(keys, return_counts=True)
    _, wider = np.unique(boxes & ~((_WIDER - 1) * (1 << 14 | 1 << 7 | 1)), return_inverse=True)
    expected = np.bincount(wider, counts)[wider] / _WIDER**2
    surprise = counts * np.log(counts / expected) - counts + expected
    full = np.flatnonzero((counts > expected) & (counts > 1))
    ranked = full[np.argsort(-surprise[full], kind="stable")]
    # Or one strong shower would take all the places.
    best = np.sort(boxes[ranked[_first_few(wider[ranked], _BOXES_PER_WIDER)][:_BEST_BOXES]])
    if not len(best):
        return np.empty(0, int)
    inside = np.flatnonzero(best.take(best.searchsorted(keys), mode="clip") == keys)
    box, points = best.searchsorted(keys[inside]), (*places[inside].T, speeds[inside])
    sizes = np.bincount(box)
    distances = sum((each - (np.bincount(box, each) / sizes)[box]) ** 2 for each in points)
    order = np.argsort(distances, kind="stable")
    return inside[order[_first_few(box[order], _SEEDS_PER_BOX)]]


def _first_few(groups: Array, most: int) -> Array:
    """The indices, ascending, of the first few of each group."""
    order = np.argsort(groups, kind="stable")
    ranks = np.arange(len(order)) - groups[order].searchsorted(groups[order])
    return np.sort(order[ranks < most])
