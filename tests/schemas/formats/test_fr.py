import struct

import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.fr import Cutout, read_fr, write_fr
from schemas.formats.names import FFName

NAME = FFName.parse("FF_XX0001_20220914_200017_020_0096000.fits")
BYTES = struct.pack("<6I4BI", 2, 1, 20, 300, 7, 2, 1, 2, 3, 4, 0)


def test_the_layout_is_that_of_rms(tmp_path):
    path = write_fr(tmp_path, NAME, [[Cutout(7, 300, 20, np.uint8([[1, 2], [3, 4]]))], []])
    assert (path.name, path.read_bytes()) == ("FR_XX0001_20220914_200017_020_0096000.bin", BYTES)
    (cutout,), empty = read_fr(path)
    assert (cutout.frame, cutout.corner, empty) == (7, (299, 19), [])
    assert cutout.pixels.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize("data", [b"", BYTES[:10], BYTES[:26], BYTES[:-1], b"\xff" * 99])
def test_a_bad_file_is_named(tmp_path, data):
    (tmp_path / "FR.bin").write_bytes(data)
    with pytest.raises(FileError, match=r"FR\.bin: it is cut short"):
        read_fr(tmp_path / "FR.bin")


def test_too_many_cut_outs_are_refused(tmp_path):
    (tmp_path / "FR.bin").write_bytes(struct.pack("<2I", 1, 100_001) + bytes(16 * 100_001))
    with pytest.raises(FileError, match="over 100,000 cut-outs"):
        read_fr(tmp_path / "FR.bin")
