"""A thumbnail redrawn so that it cannot place its camera.

Beside a known trajectory, a star gives a sight line, and the streak's length, slope and
foreshortening give a range and a bearing. So the streak is laid out against time, at one size.
"""

import cv2
import numpy as np

from schemas.records import Points
from sky.vectors import Array, normalise
from sync.thumbnails import LONGEST_SIDE_PX, thumbnail_window

SIZE_PX = 320, 80
_HALF_WIDTH_PX = 16
_FRAMES_BEYOND = 2
_MOST_COLUMNS = 80
_SAMPLES_PER_COLUMN = 8
_SMOOTHING_DEGREE = 3
_FAINTEST_WHITE = 20
_QUALITY = 80


def straightened(jpeg: bytes, points: Points, frame_px: tuple[int, int]) -> bytes | None:
    """Time runs to the right. None if the picture is not one of these points."""
    picture = cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_GRAYSCALE) if jpeg else None
    off_centre = abs(np.column_stack([points.x_px, points.y_px]) / frame_px - 0.5)
    points = points[(off_centre < 1).all(axis=1) & np.isfinite(points.frame)]
    if picture is None or len(np.unique(points.frame)) < 2:
        return None
    corner_px, window_px = thumbnail_window(points, frame_px)
    expected_px = window_px * min(LONGEST_SIDE_PX / window_px.max(), 1)
    if abs(expected_px - picture.shape[::-1]).max() > 1.5:
        return None
    columns = min(round(np.ptp(points.frame)) + 1 + 2 * _FRAMES_BEYOND, _MOST_COLUMNS)
    places_px = _beside_track(points, columns * _SAMPLES_PER_COLUMN) - corner_px
    places_px = (places_px + 0.5) * picture.shape[::-1] / window_px - 0.5
    strip = cv2.remap(picture, places_px.astype(np.float32), None, cv2.INTER_LINEAR)
    # A column for each frame, at most: finer grain would tell how many pixels a frame spans.
    strip = strip.reshape(len(strip), columns, -1).mean(axis=2)
    return _encoded(_without_stars(strip))


def _without_stars(strip: Array) -> Array:
    """A star is on one side of the track only, or if right on it, is passed in a frame or two."""
    lasting = cv2.morphologyEx(strip, cv2.MORPH_OPEN, np.ones((1, 3), np.uint8))
    return np.asarray(np.minimum(lasting, lasting[::-1]))


def _beside_track(points: Points, count: int) -> Array:
    """Pixel positions, with a row for each distance from the track and a column for each time."""
    first, last = points.frame.min() - _FRAMES_BEYOND, points.frame.max() + _FRAMES_BEYOND
    frames = np.linspace(first - 0.5, last + 0.5, count)
    degree = int(np.clip(len(np.unique(points.frame)) // 4, 1, _SMOOTHING_DEGREE))
    curves = [
        np.polynomial.Polynomial.fit(points.frame, v, degree) for v in (points.x_px, points.y_px)
    ]
    track = np.column_stack([curve(frames) for curve in curves])
    across = normalise(np.gradient(track, axis=0))[:, ::-1] * [-1, 1]
    offsets_px = np.arange(-_HALF_WIDTH_PX, _HALF_WIDTH_PX + 1)
    return np.asarray(track + offsets_px[:, None, None] * across)


def _encoded(strip: Array) -> bytes:
    strip = strip * 255 / max(strip.max(), _FAINTEST_WHITE)
    picture = cv2.resize(np.rint(strip).astype(np.uint8), SIZE_PX, interpolation=cv2.INTER_CUBIC)
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1].tobytes()
