"""From chains to tracks: one for each object, however many chains it left."""

from collections.abc import Iterable

import numpy as np

from schemas.records import Points
from sky.compiled import compiled
from sky.vectors import Array
from station.detection.blobs import FRAME, X, Y
from station.detection.following import Track
from station.detection.motion import Motion, blur_px, carries_on, joined, places_of

_LONGEST_GAP_S = 2.0
_LONGEST_TURN_FRAMES = 15
_WAKE_FRAMES = 25
# The lens and perspective change the course and pace of level flight by so much.
_COURSE_DEG, _PACE = 5.0, 1.4


def is_tracked(blobs: Array, tracks: Iterable[Track]) -> bool:
    """Whether most of these blobs are one of the tracks, or its wake or glare."""
    some = blobs[:: len(blobs) // 16 + 1]
    return any(in_light_of(track.points, some, _WAKE_FRAMES).mean() > 0.5 for track in tracks)


def in_light_of(points: Points, blobs: Array, later_frames: int = 1) -> Array:
    """Which blobs lie on a track, from when it begins until `later_frames` after its end."""
    frames = blobs[:, FRAME]
    lit = (frames > points.frame[0] - 2) & (frames < points.frame[-1] + later_frames)
    if lit.any():
        reach_px = 4 + 0.6 * Motion.of(points).speed_px + 4 * np.sqrt(points.saturated_px)
        lit[lit] = _near_any(blobs[lit], points.x_px, points.y_px, reach_px)
    return np.asarray(lit)


@compiled
def _near_any(blobs: Array, x_px: Array, y_px: Array, reach_px: Array) -> Array:
    near = np.zeros(len(blobs), np.bool_)
    for n in range(len(blobs)):
        for m in range(len(x_px)):
            apart_px2 = (blobs[n, X] - x_px[m]) ** 2 + (blobs[n, Y] - y_px[m]) ** 2
            near[n] |= apart_px2 < reach_px[m] ** 2
    return near


def is_part(piece: Points, whole: Points) -> bool:
    """Whether `piece` is where `whole` is, at the same time."""
    expected = np.interp(piece.frame, whole.frame, places_of(whole))
    return bool(np.median(abs(places_of(piece) - expected)) < 4 + blur_px(whole))


def one_flight(one: Points, other: Points) -> Points | None:
    """The points of both, if one follows the other and each keeps to the course between them."""
    first, second = sorted((one, other), key=lambda each: each.frame[0])
    before, after = Motion.of(first), Motion.of(second)
    if second.frame[0] <= first.frame[-1] or after.place == before.place:
        return None
    course = (after.place - before.place) / (after.frame - before.frame)
    for ratio in (before.velocity / course, after.velocity / course):
        if abs(np.angle(ratio, deg=True)) > _COURSE_DEG or not 1 / _PACE < abs(ratio) < _PACE:
            return None
    return joined(first, second)


def touches(one: Points, other: Points) -> bool:
    """Whether two tracks come within a few frames' flight of each other, at about one time."""
    frames = abs(one.frame[:, None] - other.frame)
    apart_px = abs(places_of(one)[:, None] - places_of(other))
    return bool(((frames < 6) & (apart_px < 8 + 1.5 * Motion.of(one).speed_px * frames)).any())


def mended(tracks: list[Track], fps: float) -> list[Track]:
    """Join the pieces of an object that passed behind cloud, or faded for a while."""
    whole: list[Track] = []
    for track in sorted(tracks, key=lambda each: each.points.frame[0]):
        for n, earlier in enumerate(whole):
            later = track.points[track.points.frame > earlier.points.frame[-1] + 0.25]
            if (
                len(later) > len(track.points) / 2
                and later.frame[0] - earlier.points.frame[-1] < _LONGEST_GAP_S * fps
                and (carries_on(earlier.points, later) or _turns_into(earlier.points, later))
            ):
                width_px = min(earlier.width_px, track.width_px)
                peak_intensity = max(earlier.peak_intensity, track.peak_intensity)
                whole[n] = Track(joined(earlier.points, later), width_px, peak_intensity)
                break
        else:
            whole.append(track)
    return whole


def _turns_into(first: Points, second: Points) -> bool:
    """Whether one takes up where the other stops, as bright and as fast, in any direction."""
    gap = second.frame[0] - first.frame[-1]
    slower, faster = sorted(Motion.of(end).speed_px for end in (first[-5:], second[:5]))
    fainter, brighter = sorted(np.median(each.intensity) for each in (first, second))
    apart_px = abs(places_of(second)[0] - places_of(first)[-1])
    alike = faster < 2 * slower + 3 and brighter < 3 * fainter
    return bool(alike and gap <= _LONGEST_TURN_FRAMES and apart_px < 1.3 * faster * gap + 5)
