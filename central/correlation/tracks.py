"""A track: all that one camera saw of one meteor, from one detection or from several joined."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.observation import Observation, ends_in_view
from schemas.records import Points
from sky.geodesy import Site
from sky.plate import Plate
from sky.pointing import Pointing
from sky.vectors import Array, cross, great_circle_pole, normalise, unit_vector


@dataclass(frozen=True, eq=False)
class Track:
    """Calibrated points in time order. Their frames count from `start_s`.

    `block_frames` is the frame at which the block of the last detection ends. A `fragment` is a
    lesser piece of a meteor that was reduced by hand, and `flagged` is a fireball by its station's
    word. An `imported` track has no pixels: it says itself whether its two ends were in view.
    """

    detections: tuple[str, ...]
    camera: str
    plate: Plate
    start_s: float
    fps: float
    block_frames: int
    points: Points
    manual: bool = False
    fragment: bool = False
    flagged: bool = False
    imported: tuple[bool | None, bool | None] | None = None

    @cached_property
    def unix_s(self) -> Array:
        return np.asarray(self.start_s + self.points.frame / self.fps)

    @property
    def begin_s(self) -> float:
        return float(self.unix_s[0])

    @property
    def end_s(self) -> float:
        return float(self.unix_s[-1])

    @property
    def duration_s(self) -> float:
        return self.end_s - self.begin_s

    @cached_property
    def directions(self) -> Array:
        return unit_vector(self.points.ra_deg, self.points.dec_deg)

    @cached_property
    def pole(self) -> Array:
        return great_circle_pole(self.directions)

    def angles_along_rad(self, directions: Array) -> Array:
        """How far directions lie ahead of the first point, along this track's great circle."""
        ahead = cross(self.pole, self.directions[0])
        return np.asarray(np.arctan2(directions @ ahead, directions @ self.directions[0]))

    def on_circle(self, directions: Array) -> Array:
        """The nearest directions on this track's great circle."""
        return normalise(directions - np.outer(directions @ self.pole, self.pole))

    def observation(self) -> Observation:
        points = self.points
        site, size = self.plate.site, self.plate.size
        in_view = self.imported or ends_in_view(points.frame, points.x_px, points.y_px, size)
        return Observation(self.camera, site, self.unix_s, self.directions, points.mag, *in_view)


def whole_sky(site: Site) -> Plate:
    """In place of an unknown plate: a field that overlaps every other."""
    return Plate(site, 1, 1, 1 / 360, Pointing(0.0, 0.0, 0.0, 0.0, 0.0))


def detection_ids(tracks: Sequence[Track]) -> list[str]:
    return sorted(detection for track in tracks for detection in track.detections)
