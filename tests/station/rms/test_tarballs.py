import io
import tarfile

import numpy as np
import pytest

from schemas.errors import FileError
from station.rms import tarballs

NOISE = np.random.default_rng(1).bytes(250_000)


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def made(out, members):
    path = out.with_name("night.tar.bz2")
    with tarfile.open(path, "w:bz2", compresslevel=1) as packed:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content or b"")
            if content is None:
                member.type, member.linkname = tarfile.SYMTYPE, "a"
            packed.addfile(member, io.BytesIO(content or b""))
    return path


def test_only_wanted_regular_files_come_out_and_only_into_the_folder(out):
    tarball = made(out, {"./a": b"1", "../b": b"2", "x\\y/c": b"3", "link": None, "log": b"4"})
    tarballs.unpack(tarball, out, lambda name: name != "log")
    assert sorted(p.name for p in out.parent.rglob("*")) == ["a", "b", "c", tarball.name, "out"]
    assert (out / "b").read_bytes() == b"2"


@pytest.mark.parametrize(
    "spoil", [lambda data: data[:-999], lambda data: data[:-999] + b"??" + data[-997:]]
)
def test_what_precedes_damage_is_kept_and_what_it_touches_is_not(out, spoil):
    tarball = made(out, {"a": b"1", "b": NOISE})
    tarball.write_bytes(spoil(tarball.read_bytes()))
    with pytest.raises(FileError, match="damaged or cut short"):
        tarballs.unpack(tarball, out, bool)
    assert [path.name for path in out.iterdir()] == ["a"]


@pytest.mark.parametrize("limit", ["MOST_MEMBERS", "LARGEST_MEMBER_BYTES", "LARGEST_TOTAL_BYTES"])
def test_expansion_is_limited(out, monkeypatch, limit):
    monkeypatch.setattr(tarballs, limit, 1)
    with pytest.raises(FileError, match="unpacks to more than"):
        tarballs.unpack(made(out, {"a": b"1", "b": b"22"}), out, bool)
    assert not (out / "b").exists()


def test_several_folders_are_not_mixed(out):
    with pytest.raises(FileError, match=r"more than one \.config"):
        tarballs.unpack(made(out, {"a/.config": b"1", "b/.config": b"2"}), out, bool)
