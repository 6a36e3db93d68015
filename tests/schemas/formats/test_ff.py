import struct
from dataclasses import replace

import numpy as np
import pytest
from astropy.io import fits

from schemas.errors import FileError
from schemas.formats.ff import read_ff, write_ff
from schemas.formats.names import FFName
from tests.rms_nights import four_frames

NAME = FFName.parse("FF_XX0001_20220914_200017_020_0096000.fits")
FF = four_frames(NAME, fps=24.98)


def test_astropy_and_we_read_what_we_write(tmp_path):
    path = write_ff(tmp_path, FF)
    with fits.open(path) as parts:
        parts.verify("exception")
        assert [part.name for part in parts[1:]] == ["MAXPIXEL", "MAXFRAME", "AVEPIXEL", "STDPIXEL"]
        np.testing.assert_equal([part.data for part in parts[1:]], FF.planes)
        keys = ("NROWS", "NCOLS", "NBITS", "NFRAMES", "FIRST", "CAMNO", "FPS", "DATE-OBS")
        header = [parts[0].header[key] for key in keys]
    assert header == [6, 9, 8, 256, 96256, "XX0001", 24.98, "2022-09-14T20:00:17.020000"]
    found = read_ff(path)
    assert (found.name, found.fps, found.size) == (NAME, 24.98, (9, 6))
    np.testing.assert_equal(found.planes, FF.planes)


@pytest.mark.parametrize(
    ("header", "fps", "frames"),
    [
        (struct.pack("<5i", 6, 9, 8, 0, 453), None, 256),
        (struct.pack("<9i", -1, 6, 9, 128, 0, 453, 1, 0, 29970), 29.97, 128),
    ],
)
def test_both_legacy_headers(tmp_path, header, fps, frames):
    path = tmp_path / "FF453_20150419_201043_494_0053248.bin"
    path.write_bytes(header + np.array(FF.planes).tobytes())
    found = read_ff(path)
    assert (found.name.station, found.fps, found.frames) == ("453", fps, frames)
    np.testing.assert_equal(found.planes, FF.planes)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[:100], "cut short"),
        (lambda data: data[:-2870], "cut short"),
        (lambda data: bytes(len(data)), "not a FITS file"),
        (lambda data: data.replace(b"        9", b"999999999"), "is not 1 to 64,000,000 pixels"),
        (lambda data: data.replace(b"  8 ", b" 16 "), "8-bit"),
    ],
)
def test_a_bad_file_is_named(tmp_path, spoil, cause):
    path = write_ff(tmp_path, FF)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(FileError, match=f"{path.name}: .*{cause}"):
        read_ff(path)


def test_every_real_file_reads_as_in_astropy(data, tmp_path):
    paths = list(data.rglob("FF_*.fits"))
    assert len(paths) >= 22
    for path in paths:
        found = read_ff(path)
        with fits.open(path) as parts:
            assert all(map(np.array_equal, found.planes, (part.data for part in parts[1:5])))
            assert found.fps == parts[0].header["FPS"]
    assert write_ff(tmp_path, found).stat().st_size == path.stat().st_size


def test_dropped_frames_and_flags_are_kept_in_the_header(tmp_path):
    plain = read_ff(write_ff(tmp_path, FF))
    assert (plain.dropped_frames, plain.flags) == (None, ())
    marked = read_ff(write_ff(tmp_path, replace(FF, dropped_frames=0, flags=("clock", "uneven"))))
    assert (marked.dropped_frames, marked.flags) == (0, ("clock", "uneven"))
    with pytest.raises(ValueError, match="too long"):
        write_ff(tmp_path, replace(FF, flags=("clock",) * 20))
