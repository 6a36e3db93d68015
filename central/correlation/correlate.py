"""From the detections of many cameras to groups that each saw one meteor."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from central.correlation.copies import without_imported_copies
from central.correlation.fireballs import gather_fireballs
from central.correlation.geometry import views_of
from central.correlation.groups import find_groups
from central.correlation.index import index_of
from central.correlation.joining import one_per_meteor
from central.correlation.pairs import CHANCE, REASONS, Limits, find_pairs
from central.correlation.tracks import Track, detection_ids
from central.solver.rejection import FEWEST_POINTS
from schemas.settings.correlation import CorrelationSettings
from sky.vectors import Array


@dataclass(frozen=True)
class Correlation:
    """Every detection is in one of the `groups` or has one of the `reasons`."""

    groups: list[list[Track]]
    reasons: dict[str, str]


def correlate(detections: Iterable[Track], settings: CorrelationSettings) -> Correlation:
    whole, reasons = one_per_meteor(detections)
    whole, copies = without_imported_copies(whole, settings.window_s)
    reasons |= copies
    tracks = []
    for track in sorted(whole, key=lambda track: (track.begin_s + track.end_s, track.detections)):
        if len(track.points) >= FEWEST_POINTS:
            tracks.append(track)
        else:
            reason = f"too short: {len(track.points)} points, and {FEWEST_POINTS} are needed"
            reasons |= dict.fromkeys(track.detections, reason)
    if not tracks:
        return Correlation([], reasons)

    views, limits = views_of(tracks, settings), Limits.of(settings)
    index = index_of(views)
    pairs = find_pairs(views, index, limits, Limits.for_fireballs(settings))
    found, by_chance = find_groups(pairs, views, index, limits)
    lone = dict(enumerate(pairs.reached.tolist())) | dict.fromkeys(by_chance, CHANCE)
    groups = []
    for numbers in gather_fireballs(found, views, limits):
        members = [tracks[n] for n in numbers]
        angle_deg = _largest_angle_deg(views.poles(numbers))
        # A fireball that fails the cuts is reviewed, so it is worth solving at any angle.
        if angle_deg >= settings.convergence_deg or views.fireball[numbers].any():
            groups.append(members)
        else:
            reason = f"convergence: the cameras' planes meet at only {angle_deg:.1f} deg"
            reasons |= dict.fromkeys(detection_ids(members), reason)
        for n in numbers:
            del lone[n]
    for n, check in lone.items():
        reasons |= dict.fromkeys(tracks[n].detections, REASONS[check])
    return Correlation(groups, reasons)


def _largest_angle_deg(poles: Array) -> float:
    return float(np.degrees(np.arccos(min(abs(poles @ poles.T).min(), 1.0))))
