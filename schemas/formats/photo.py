"""Ordinary pictures of the sky."""

from pathlib import Path

import cv2
import numpy as np

from schemas.formats.picture import decode_picture
from sky.vectors import Array

PHOTO_SUFFIXES = (".bmp", ".jpeg", ".jpg", ".pgm", ".png", ".tif", ".tiff", ".webp")


def read_photo(path: Path) -> Array:
    """In 8-bit grey, as the sensor saw it: a mark that says to show it turned is passed over."""
    grey = decode_picture(path, cv2.IMREAD_ANYDEPTH | cv2.IMREAD_IGNORE_ORIENTATION)
    if grey.dtype == np.uint8:
        return grey
    # Deeper pictures seldom fill their range: 12 bits are often kept in 16.
    light = np.nan_to_num(grey.astype(np.float32), posinf=0).clip(0)
    return np.asarray(np.rint(light * 255 / (light.max() or 1)), np.uint8)
