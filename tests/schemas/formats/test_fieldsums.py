import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.ff import read_ff
from schemas.formats.fieldsums import fieldsums_name, read_fieldsums, write_fieldsums
from schemas.formats.names import FFName


def test_sums_come_back_and_a_cut_file_is_named(tmp_path):
    path = write_fieldsums(tmp_path, FFName("XX0001", 1.7e9), np.array([5, 0, 4_000_000_000]))
    assert read_fieldsums(path).tolist() == [5, 0, 4_000_000_000]
    for length in (13, 1, 0):
        path.write_bytes(path.read_bytes()[:length])
        with pytest.raises(FileError, match=f"{path.name}: it is cut short"):
            read_fieldsums(path)


def test_real_files_agree_with_their_ff_files_and_are_written_to_the_byte(data, tmp_path):
    pairs = [
        (p, p.with_name(fieldsums_name(FFName.parse(p.name)))) for p in data.rglob("FF_*.fits")
    ]
    pairs = [(ff_path, path) for ff_path, path in pairs if path.exists()]
    assert len(pairs) >= 9
    for ff_path, path in pairs:
        ff, sums = read_ff(ff_path), read_fieldsums(path)
        assert len(sums) == 256
        assert sums.mean() / ff.ave_pixel.size == pytest.approx(ff.ave_pixel.mean(), abs=4)
        assert write_fieldsums(tmp_path, ff.name, sums).read_bytes() == path.read_bytes()
