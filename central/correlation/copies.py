"""Imported tracks that repeat what the network already has from the same camera."""

import numpy as np

from central.correlation.tracks import Track
from central.imports.codes import plain_name
from sky.geodesy import site_position_m
from sky.vectors import Array, length, separation_deg

_SAME_PATH_DEG = 0.3
# Two cameras on one roof measure a meteor differently, by far more than this.
_SAME_MEASUREMENT_DEG = 2 / 3600
# A file may give a displaced position, as we do.
_SAME_SITE_M = 3000.0
_MUCH_LONGER = 1.5
_SAMPLES = 50


def without_imported_copies(
    tracks: list[Track], window_s: float
) -> tuple[list[Track], dict[str, str]]:
    """A station's own track stays, unless the imported one shows much more of the meteor."""
    reasons: dict[str, str] = {}
    for track in sorted((t for t in tracks if t.imported), key=lambda t: t.detections):
        twins = [
            other
            for other in tracks
            if other.camera != track.camera
            and other.begin_s - window_s <= track.end_s
            and track.begin_s - window_s <= other.end_s
            and other.detections[0] not in reasons
            and _is_copy(track, other)
        ]
        if not twins:
            continue
        best = max(twins, key=lambda twin: (twin.duration_s, twin.detections))
        if track.duration_s > _MUCH_LONGER * best.duration_s:
            best, copies = track, twins
        else:
            copies = [track]
        for copy in copies:
            reason = f"a copy: the same object as {best.detections[0]}"
            reasons |= dict.fromkeys(copy.detections, reason)
    return [track for track in tracks if track.detections[0] not in reasons], reasons


def same_path(a: Array, b: Array) -> bool:
    """Whether most of the shorter of two tracks, given as directions, lies along the longer."""
    short, long = sorted((a, b), key=lambda each: float(separation_deg(each[0], each[-1])))
    step_deg = separation_deg(long[0], long[-1]) / max(len(long) - 1, 1)
    return bool(_apart_deg(short, long) < _SAME_PATH_DEG + step_deg / 2)


def _is_copy(a: Track, b: Track) -> bool:
    if length(site_position_m(a.plate.site) - site_position_m(b.plate.site)) > _SAME_SITE_M:
        return False
    if plain_name(a.camera) == plain_name(b.camera):
        return same_path(a.directions, b.directions)
    return _apart_deg(*sorted((a.directions, b.directions), key=len)) < _SAME_MEASUREMENT_DEG


def _apart_deg(points: Array, track: Array) -> float:
    """The median distance of the points from the nearest of the track's."""
    some = points[:: len(points) // _SAMPLES + 1]
    return float(np.median(separation_deg(some, track[(some @ track.T).argmax(axis=1)])))
