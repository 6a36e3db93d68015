"""Masks and flat fields: grey pictures of the camera's size, as BMP or PNG."""

from pathlib import Path

import cv2
import numpy as np

from schemas.errors import FileError
from schemas.files import write_file
from schemas.formats.picture import decode_picture
from sky.vectors import Array


def read_picture(path: Path, size: tuple[int, int]) -> Array:
    """The first channel, as [y, x], of a picture that must be of this width and height."""
    picture = decode_picture(path, cv2.IMREAD_UNCHANGED)
    height, width = picture.shape[:2]
    if (width, height) != size:
        cause = f"it has {width} x {height} pixels, and the camera {size[0]} x {size[1]}"
        raise FileError(path, f"{cause}; make it again at that size")
    return picture if picture.ndim == 2 else np.ascontiguousarray(picture[..., 0])


def write_picture(path: Path, picture: Array) -> None:
    """In the format of the path's suffix."""
    write_file(path, cv2.imencode(path.suffix, picture)[1].tobytes())


def read_mask(path: Path, size: tuple[int, int]) -> Array:
    """True where the sky is to be used. Only pure black hides it."""
    return read_picture(path, size) > 0


def write_mask(path: Path, usable: Array) -> None:
    write_picture(path, np.where(usable, 255, 0).astype(np.uint8))
