"""A small picture of a meteor, fit to be shown in public."""

import cv2
import numpy as np
from numpy.typing import NDArray

from schemas.formats.ff import FourFrames
from schemas.records import Points

LONGEST_SIDE_PX = 320
_MARGIN_PX = 32
_FAINTEST_WHITE = 20
_QUALITY = 80


def thumbnail(ff: FourFrames, points: Points) -> bytes:
    """A grey JPEG of the light that came and went beside the track.

    Taking away the mean removes all that stands still, such as roofs and lamps. A fireball lights
    those up, so the picture also fades to black away from the track.
    """
    track, (corner, size_px) = _track(points, ff.size), thumbnail_window(points, ff.size)
    right, bottom = corner + size_px
    window = np.s_[corner[1] : bottom, corner[0] : right]
    light = ff.max_pixel[window].astype(np.float32) - ff.ave_pixel[window]
    light = np.maximum(light - np.median(light), 0) * _nearness(light.shape, track - corner)
    picture = np.rint(255 * (light / max(light.max(), _FAINTEST_WHITE)) ** 0.8).astype(np.uint8)
    if (scale := LONGEST_SIDE_PX / max(picture.shape)) < 1:
        size = [max(1, round(side * scale)) for side in picture.shape[::-1]]
        picture = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1].tobytes()


def thumbnail_window(points: Points, frame_px: tuple[int, int]) -> tuple[NDArray[np.int_], ...]:
    """The corner and size of the part of the frame that a thumbnail shows."""
    track = _track(points, frame_px)
    corner = np.maximum(track.min(axis=0) - _MARGIN_PX, 0)
    return corner, np.minimum(track.max(axis=0) + _MARGIN_PX, frame_px) - corner


def _track(points: Points, frame_px: tuple[int, int]) -> NDArray[np.int32]:
    track = np.column_stack([points.x_px, points.y_px])
    return np.asarray(np.clip(track, 0, np.subtract(frame_px, 1)), np.int32)


def _nearness(shape: tuple[int, ...], track: NDArray[np.int32]) -> NDArray[np.float32]:
    """1 within half the margin of the track, and 0 from the margin on."""
    apart = np.ones(shape, np.uint8)
    cv2.polylines(apart, [np.vstack([track[:1], track]).astype(np.int32)], False, (0,))
    distance_px = cv2.distanceTransform(apart, cv2.DIST_L2, 3)
    return np.asarray(np.clip(2 - 2 * distance_px / _MARGIN_PX, 0, 1))
