"""The size of a picture, from its header. OpenCV tells it only after decoding the whole."""

import re
import struct

_JPEG_MARKER = re.compile(rb"\xff+([^\xff])")
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_PNM_GAP = rb"(?:\s|#[^\r\n]*+)++"
_PNM = re.compile(rb"P[1-6]%b(\d{1,10})%b(\d{1,10})(?!\d)" % (_PNM_GAP, _PNM_GAP))
_TIFF_WIDTH, _TIFF_HEIGHT, _TIFF_SHORT = 256, 257, 3


def picture_size(data: bytes) -> tuple[int, int] | None:
    """Width and height, or None unless it begins as a BMP, PNG, JPEG, PGM, TIFF or WebP file."""
    readers = {b"BM": _bmp, b"\x89P": _png, b"\xff\xd8": _jpeg, b"RI": _webp}
    readers |= {b"II": _tiff, b"MM": _tiff}
    try:
        return readers.get(data[:2], _pnm)(data)
    except (struct.error, KeyError):
        return None


def _bmp(data: bytes) -> tuple[int, int] | None:
    """The oldest header has 12 bytes. A negative height says that the top row comes first."""
    width, height = struct.unpack_from("<2H" if data[14:18] == b"\x0c\0\0\0" else "<2i", data, 18)
    return width, abs(height)


def _png(data: bytes) -> tuple[int, int] | None:
    chunk, width, height = struct.unpack_from(">4s2I", data, 12)
    return (width, height) if chunk == b"IHDR" else None


def _jpeg(data: bytes) -> tuple[int, int] | None:
    """Segments are stepped over whole, since one of them may hold a thumbnail."""
    offset = 2
    while marker := _JPEG_MARKER.match(data, offset):
        length, height, width = struct.unpack_from(">Hx2H", data, marker.end())
        if marker[1][0] in _JPEG_FRAMES:
            return width, height
        offset = marker.end() + length
    return None


def _pnm(data: bytes) -> tuple[int, int] | None:
    found = _PNM.match(data)
    return (int(found[1]), int(found[2])) if found else None


def _tiff(data: bytes) -> tuple[int, int] | None:
    order = "<" if data.startswith(b"II") else ">"
    version, start = struct.unpack_from(f"{order}HI", data, 2)
    if version != 42:
        return None
    (count,), tags = struct.unpack_from(f"{order}H", data, start), dict[int, int]()
    for offset in range(start + 2, start + 2 + 12 * count, 12):
        tag, kind = struct.unpack_from(f"{order}2H", data, offset)
        (value,) = struct.unpack_from(order + "IH"[kind == _TIFF_SHORT], data, offset + 8)
        tags.setdefault(tag, value)
    return tags[_TIFF_WIDTH], tags[_TIFF_HEIGHT]


def _webp(data: bytes) -> tuple[int, int] | None:
    match data[8:16]:
        case b"WEBPVP8 ":
            width, height = struct.unpack_from("<2H", data, 26)
            return width & 0x3FFF, height & 0x3FFF
        case b"WEBPVP8L":
            (bits,) = struct.unpack_from("<I", data, 21)
            return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
        case b"WEBPVP8X":
            width, height = (int.from_bytes(data[at : at + 3], "little") for at in (24, 27))
            return width + 1, height + 1
    return None
