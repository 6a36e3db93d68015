import struct

import cv2
import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.photo import PHOTO_SUFFIXES, read_photo
from schemas.formats.picture_size import picture_size

GREY = np.zeros((5, 300), np.uint8)


def encoded(suffix, picture=GREY, *options):
    return cv2.imencode(suffix, picture, options)[1].tobytes()


def test_every_kind_of_picture_tells_its_size():
    lossy = cv2.IMWRITE_WEBP_QUALITY, 50
    files = [
        *map(encoded, PHOTO_SUFFIXES),
        encoded(".jpg", GREY, cv2.IMWRITE_JPEG_PROGRESSIVE, 1),
        encoded(".webp", GREY, *lossy),
        encoded(".webp", np.dstack([GREY] * 4), *lossy),
        encoded(".pgm").replace(b"\n", b"\n# 7 7\n", 1),
    ]
    assert [picture_size(data) for data in files] == [(300, 5)] * len(files)


@pytest.mark.parametrize("size", [(9000, 9000), (20_000, 1)])
def test_a_small_file_that_claims_a_huge_picture_is_refused(tmp_path, size):
    data = encoded(".png")
    (tmp_path / "a.png").write_bytes(data[:16] + struct.pack(">2I", *size) + data[24:])
    with pytest.raises(FileError, match=f"{size[0]} x {size[1]}, is not 1 to 64,000,000 pixels"):
        read_photo(tmp_path / "a.png")
