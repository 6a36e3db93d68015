"""FF files: a block of video frames compressed to four images (Vida et al. 2021).

The FITS layout is so plain that it is read here directly, several times faster than by astropy
and without its long import.
"""

import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from schemas.errors import blaming
from schemas.files import write_file
from schemas.formats.names import FFName
from schemas.limits import LARGEST_IMAGE_BYTES, check_image_size, read_bytes
from schemas.records import BLOCK_FRAMES
from schemas.text import finite_number
from sky.times import to_iso
from sky.vectors import Array

_PLANES = ("MAXPIXEL", "MAXFRAME", "AVEPIXEL", "STDPIXEL")
_RECORD_BYTES, _CARD_BYTES = 2880, 80
_WORD = re.compile(r"[\w-]+", re.ASCII)
_CUT_SHORT = "it is cut short; copy it again if there is a whole one"


@dataclass(frozen=True, eq=False)
class FourFrames:
    """Per pixel, as uint8 arrays [y, x]: the largest value, its frame, the mean and the deviation.

    The station and time are those of the file's name. `fps` is None in the oldest files.
    `frames` includes the empty slots of `dropped_frames`, which RMS does not count. `flags` are
    words that mark doubtful data.
    """

    name: FFName
    max_pixel: Array
    max_frame: Array
    ave_pixel: Array
    std_pixel: Array
    fps: float | None = None
    frames: int = BLOCK_FRAMES
    dropped_frames: int | None = None
    flags: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        shape = self.max_pixel.shape
        if len(shape) != 2 or any(p.shape != shape or p.dtype != np.uint8 for p in self.planes):
            raise ValueError("the four images must be of 8 bits and of one size")
        if not 0 < self.frames <= 65_536:
            raise ValueError(f"{self.frames} is not the number of frames in a block")

    @property
    def planes(self) -> tuple[Array, Array, Array, Array]:
        return self.max_pixel, self.max_frame, self.ave_pixel, self.std_pixel

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.max_pixel.shape[1], self.max_pixel.shape[0]


def read_ff(path: Path) -> FourFrames:
    """FITS or legacy `.bin`. The arrays are read-only."""
    with blaming(path):
        name, data = FFName.parse(path.name), read_bytes(path, LARGEST_IMAGE_BYTES)
        if not data:
            raise ValueError("it is empty")
        if path.suffix.lower() == ".fits" and not data.startswith(b"SIMPLE"):
            raise ValueError("this is not a FITS file")
        return ff_from_bytes(name, data)


def ff_from_bytes(name: FFName, data: bytes) -> FourFrames:
    """Raises a ValueError if they are not those of an FF file."""
    return _from_fits(name, data) if data.startswith(b"SIMPLE") else _from_bin(name, data)


def _from_fits(name: FFName, data: bytes) -> FourFrames:
    primary, offset = _header(data, 0)
    planes = []
    for _ in _PLANES:
        header, offset = _header(data, offset)
        bits, axes, width, height = (
            _whole(header, key) for key in ("BITPIX", "NAXIS", "NAXIS1", "NAXIS2")
        )
        if (bits, axes) != (8, 2):
            raise ValueError("this is not an FF file of four plain 8-bit images")
        planes.append(_plane(data, offset, width, height))
        offset += width * height + -(width * height) % _RECORD_BYTES
    fps = finite_number(primary.get("FPS", "0"), "FPS")
    frames = _whole(primary, "NFRAMES") if "NFRAMES" in primary else BLOCK_FRAMES
    return replace(
        _four_frames(name, planes, fps, frames),
        dropped_frames=_whole(primary, "DROPPED") if "DROPPED" in primary else None,
        flags=tuple(_WORD.findall(primary.get("FLAGS", ""))),
    )


def _header(data: bytes, offset: int) -> tuple[dict[str, str], int]:
    """The values of the header that begins at `offset`, and where its data begins."""
    values: dict[str, str] = {}
    for start in range(offset, min(len(data), offset + 20 * _RECORD_BYTES), _CARD_BYTES):
        card = data[start : start + _CARD_BYTES].decode("latin-1")
        if card.rstrip() == "END":
            return values, (start // _RECORD_BYTES + 1) * _RECORD_BYTES
        values[card[:8].rstrip()] = card[10:].partition("/")[0].strip(" '")
    raise ValueError(_CUT_SHORT)


def _whole(header: dict[str, str], key: str) -> int:
    return int(finite_number(header.get(key, ""), key))


def _from_bin(name: FFName, data: bytes) -> FourFrames:
    if len(data) < 36:
        raise ValueError(_CUT_SHORT)
    if struct.unpack_from("<i", data)[0] == -1:
        height, width, frames, *_, millihertz = struct.unpack_from("<8I", data, 4)
        offset = 36
    else:
        height, width, bits = struct.unpack_from("<3I", data)
        frames, millihertz, offset = 2 ** min(bits, 32), 0, 20
    planes = [_plane(data, offset + n * width * height, width, height) for n in range(4)]
    return _four_frames(name, planes, millihertz / 1000, frames)


def _plane(data: bytes, offset: int, width: int, height: int) -> Array:
    check_image_size(width, height)
    if offset + width * height > len(data):
        raise ValueError(_CUT_SHORT)
    return np.frombuffer(data, np.uint8, width * height, offset).reshape(height, width)


def _four_frames(name: FFName, planes: list[Array], fps: float, frames: int) -> FourFrames:
    peak, frame, mean, deviation = planes
    known_fps = fps if 0.01 <= fps <= 10_000 else None
    return FourFrames(name, peak, frame, mean, deviation, known_fps, frames)


def write_ff(folder: Path, ff: FourFrames) -> Path:
    """Write FITS under the block's own name, and return the path."""
    width, height = ff.size
    primary = {
        **{"SIMPLE": True, "BITPIX": 8, "NAXIS": 0, "EXTEND": True},
        **{"NROWS": height, "NCOLS": width, "NBITS": 8, "NFRAMES": ff.frames},
        "FIRST": ff.name.first_frame + ff.frames,
        "CAMNO": ff.name.station,
        "FPS": float(ff.fps or 0),
        "DATE-OBS": to_iso(ff.name.start_s),
    }
    if ff.dropped_frames is not None:
        primary["DROPPED"] = ff.dropped_frames
    if ff.flags:
        primary["FLAGS"] = " ".join(ff.flags)
    layout = {"XTENSION": "IMAGE", "BITPIX": 8, "NAXIS": 2, "NAXIS1": width, "NAXIS2": height}
    parts = [_cards(primary)]
    for title, plane in zip(_PLANES, ff.planes, strict=True):
        header = _cards({**layout, "PCOUNT": 0, "GCOUNT": 1, "EXTNAME": title})
        parts += [header, plane.tobytes(), bytes(-plane.size % _RECORD_BYTES)]
    path = folder / str(ff.name)
    write_file(path, b"".join(parts))
    return path


def _cards(values: dict[str, object]) -> bytes:
    cards = [f"{key:8}= {_fits_value(value)}" for key, value in values.items()]
    if max(map(len, cards)) > _CARD_BYTES:
        raise ValueError(f"{max(cards, key=len)} is too long for a FITS header")
    text = "".join(card.ljust(_CARD_BYTES) for card in [*cards, "END"])
    return (text + " " * (-len(text) % _RECORD_BYTES)).encode("ascii", errors="replace")


def _fits_value(value: object) -> str:
    if isinstance(value, str):
        return f"'{value:8}'"
    return ("T" if value is True else str(value)).rjust(20)
