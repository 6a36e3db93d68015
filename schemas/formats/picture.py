"""Decoding a picture file of any usual kind."""

from pathlib import Path

import cv2
import numpy as np

from schemas.errors import blaming
from schemas.formats.picture_size import picture_size
from schemas.limits import LARGEST_IMAGE_BYTES, check_image_size, read_bytes
from sky.vectors import Array


def decode_picture(path: Path, flags: int) -> Array:
    """`flags` are OpenCV's. The size is checked first: a small file can hold a huge picture."""
    with blaming(path):
        data = read_bytes(path, LARGEST_IMAGE_BYTES)
        if size := picture_size(data):
            check_image_size(*size)
            if (picture := _decode(data, flags)) is not None:
                return picture
        raise ValueError("it is cut short or is not a picture; save it again as BMP or PNG")


def _decode(data: bytes, flags: int) -> Array | None:
    # OpenCV would print its own account of a damaged file.
    level = cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    try:
        return cv2.imdecode(np.frombuffer(data, np.uint8), flags)
    except cv2.error:
        return None
    finally:
        cv2.utils.logging.setLogLevel(level)
