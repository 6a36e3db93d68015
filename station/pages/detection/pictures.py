"""A detection's picture, its close-up, and its clip."""

import math
from contextlib import suppress
from dataclasses import dataclass

import cv2
import numpy as np

from archive.store import Archive
from archive.web.site import File, Request
from schemas.errors import MeteornetError
from schemas.records import Block, Detection, Points
from sky.vectors import Array
from station.pages.detection.finding import named
from station.pages.pictures import four_frames, jpeg, levels
from station.pages.sightings import reading
from station.reduction.reel import Reel
from station.view import View

MOST_FRAMES = 120
_THUMBNAIL_PX, _FRAME_PX = (320, 180), (480, 270)
_LEAD_FRAMES, _COLUMNS = 6, 8
_LEAST_WIDTH_PX, _MARGIN = 160, 1.4


@dataclass(frozen=True)
class Clip:
    """The frames lie in rows on one sheet. `times_s` count from the detection's first frame."""

    frames: list[int]
    times_s: list[float]
    step_s: float
    columns: int = _COLUMNS
    size_px: tuple[int, int] = _FRAME_PX


def reel_of(archive: Archive, block: Block) -> Reel:
    """Raises a MeteornetError that says why, if the block's FF file cannot be shown."""
    reel = Reel(archive, View(archive.settings.camera), block)
    reel.files(block.id)
    return reel


def plan_clip(reel: Reel, detection: Detection) -> Clip:
    """A long track is shown in every second frame, or fewer."""
    first, last = int(detection.points.frame.min()), int(detection.points.frame.max())
    start = max(first - _LEAD_FRAMES, min(reel.offsets.values()))
    end = max(offset + reel.blocks[name].frames for name, offset in reel.offsets.items())
    held = [n for n in range(start, min(last + _LEAD_FRAMES + 1, end)) if reel.locate(n)] or [0]
    stride, fps = math.ceil(len(held) / MOST_FRAMES), reel.home.fps
    frames = held[::stride]
    return Clip(frames, [round((each - first) / fps, 3) for each in frames], stride / fps)


def picture(request: Request) -> File:
    with reading(request.folder) as archive:
        image = four_frames(archive, named(archive, request)[0].id).max_pixel
    return jpeg(cv2.LUT(image, levels(image)))


def thumbnail(request: Request) -> File:
    """With the block's revision as `v` in its address, a browser may keep it."""
    with reading(request.folder) as archive:
        block, detection = named(archive, request)
        ff = four_frames(archive, block.id)
    box, frames = _close_up(detection.points, ff.max_pixel), detection.points.frame
    # Only its own frames, or another meteor of the block could outshine it.
    during = abs(ff.max_frame[box] - (frames.min() + frames.max()) / 2) < np.ptp(frames) / 2 + 3
    part = np.where(during, ff.max_pixel[box], ff.ave_pixel[box])
    return jpeg(_fitted(cv2.LUT(part, levels(part)), _THUMBNAIL_PX), lasting="v" in request.query)


def clip(request: Request) -> File:
    (width, height), columns = _FRAME_PX, _COLUMNS
    with reading(request.folder) as archive:
        block, detection = named(archive, request)
        reel = reel_of(archive, block)
        frames, ff = plan_clip(reel, detection).frames, reel.files(block.id)[0]
        box = _close_up(detection.points, ff.max_pixel)
        table = levels(np.vstack([ff.ave_pixel[box], ff.max_pixel[box]]))
        sheet = np.zeros((math.ceil(len(frames) / columns) * height, columns * width), np.uint8)
        for index, frame in enumerate(frames):
            top, left = index // columns * height, index % columns * width
            # The frames of a neighbour's damaged file stay black.
            with suppress(MeteornetError):
                part = reel.image(*reel.locate(frame) or (block.id, frame))[box]
                sheet[top : top + height, left : left + width] = _fitted(table[part], _FRAME_PX)
    return jpeg(sheet)


def _close_up(points: Points, image: Array) -> tuple[slice, slice]:
    """The rows and columns about a track, at 16:9 where the picture allows."""
    width_px = max(
        _MARGIN * max(np.ptp(points.x_px), np.ptp(points.y_px) * 16 / 9), _LEAST_WIDTH_PX
    )

    def span(places_px: Array, wanted_px: float, whole_px: int) -> slice:
        size_px = min(round(wanted_px), whole_px)
        start_px = round((places_px.min() + places_px.max() - size_px) / 2)
        start_px = min(max(start_px, 0), whole_px - size_px)
        return slice(start_px, start_px + size_px)

    rows, columns = image.shape
    return span(points.y_px, width_px * 9 / 16, rows), span(points.x_px, width_px, columns)


def _fitted(image: Array, size_px: tuple[int, int]) -> Array:
    """Scaled to fit, on black."""
    scale = min(size_px[0] / image.shape[1], size_px[1] / image.shape[0])
    if scale < 0.6:
        # Thickened first, or a thin track would be averaged away.
        image = cv2.dilate(image, np.ones((2, 2), np.uint8))
    width, height = (max(round(scale * side), 1) for side in image.shape[::-1])
    how = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    whole = np.zeros(size_px[::-1], np.uint8)
    left, top = (size_px[0] - width) // 2, (size_px[1] - height) // 2
    scaled = cv2.resize(image, (width, height), interpolation=how)
    whole[top : top + height, left : left + width] = scaled
    return whole
