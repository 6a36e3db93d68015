"""The real-time fireball detector (after Vida et al. 2016).

An FF file keeps one value of each pixel, too few for a meteor that lights it for many frames. So
every glint is followed and cut out of the raw frames, and kept if it moves as a meteor does.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from schemas.formats.fr import Cutout, Tracks
from schemas.records import BLOCK_FRAMES
from schemas.settings.capture import CaptureSettings
from sky.vectors import Array
from station.capture.glints import Glint, GlintFinder

_LEAD_FRAMES = 5
_TRIAL_FRAMES = 50
DECISION_FRAMES = _LEAD_FRAMES + _TRIAL_FRAMES + 1
"""No cut-out is kept later than this after its frame."""

_LOST_FRAMES, _DAZZLED_FRAMES = 5, 75
_MOST_TRACKS = 8
_FEWEST_POINTS, _SHORTEST_PX, _SLOWEST_PX = 4, 16.0, 0.8
_REACH_PX = 48.0
_SMALLEST_SIDE_PX, _LARGEST_SIDE_PX = 64, 256
_CUTOUT_OVERHEAD_BYTES = 24


@dataclass(eq=False)
class _Track:
    """`points` are frame, x and y. `cutouts` wait there until the track is `proven`."""

    number: int
    points: list[tuple[int, float, float]]
    width_px: float
    cutouts: list[Cutout] = field(default_factory=list)
    proven: bool = False
    last_lit: int = 0

    def position(self, frame: int) -> tuple[float, float]:
        """Carried on from the last few points."""
        recent = self.points[-8:]
        (first, x0, y0), (last, x1, y1) = recent[0], recent[-1]
        onward = (frame - last) / max(1, last - first)
        return x1 + (x1 - x0) * onward, y1 + (y1 - y0) * onward


class FireballDetector:
    """Frames are numbered on from block to block, 256 to each."""

    def __init__(self, width: int, height: int, settings: CaptureSettings) -> None:
        self._glints = GlintFinder(
            width, height, settings.fireball_sigmas, settings.fireball_levels
        )
        self._reach_px = _REACH_PX * max(1, width / 1280)
        self._most_bytes = settings.fireball_file_mb * 1e6
        self._ring = np.empty((_LEAD_FRAMES + 1, height, width), np.uint8)
        self._in_ring = [-1] * len(self._ring)
        self._tracks: list[_Track] = []
        self._numbers = count()
        self._kept: dict[int, dict[int, list[Cutout]]] = defaultdict(lambda: defaultdict(list))
        self._kept_bytes: dict[int, int] = defaultdict(int)

    def add(self, image: Array, frame: int) -> None:
        place = frame % len(self._ring)
        self._ring[place], self._in_ring[place] = image, frame
        self._glints.look(self._ring[place])
        self._tracks = [track for track in self._tracks if _is_alive(track, frame)]
        for track in sorted(self._tracks, key=lambda track: not track.proven):
            self._follow(track, frame)
        for _ in range(_MOST_TRACKS - len(self._tracks)):
            if self._glints.any and (glint := self._glints.brightest(self._reach_px)):
                self._begin(glint, frame)

    def take(self, first_frame: int) -> Tracks:
        """The cut-outs of the block that began with this frame."""
        self._kept_bytes.pop(first_frame, None)
        return list(self._kept.pop(first_frame, {}).values())

    def forget(self) -> None:
        """The next frame does not follow on from the last."""
        self._tracks, self._in_ring = [], [-1] * len(self._ring)
        self._glints.forget()

    def _begin(self, glint: Glint, frame: int) -> None:
        point = frame, glint.x, glint.y
        track = _Track(next(self._numbers), [point], glint.width_px, last_lit=frame)
        # Where it came from is not known yet, so the frames before are cut wide.
        for earlier in range(max(0, frame - _LEAD_FRAMES), frame + 1):
            self._cut(track, earlier, glint.x, glint.y, 2 * _SMALLEST_SIDE_PX)
        self._tracks.append(track)

    def _follow(self, track: _Track, frame: int) -> None:
        x, y = track.position(frame)
        side_px = _SMALLEST_SIDE_PX
        if glint := self._glints.near(x, y, min(self._reach_px + track.width_px, _LARGEST_SIDE_PX)):
            x, y, track.width_px, track.last_lit = glint.x, glint.y, glint.width_px, frame
            track.points.append((frame, x, y))
            track.proven = track.proven or _moves_as_a_meteor(np.array(track.points))
        if track.proven and self._glints.flash:
            side_px, track.last_lit = _LARGEST_SIDE_PX, frame
        self._cut(track, frame, x, y, max(side_px, 32 + 2 * track.width_px))
        if track.proven:
            for cutout in track.cutouts:
                self._keep(track.number, cutout)
            del track.cutouts[:], track.points[:-_TRIAL_FRAMES]

    def _cut(self, track: _Track, frame: int, x: float, y: float, side_px: float) -> None:
        """A square of even side, moved to lie inside the image, as RMS's viewers need."""
        place = frame % len(self._ring)
        if self._in_ring[place] != frame:
            return
        height, width = self._ring[place].shape
        half = int(min(side_px, _LARGEST_SIDE_PX, width, height)) // 2
        x, y = min(max(round(x), half), width - half), min(max(round(y), half), height - half)
        pixels = self._ring[place, y - half : y + half, x - half : x + half]
        track.cutouts.append(Cutout(frame, x, y, pixels.copy()))

    def _keep(self, track_number: int, cutout: Cutout) -> None:
        """When a file is three quarters full, only the middle of each cut-out goes in."""
        slot = cutout.frame % BLOCK_FRAMES
        block, pixels = cutout.frame - slot, cutout.pixels
        rim = (len(pixels) - _SMALLEST_SIDE_PX) // 2
        if rim > 0 and self._kept_bytes[block] > 0.75 * self._most_bytes:
            pixels = pixels[rim:-rim, rim:-rim].copy()
        size_bytes = pixels.size + _CUTOUT_OVERHEAD_BYTES
        if self._kept_bytes[block] + size_bytes <= self._most_bytes:
            self._kept_bytes[block] += size_bytes
            self._kept[block][track_number].append(replace(cutout, frame=slot, pixels=pixels))


def _is_alive(track: _Track, frame: int) -> bool:
    if frame - track.last_lit > _LOST_FRAMES:
        return False
    if track.proven:
        return frame - track.points[-1][0] <= _DAZZLED_FRAMES
    return frame - track.points[0][0] <= _TRIAL_FRAMES


def _moves_as_a_meteor(points: Array) -> bool:
    """Far enough, along a straight line, at a steady speed, and seen in most frames."""
    frames, places = points[:, 0] - points[:, 0].mean(), points[:, 1:] - points[:, 1:].mean(axis=0)
    duration = frames[-1] - frames[0]
    if len(points) < max(_FEWEST_POINTS, 0.6 * duration):
        return False
    velocity = frames @ places / (frames @ frames)
    length_px = math.hypot(*velocity) * duration
    scatter_px = math.sqrt(np.sum((places - np.outer(frames, velocity)) ** 2) / (len(points) - 2))
    far_enough = length_px >= max(_SHORTEST_PX, _SLOWEST_PX * duration)
    return bool(far_enough and scatter_px <= min(length_px / 12, 3 + length_px / 40))
