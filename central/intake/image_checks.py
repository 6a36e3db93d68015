"""What a station's image must satisfy. Each check raises a ValueError that names the fault."""

import re
import struct

import numpy as np

from schemas.formats.ff import ff_from_bytes
from schemas.formats.names import FFName
from schemas.limits import MEGABYTE, MOST_CUTOUTS

LARGEST_BYTES = {"thumbnail": MEGABYTE // 5, "FF": 64 * MEGABYTE, "FR": 64 * MEGABYTE, "answer": 10}

_LONGEST_SIDE_PX = 640
# A plain JFIF header and quantisation tables, then the height and width of a baseline picture.
_JPEG = re.compile(rb"\xff\xd8\xff\xe0\0\x10JFIF.{10}(?:\xff\xdb\0C.{65})+\xff\xc0...(.{4})", re.S)


def checked_image(kind: str, content: bytes) -> bytes:
    """The content to keep."""
    if kind == "thumbnail":
        return _redrawn(content)
    if kind == "FF":
        ff_from_bytes(FFName("unnamed", 0, 0), content)
    else:
        _check_fr(content)
    return content


def _redrawn(content: bytes) -> bytes:
    """Thumbnails are for the public, so nothing of the sender's but the pixels is kept."""
    import cv2  # Here, because most runs have no new thumbnail.

    header = _JPEG.match(content)
    if not header or not content.endswith(b"\xff\xd9"):
        raise ValueError("it is cut short, or is not a plain JPEG picture")
    if max(struct.unpack(">2H", header[1])) > _LONGEST_SIDE_PX:
        raise ValueError(f"it is over {_LONGEST_SIDE_PX} pixels wide or high")
    picture = cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_GRAYSCALE)
    if picture is None:
        raise ValueError("its picture cannot be decoded")
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes()


def _check_fr(content: bytes) -> None:
    """Step over the cut-outs without making them: a small file can claim millions."""
    try:
        (tracks,), offset = struct.unpack_from("<I", content), 4
        parts = tracks
        for _ in range(tracks):
            (count,), offset = struct.unpack_from("<I", content, offset), offset + 4
            if (parts := parts + count) > MOST_CUTOUTS:
                raise ValueError(f"it claims over {MOST_CUTOUTS:,} cut-outs")
            for _ in range(count):
                offset += 16 + struct.unpack_from("<4I", content, offset)[3] ** 2
    except (struct.error, OverflowError):
        offset = -1
    if offset != len(content):
        raise ValueError("it is cut short, or is not an FR file")
