"""A camera's mask in few enough bytes to travel with its blocks."""

import hashlib
import re
from functools import lru_cache

import numpy as np

from sky.vectors import Array

ROWS, COLUMNS = 36, 64
_TEXT = re.compile(f"[0-9a-f]{{{ROWS * COLUMNS // 4}}}")


def coarse_mask(usable: Array) -> str | None:
    """A bit for each cell that is mostly sky, row by row, in hex. None if all of them are."""
    fine = _resampled(usable, 10 * ROWS, 10 * COLUMNS)
    cells = fine.reshape(ROWS, 10, COLUMNS, 10).mean(axis=(1, 3)) >= 0.5
    return None if cells.all() else np.packbits(cells).tobytes().hex()


def mask_cells(mask: str | None) -> Array:
    """True where there is sky, as [row, column]."""
    if mask is None:
        return np.ones((ROWS, COLUMNS), bool)
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(mask), np.uint8))
    return bits.reshape(ROWS, COLUMNS).astype(bool)


def mask_pixels(mask: str | None, width_px: int, height_px: int) -> Array:
    return _resampled(mask_cells(mask), height_px, width_px)


@lru_cache(maxsize=64)
def mask_id(mask: str) -> str:
    """Raises a ValueError if the text is not a coarse mask."""
    if not _TEXT.fullmatch(mask):
        raise ValueError(f"its mask is not {COLUMNS} x {ROWS} bits in hex")
    return hashlib.sha256(mask.encode()).hexdigest()[:16]


def _resampled(picture: Array, rows: int, columns: int) -> Array:
    y, x = (
        ((np.arange(count) + 0.5) * side / count).astype(int)
        for count, side in zip((rows, columns), picture.shape, strict=True)
    )
    return np.asarray(picture[np.ix_(y, x)])
