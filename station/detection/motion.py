"""The motion of a few points across the picture, and whether two runs of points are one object."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from schemas.records import Points
from sky.vectors import Array

_LOCAL_POINTS = 12


@dataclass(frozen=True)
class Motion:
    """Steady motion. Places are complex numbers, x + iy, in pixels; `velocity` is per frame."""

    frame: float
    place: complex
    velocity: complex

    @classmethod
    def fit(cls, frames: Array, places: Array) -> Self:
        frame, place = frames.mean(), places.mean()
        since = frames - frame
        return cls(frame, place, since @ (places - place) / max(since @ since, 1e-9))

    @classmethod
    def of(cls, points: Points) -> Self:
        return cls.fit(points.frame, places_of(points))

    @property
    def speed_px(self) -> float:
        return abs(self.velocity)

    @property
    def heading(self) -> complex:
        return self.velocity / self.speed_px if self.speed_px else 1

    def offsets(self, frames: Array, places: Array) -> Array:
        """How far places are ahead of the motion (real part) and to its side (imaginary part)."""
        expected = self.place + self.velocity * (frames - self.frame)
        return np.asarray((places - expected) / self.heading)


def places_of(points: Points) -> Array:
    return np.asarray(points.x_px + 1j * points.y_px)


def frame_count(points: Points) -> int:
    """Interlaced video has two points in a frame."""
    return len(np.unique(np.floor(points.frame)))


def blur_px(points: Points) -> float:
    """The radius of the largest saturated patch: centroids are unsure by a share of it."""
    return float(np.sqrt(points.saturated_px.max() / np.pi))


def carries_on(first: Points, second: Points) -> bool:
    """Whether `second` lies where and when the object of `first` would come next."""
    tail, head = first[-_LOCAL_POINTS:], second[:_LOCAL_POINTS]
    gap = head.frame[0] - tail.frame[-1]
    known, other = (tail, head[:4]) if len(tail) >= len(head) else (head, tail[-4:])
    if gap <= 0 or len(known) < 2:
        return False
    motion = Motion.of(known)
    offsets = motion.offsets(other.frame, places_of(other))
    slack_px = 1.5 + max(blur_px(tail), blur_px(head)) + 0.4 * (gap + len(other)) / len(known)
    way_px = motion.speed_px * (gap + len(other) / 2)
    return bool(
        np.median(abs(offsets.imag)) < slack_px + 0.04 * way_px
        and np.median(abs(offsets.real)) < slack_px + 0.1 * way_px + 0.3 * motion.speed_px
    )


def joined(first: Points, second: Points) -> Points:
    return Points.from_rows(np.vstack([first.rows(), second.rows()]))
