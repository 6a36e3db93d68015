import shutil

import pytest

from schemas.errors import FileError
from station.rms.nights import Night, find_nights
from tests.rms_nights import block, detections_path, pack, write_night


def test_the_parts_of_a_night_are_gathered_from_any_depth(tmp_path):
    one = write_night(tmp_path / "z/deep", [block()])
    other = write_night(tmp_path / "b", [block(code="back_yard")])
    parts = [pack(one, tmp_path / f"a/{one.name}_{end}.tar.bz2") for end in ("imgdata", "metadata")]
    (one / f"FS_{one.name}_fieldsums.tar.bz2").write_bytes(b"")
    (tmp_path / "photos.tar.bz2").write_bytes(b"")
    (tmp_path / "z/loop").symlink_to(tmp_path)
    assert find_nights([tmp_path, one]) == [
        Night("XX0001", one.name, (one, *parts)),
        Night("back_yard", other.name, (other,)),
    ]


def test_renamed_folders_tarballs_and_files_are_known_by_their_contents(tmp_path):
    night = write_night(tmp_path, [block()])
    (tmp_path / "bare").mkdir()
    shutil.copy(detections_path(night), tmp_path / "bare/FTPdetectinfo.txt")
    paths = [pack(night, tmp_path / "upload.tar.bz2"), night.rename(tmp_path / "tuesday")]
    assert [(n.station, n.name) for n in find_nights(paths)] == [("XX0001", night.name)]
    assert find_nights([tmp_path / "bare"])[0].station == "XX0001"


@pytest.mark.parametrize(("name", "cause"), [("absent", "no such file"), (".", "no RMS night")])
def test_a_path_with_no_night_is_an_error(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause):
        find_nights([tmp_path / name])
