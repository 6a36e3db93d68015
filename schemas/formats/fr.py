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
from sky.vectors import Array

_COUNT, _PLACE = struct.Struct("<I"), struct.Struct("<4I")
_LARGEST_BYTES = 1_000_000_000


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
        if path.stat().st_size > _LARGEST_BYTES or not path.is_file():
            raise ValueError("it is not a file, or is too large for an FR file")
        try:
            return _tracks(path.read_bytes())
        except struct.error:
            raise ValueError("it is cut short, or is not an FR file") from None


def _tracks(data: bytes) -> list[list[Cutout]]:
    tracks, offset = [], _COUNT.size
    for _ in range(*_COUNT.unpack_from(data)):
        (count,), offset = _COUNT.unpack_from(data, offset), offset + _COUNT.size
        track = []
        for _ in range(count):
            y, x, frame, side = _PLACE.unpack_from(data, offset)
            (pixels,) = struct.unpack_from(f"{side * side}s", data, offset + _PLACE.size)
            track.append(Cutout(frame, x, y, np.frombuffer(pixels, np.uint8).reshape(side, side)))
            offset += _PLACE.size + side * side
        tracks.append(track)
    return tracks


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
