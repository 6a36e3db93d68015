"""FR files: raw cut-outs of the frames around a fireball, beside the FF file of their block."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from schemas.errors import blaming
from schemas.files import write_file
from schemas.formats.names import FFName
from schemas.limits import LARGEST_IMAGE_BYTES, MOST_CUTOUTS, read_bytes
from sky.vectors import Array

_COUNT, _PLACE = struct.Struct("<I"), struct.Struct("<4I")
_CUT_SHORT = "it is cut short, or is not an FR file"


@dataclass(frozen=True, eq=False)
class Cutout:
    """A square of uint8 `pixels` [y, x] about the pixel (x, y), from one frame of a block."""

    frame: int
    x: int
    y: int
    pixels: Array

    @property
    def corner(self) -> tuple[int, int]:
        """The x and y of its top left pixel, which may be outside the image."""
        half = len(self.pixels) // 2
        return self.x - half, self.y - half


Tracks: TypeAlias = Sequence[Sequence[Cutout]]
"""The cut-outs of each object in a block."""


def fr_name(name: FFName) -> str:
    return f"FR_{name.block_id}_{name.first_frame:07d}.bin"


def read_fr(path: Path) -> list[list[Cutout]]:
    with blaming(path):
        return fr_from_bytes(read_bytes(path, LARGEST_IMAGE_BYTES))


def fr_from_bytes(data: bytes) -> list[list[Cutout]]:
    """Raises a ValueError if they are not those of an FR file."""
    try:
        return _tracks(data)
    except struct.error:
        raise ValueError(_CUT_SHORT) from None


def _tracks(data: bytes) -> list[list[Cutout]]:
    tracks, offset, parts = [], _COUNT.size, 0
    for _ in range(*_COUNT.unpack_from(data)):
        (count,), offset = _COUNT.unpack_from(data, offset), offset + _COUNT.size
        if count * _PLACE.size > len(data) - offset:
            raise ValueError(_CUT_SHORT)
        if (parts := parts + max(count, 1)) > MOST_CUTOUTS:
            raise ValueError(f"it has over {MOST_CUTOUTS:,} cut-outs")
        track = []
        for _ in range(count):
            cutout, offset = _cutout(data, offset)
            track.append(cutout)
        tracks.append(track)
    return tracks


def _cutout(data: bytes, offset: int) -> tuple[Cutout, int]:
    """The one that begins at `offset`, and where it ends."""
    y, x, frame, side = _PLACE.unpack_from(data, offset)
    start = offset + _PLACE.size
    if (end := start + side * side) > len(data):
        raise ValueError(_CUT_SHORT)
    pixels = np.frombuffer(data, np.uint8, side * side, start).reshape(side, side)
    return Cutout(frame, x, y, pixels), end


def write_fr(folder: Path, name: FFName, tracks: Tracks) -> Path:
    parts = [_COUNT.pack(len(tracks))]
    for track in tracks:
        parts.append(_COUNT.pack(len(track)))
        for each in track:
            parts += (
                _PLACE.pack(each.y, each.x, each.frame, len(each.pixels)),
                each.pixels.tobytes(),
            )
    path = folder / fr_name(name)
    write_file(path, b"".join(parts))
    return path
