"""From pairs to groups: a pair proposes a path, and each track goes to the path it fits best."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from central.correlation.evidence import clock_costs, with_clock_costs
from central.correlation.geometry import Views
from central.correlation.index import Index, around
from central.correlation.pairs import Limits, Pairs
from central.correlation.paths import Fits, fits_to, path_of
from sky.vectors import Array

# The most that a track may cost: to shape a path, and to join one when no other wants it.
_SURE_COST, _LIKELY_COST = 8.0, 16.0
# Two tracks always fit their own line, so a third camera's word counts for more.
_UNCHECKED_COST = 3.0
# A pair alone must cost less than this, less the log of the number of tracks it was picked from.
_CHANCE_COST = 13.0
_FEW_RIVALS = 4
_SAME_LINE_DEG, _SAME_TIME_S = 0.3, 0.35
_GROWTH_STEPS = 4
_FREE = -1


@dataclass(frozen=True, eq=False)
class _Proposal:
    """A path's `members`, the tracks `near` enough to have seen it, and how those fit it."""

    members: Array
    pair_cost: float
    near: Array
    fits: Fits


def find_groups(
    pairs: Pairs, views: Views, index: Index, limits: Limits
) -> tuple[list[list[int]], list[int]]:
    """The tracks of each group, and those whose pair was put down to chance."""
    proposals = _without_doubles(_propose(pairs, views, index, limits), views)
    proposals, by_chance = _without_chance_pairs(proposals, views)
    owner = _share_out(proposals, views)
    first, second = owner[pairs.tracks.T]
    groups: dict[int, list[int]] = {n: [] for n in np.unique(first[first == second]).tolist()}
    for track, n in enumerate(owner.tolist()):
        if n != _FREE and n in groups:
            groups[n].append(track)
    return sorted(filter(None, groups.values())), by_chance


def _propose(pairs: Pairs, views: Views, index: Index, limits: Limits) -> list[_Proposal]:
    """A path from each pair that no likelier one has taken a track from."""
    proposals, free = [], np.ones(len(views.camera), bool)
    for n, (a, b) in enumerate(zip(*pairs.tracks.T.tolist(), strict=True)):
        if free[a] and free[b]:
            time_s = views.middle_s[[a, b]].mean()
            span_s = time_s - limits.window_s, time_s + limits.window_s
            # Two cameras may each be a longest baseline from a third.
            near = around(index, tuple(views.site_m[a]), 2 * limits.baseline_m[1], *span_s)
            members, fits = _grow(pairs.tracks[n], near, free, views, limits)
            proposals.append(_Proposal(members, float(pairs.cost[n]), near, fits))
            free[members] = False
    return proposals


def _grow(
    pair: Array, near: Array, free: Array, views: Views, limits: Limits
) -> tuple[Array, Fits]:
    """Gather the free tracks that surely fit the path, and fit it again, until no more come."""
    members, path = pair, None
    for step in range(_GROWTH_STEPS + 1):
        path = path_of(views.table, members, path)
        fits = fits_to(path, views.table, near, limits)
        cost = fits.cost + clock_costs(fits.offset_s)
        sure = np.flatnonzero(free[fits.tracks] & (cost <= _SURE_COST))
        if len(sure) < 3 or step == _GROWTH_STEPS:
            break
        tracks = fits.tracks[sure[np.argsort(cost[sure], kind="stable")]]
        tracks = tracks[np.unique(views.camera[tracks], return_index=True)[1]]
        if len(tracks) < 3 or np.array_equal(tracks, members):
            break
        members = tracks
    return members, fits


def _owners(proposals: list[_Proposal], views: Views) -> Array:
    owner = np.full(len(views.camera), _FREE)
    for n, proposal in enumerate(proposals):
        owner[proposal.members] = n
    return owner


def _without_doubles(proposals: list[_Proposal], views: Views) -> list[_Proposal]:
    """A path is dropped if most of its members are further views of one that more cameras saw."""
    proposals = sorted(proposals, key=lambda proposal: -len(proposal.members))
    owner, doubles = _owners(proposals, views), set()
    for n, proposal in enumerate(proposals):
        fits = proposal.fits
        lesser = owner[fits.tracks] > n
        if n in doubles or not lesser.any():
            continue
        new_camera = ~np.isin(views.camera[fits.tracks], views.camera[proposal.members])
        likely = fits.cost + clock_costs(fits.offset_s) <= _LIKELY_COST
        piece = (fits.miss_deg <= _SAME_LINE_DEG) & (abs(fits.offset_s) <= _SAME_TIME_S)
        shared = Counter(owner[fits.tracks[lesser & (new_camera & likely | piece)]].tolist())
        doubles |= {m for m, count in shared.items() if 2 * count > len(proposals[m].members)}
    return [proposal for n, proposal in enumerate(proposals) if n not in doubles]


def _without_chance_pairs(
    proposals: list[_Proposal], views: Views
) -> tuple[list[_Proposal], list[int]]:
    """Among enough stray tracks, some two pass every check. The more strays, the more it takes."""
    stray = _owners([each for each in proposals if len(each.members) > 2], views) == _FREE
    kept, by_chance = [], []
    for proposal in proposals:
        rivals = np.count_nonzero(stray[proposal.near]) - 2
        if (
            len(proposal.members) > 2
            or rivals <= _FEW_RIVALS
            or proposal.pair_cost + math.log(rivals) <= _CHANCE_COST
            or views.manual[proposal.members].any()
        ):
            kept.append(proposal)
        else:
            by_chance += proposal.members.tolist()
    return kept, by_chance


def _share_out(proposals: list[_Proposal], views: Views) -> Array:
    """The path of each track: the best fits first, and one track of a camera to a path."""
    owner = [_FREE] * len(views.camera)
    if not proposals:
        return np.array(owner)
    tracks, paths, cost = _offers(proposals, views)
    order, seats = np.lexsort((tracks, cost)), set()
    columns = (each[order].tolist() for each in (tracks, paths, views.camera[tracks]))
    for track, path, camera in zip(*columns, strict=True):
        if owner[track] == _FREE and (path, camera) not in seats:
            owner[track] = path
            seats.add((path, camera))
    return np.array(owner)


def _offers(proposals: list[_Proposal], views: Views) -> tuple[Array, Array, Array]:
    """Each track that may join a path, that path, and the cost."""
    fits = Fits(*map(np.concatenate, zip(*(each.fits for each in proposals), strict=True)))
    paths = np.repeat(np.arange(len(proposals)), [len(each.fits.tracks) for each in proposals])
    near = fits.cost <= _LIKELY_COST
    tracks, paths = fits.tracks[near], paths[near]
    cost = with_clock_costs(
        *(fits.cost[near], fits.offset_s[near], views.camera[tracks], views.middle_s[tracks]),
        np.column_stack([tracks, paths]),
    )
    # The members of a pair are offered at the pair's cost, whatever that is.
    alone = np.array([len(each.members) == 2 for each in proposals])
    pair_cost = np.array([each.pair_cost for each in proposals]) + _UNCHECKED_COST
    owner = _owners(proposals, views)
    paired = np.flatnonzero((owner != _FREE) & alone[owner])
    fitting = (cost <= _LIKELY_COST) & ~(alone[paths] & (owner[tracks] == paths))
    cost += _UNCHECKED_COST * alone[paths]
    return (
        np.concatenate([tracks[fitting], paired]),
        np.concatenate([paths[fitting], owner[paired]]),
        np.concatenate([cost[fitting], pair_cost[owner[paired]]]),
    )
