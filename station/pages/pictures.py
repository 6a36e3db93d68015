"""A block's pictures, for a page."""

import cv2
import numpy as np

from archive.images import image_path
from archive.store import Archive
from archive.web.site import File, NotFoundError
from schemas.formats.ff import FourFrames, read_ff
from schemas.records import Block
from sky.vectors import Array


def block_named(archive: Archive, block_id: str) -> Block:
    block = archive.block(block_id)
    if block is None:
        raise NotFoundError(f"this station has no block {block_id}")
    return block


def four_frames(archive: Archive, block_id: str) -> FourFrames:
    path = image_path(archive, block_named(archive, block_id).id)
    if path is None or not path.exists():
        raise NotFoundError(f"the station does not hold the FF file of {block_id}")
    return read_ff(path)


def png(image: Array) -> File:
    return File(cv2.imencode(".png", image)[1].tobytes(), "image/png")


def jpeg(image: Array, lasting: bool = False) -> File:
    content = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 88])[1].tobytes()
    return File(content, "image/jpeg", lasting=lasting)


def levels(image: Array) -> Array:
    """A table for `cv2.LUT` that makes this picture's sky dark and its faint light plain."""
    black = min(0.85 * float(np.percentile(image[::4, ::4], 30)), 150.0)
    white = max(float(image.max()), black + 60)
    share = np.clip((np.arange(256) - black) / (white - black), 0, 1)
    return np.asarray(255 * share**0.8, np.uint8)
