"""One track per camera and meteor: pieces from successive blocks joined, and copies dropped."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from central.correlation.tracks import Track
from schemas.records import FRAGMENT, Points
from sky.vectors import Array, separation_deg

# A block's start is timed by the computer as frames arrive, so it may be this far off.
_JITTER_S = 0.35
# A detector can miss this many frames of a meteor on both sides of a block's edge together.
_MOST_MISSING_FRAMES = 10
_SAME_PATH_DEG = 0.3
_LOCAL_POINTS = 8
# Glare can hide a fireball from the detector for this long, and so break it into pieces.
_LONGEST_GLARE_S = 3.0


def one_per_meteor(tracks: Iterable[Track]) -> tuple[list[Track], dict[str, str]]:
    """The tracks that remain, and the reason for each detection that was dropped as a copy."""
    by_camera = defaultdict(list)
    for track in sorted(tracks, key=lambda track: (track.start_s, track.detections)):
        by_camera[track.camera].append(track)
    kept: list[Track] = []
    reasons: dict[str, str] = {}
    for own in by_camera.values():
        fragments = [track for track in own if track.fragment]
        whole = _without_copies(_joined([track for track in own if not track.fragment]), reasons)
        kept += _without_pieces(whole, fragments, reasons)
    return kept, reasons


def _joined(tracks: list[Track]) -> list[Track]:
    done: list[Track] = []
    recent: list[Track] = []
    for track in tracks:
        horizon_s = track.start_s - _JITTER_S - _MOST_MISSING_FRAMES / track.fps
        done += [earlier for earlier in recent if earlier.end_s < horizon_s]
        recent = [earlier for earlier in recent if earlier.end_s >= horizon_s]
        for n, earlier in enumerate(recent):
            if whole := _join(earlier, track):
                recent[n] = whole
                break
        else:
            recent.append(track)
    return sorted(done + recent, key=lambda track: track.begin_s)


def _join(first: Track, second: Track) -> Track | None:
    """One track, if the second carries on across the edge of a block where the first stops."""
    block_end_s = first.start_s + first.block_frames / first.fps
    if first.imported or first.manual != second.manual:
        return None
    if abs(second.start_s - block_end_s) > _JITTER_S:
        return None
    longer = max(first, second, key=lambda track: len(track.points))
    before, after = first.directions[-_LOCAL_POINTS:], second.directions[:_LOCAL_POINTS]
    if len(longer.points) < 3 or not _on_path(np.array([before[-1], after[0]]), longer):
        return None
    angles_rad = longer.angles_along_rad(before), longer.angles_along_rad(after)
    frames = first.points.frame[-_LOCAL_POINTS:], second.points.frame[:_LOCAL_POINTS]
    rates = [
        (a[-1] - a[0]) / (f[-1] - f[0])
        for a, f in zip(angles_rad, frames, strict=True)
        if len(f) > 2
    ]
    if not 0 < max(rates) / 2 < min(rates):
        return None
    # The motion, unlike the blocks' times, tells how many frames lie between the two starts.
    rate = np.mean(rates)
    shift = np.mean(frames[0] - angles_rad[0] / rate) - np.mean(frames[1] - angles_rad[1] / rate)
    lost_frames = round(float(shift) - first.block_frames)
    if not -2 <= lost_frames <= _MOST_MISSING_FRAMES:
        return None
    shift = first.block_frames + (lost_frames if lost_frames > 1 else 0)
    moved = replace(second.points, frame=second.points.frame + shift)
    moved = moved[moved.frame > first.points.frame[-1]]
    return replace(
        first,
        detections=first.detections + second.detections,
        block_frames=shift + second.block_frames,
        points=Points.from_rows(np.vstack([first.points.rows(), moved.rows()])),
    )


def _on_path(directions: Array, track: Track) -> bool:
    return bool(separation_deg(directions, track.on_circle(directions)).max() < _SAME_PATH_DEG)


def _without_copies(tracks: list[Track], reasons: dict[str, str]) -> list[Track]:
    """Of two tracks of one object, a manual reduction stays, or else the longer."""
    dropped = set()
    for n, track in enumerate(tracks):
        for later in range(n + 1, len(tracks)):
            if tracks[later].begin_s > track.end_s:
                break
            best, copy = sorted((track, tracks[later]), key=_merit, reverse=True)
            if _coincide(best, copy):
                dropped.add(copy)
                how = "reduced by hand as" if best.manual else "the same object as"
                reasons |= dict.fromkeys(copy.detections, f"a copy: {how} {best.detections[0]}")
    return [track for track in tracks if track not in dropped]


def _without_pieces(
    tracks: list[Track], fragments: list[Track], reasons: dict[str, str]
) -> list[Track]:
    """A reduction also stands for what the detector saw of its fragments, or before or after it."""
    by_hand = [track for track in tracks if track.manual] + fragments
    kept = []
    for track in tracks:
        whole = None if track.manual else next((m for m in by_hand if _is_piece(track, m)), None)
        if whole:
            reason = f"a copy: reduced by hand as {whole.detections[0]}"
            reasons |= dict.fromkeys(track.detections, reason)
        else:
            kept.append(track)
    reasons |= {track.detections[0]: f"a fragment: {FRAGMENT}" for track in fragments}
    return kept


def _is_piece(track: Track, manual: Track) -> bool:
    """Whether the track is about where the manual one would be, if that were drawn out."""
    gap_s = max(track.begin_s - manual.end_s, manual.begin_s - track.end_s)
    if gap_s > _LONGEST_GLARE_S or len(manual.points) < 2:
        return False
    own_deg = np.degrees(manual.angles_along_rad(manual.directions))
    rate_deg_s = own_deg[-1] / (manual.end_s - manual.begin_s)
    beyond_deg = rate_deg_s * (track.unix_s - track.unix_s.clip(manual.begin_s, manual.end_s))
    expected_deg = np.interp(track.unix_s, manual.unix_s, own_deg) + beyond_deg
    ahead_deg = np.degrees(manual.angles_along_rad(track.directions)) - expected_deg
    aside_deg = separation_deg(track.directions, manual.on_circle(track.directions))
    # Perspective and drag change the rate by much, and the heading hardly at all.
    slack_deg = _SAME_PATH_DEG + 2 * abs(rate_deg_s) / manual.fps + 0.6 * abs(beyond_deg)
    near = (abs(ahead_deg) < slack_deg) & (aside_deg < _SAME_PATH_DEG + 0.03 * abs(beyond_deg))
    return bool(near.mean() > 0.5)


def _merit(track: Track) -> tuple[bool, int]:
    return track.manual, len(track.points)


def _coincide(best: Track, other: Track) -> bool:
    """Whether `other` is at the same place at the same time, to within a few frames."""
    nearest = abs(best.unix_s - other.unix_s[:, None]).argmin(axis=1)
    during = abs(best.unix_s[nearest] - other.unix_s) < 1 / best.fps
    if not during.any():
        return False
    frames = max(best.points.frame[-1] - best.points.frame[0], 1)
    per_frame_deg = separation_deg(best.directions[0], best.directions[-1]) / frames
    apart_deg = separation_deg(best.directions[nearest], other.directions)[during]
    return bool(np.median(apart_deg) < _SAME_PATH_DEG + 2 * per_frame_deg)
