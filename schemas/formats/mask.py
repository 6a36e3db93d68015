"""Masks and flat fields: grey pictures of the camera's size, as BMP or PNG."""

from pathlib import Path

import cv2
import numpy as np

from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.formats.picture_size import picture_size
from schemas.limits import LARGEST_IMAGE_BYTES, check_image_size, read_bytes
from sky.vectors import Array


def read_picture(path: Path, size: tuple[int, int]) -> Array:
    """The first channel, as [y, x], of a picture that must be of this width and height."""
    picture = decode_picture(path, cv2.IMREAD_UNCHANGED)
    height, width = picture.shape[:2]
    if (width, height) != size:
        cause = f"it has {width} x {height} pixels, and the camera {size[0]} x {size[1]}"
        raise FileError(path, f"{cause}; make it again at that size")
    return picture if picture.ndim == 2 else np.ascontiguousarray(picture[..., 0])


def decode_picture(path: Path, flags: int) -> Array:
    """Its size is checked first, since a small file can hold a huge picture."""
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


def write_picture(path: Path, picture: Array) -> None:
    """In the format of the path's suffix."""
    write_file(path, cv2.imencode(path.suffix, picture)[1].tobytes())


def read_mask(path: Path, size: tuple[int, int]) -> Array:
    """True where the sky is to be used. Only pure black hides it."""
    return read_picture(path, size) > 0


def write_mask(path: Path, usable: Array) -> None:
    write_picture(path, np.where(usable, 255, 0).astype(np.uint8))
