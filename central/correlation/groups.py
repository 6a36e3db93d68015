"""Merging pairs into groups, the most convincing pairs first, so that no track is in two."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np

from central.correlation.geometry import Geometry
from central.correlation.pairs import Pair
from central.solver.line import length_along_m
from schemas.settings.correlation import CorrelationSettings
from sky.compiled import Triple, compiled, cross3, dot3, minus3, row, unit3
from sky.vectors import Array

# How far from a group's path a track may point: with a pair to vouch for it, and without.
_VOUCHED_DEG = 2.0
_UNVOUCHED_DEG = 0.5


@dataclass(eq=False)
class Group:
    """Tracks by their camera's number, and the pair that fixes their path best."""

    members: dict[int, int]
    path: Pair


def merge_pairs(
    pairs: list[Pair], tracks: Geometry, camera: Array, settings: CorrelationSettings
) -> list[Group]:
    merging = _Merging(tracks, camera.tolist(), settings)
    for pair in sorted(pairs):
        merging.take(pair)
    merging.attach_strays()
    return merging.groups()


class _Merging:
    def __init__(self, tracks: Geometry, camera: list[int], settings: CorrelationSettings) -> None:
        self.tracks, self.camera, self.settings = tracks, camera, settings
        self.group_of: dict[int, Group] = {}

    def groups(self) -> list[Group]:
        return sorted(set(self.group_of.values()), key=lambda group: group.path.a)

    def take(self, pair: Pair) -> None:
        first, second = (
            self.group_of.get(track) or Group({self.camera[track]: track}, pair)
            for track in (pair.a, pair.b)
        )
        if first is not second:
            if not first.members.keys().isdisjoint(second.members):
                return
            first, second = sorted((first, second), key=_authority, reverse=True)
            if len(first.members) > 1 and not self._agree(first, second):
                return
            first.members |= second.members
            self.group_of |= dict.fromkeys(first.members.values(), first)
        first.path = max(first.path, second.path, pair, key=_firmness)

    def _agree(self, group: Group, other: Group) -> bool:
        """Whether the other's tracks lie on the group's path, with a radiant like its own."""
        misses = [self._miss_deg(track, group) for track in other.members.values()]
        cosine = dot3(group.path.direction, other.path.direction)
        alike = cosine >= math.cos(math.radians(self.settings.merge_radiant_deg))
        return bool(np.median(misses) <= (_VOUCHED_DEG if alike else _UNVOUCHED_DEG))

    def attach_strays(self) -> None:
        """Add the tracks that are in no pair only because their own pairs barely converge."""
        middle_s = ((self.tracks.begin_s + self.tracks.end_s) / 2).tolist()
        groups, window_s = self.groups(), self.settings.window_s
        times_s = [middle_s[group.path.a] for group in groups]
        offers = [
            (self._miss_deg(track, groups[n]), track, n)
            for track, time_s in enumerate(middle_s)
            if track not in self.group_of
            for n in range(
                bisect_left(times_s, time_s - window_s), bisect_right(times_s, time_s + window_s)
            )
        ]
        for _, track, n in sorted(offer for offer in offers if offer[0] <= _UNVOUCHED_DEG):
            if track not in self.group_of and self.camera[track] not in groups[n].members:
                groups[n].members[self.camera[track]] = track
                self.group_of[track] = groups[n]

    def _miss_deg(self, track: int, group: Group) -> float:
        path, tracks = group.path, self.tracks
        miss_deg, from_m, to_m = _on_line(
            tracks.site_m, tracks.first, tracks.last, track, path.begin_m, path.direction
        )
        speed_m_s = (to_m - from_m) / (tracks.end_s[track] - tracks.begin_s[track])
        near = to_m > -path.length_m and from_m < 2 * path.length_m
        mismatch = abs(speed_m_s - path.speed_m_s) / max(speed_m_s, path.speed_m_s)
        return miss_deg if near and mismatch <= self.settings.speed_difference else math.inf


def _firmness(pair: Pair) -> float:
    return pair.convergence_sine * pair.length_m / (1 + pair.cost)


def _authority(group: Group) -> tuple[bool, float]:
    return len(group.members) > 1, _firmness(group.path)


@compiled
def _on_line(
    sites_m: Array, first: Array, last: Array, track: int, point_m: Triple, direction: Triple
) -> tuple[float, float, float]:
    """The angle by which a track's ends miss a line, and how far along it they lie."""
    site_m, begin, end = row(sites_m, track), row(first, track), row(last, track)
    offset_m = minus3(point_m, site_m)
    pole = unit3(cross3(offset_m, direction))
    miss = max(abs(dot3(begin, pole)), abs(dot3(end, pole)))
    behind = dot3(begin, cross3(direction, pole)) < 0
    from_m = length_along_m(site_m, begin, point_m, direction)
    to_m = length_along_m(site_m, end, point_m, direction)
    return math.inf if behind else math.degrees(miss), from_m, to_m
