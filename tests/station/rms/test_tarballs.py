import bz2
import io
import random
import tarfile
from contextlib import suppress

import pytest

from schemas import limits
from schemas.errors import FileError
from station.rms.tarballs import unpack
from tests.damage import damaged

NOISE = random.Random(1).randbytes(120_000)


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def plain_tar(members):
    """A member is its content, or else its type and what it links to."""
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as packed:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            if isinstance(content, tuple):
                (member.type, member.linkname), content = content, b""
            member.size = len(content)
            packed.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


def saved(out, data):
    (path := out.with_name("night.tar.bz2")).write_bytes(data)
    return path


def made(out, members):
    return saved(out, bz2.compress(plain_tar(members), 1))


def all_beside(out):
    return sorted(str(path.relative_to(out.parent)) for path in out.parent.rglob("*"))


def test_only_wanted_regular_files_come_out_and_only_into_the_folder(out):
    (kept := out.with_name("kept")).write_text("mine")
    members = {
        "./a": b"1",
        "../b": b"2",
        "x\\..\\..\\c": b"3",
        str(out.with_name("d")): b"4",
        "up": (tarfile.SYMTYPE, ".."),
        "up/kept": b"5",
        "hard": (tarfile.LNKTYPE, str(kept)),
        "pipe": (tarfile.FIFOTYPE, ""),
        "character": (tarfile.CHRTYPE, ""),
        "block": (tarfile.BLKTYPE, ""),
        "../folder": (tarfile.DIRTYPE, ""),
        "x/..": b"6",
        "log": b"7",
    }
    unpack(made(out, members), out, lambda name: name != "log")
    inside = [f"out/{name}" for name in ("a", "b", "c", "d", "kept")]
    assert all_beside(out) == ["kept", "night.tar.bz2", "out", *inside]
    assert [(out.parent / name).read_text() for name in ("kept", *inside)] == ["mine", *"12345"]


@pytest.mark.parametrize(
    "spoil", [lambda data: data[:-999], lambda data: data[:-999] + b"??" + data[-997:]]
)
def test_what_precedes_damage_is_kept_and_what_it_touches_is_not(out, spoil):
    tarball = made(out, {"a": b"1", "b": NOISE})
    with pytest.raises(FileError, match="damaged or cut short"):
        unpack(saved(out, spoil(tarball.read_bytes())), out, bool)
    assert [path.name for path in out.iterdir()] == ["a"]


@pytest.mark.parametrize(
    ("size_bytes", "excess"),
    [(600_000_000, "500.0 MB in one file"), (300_000_000, "200 times its size")],
)
def test_a_huge_member_is_refused_by_its_header(out, size_bytes, excess):
    member = tarfile.TarInfo("zeros")
    member.size = size_bytes
    with pytest.raises(FileError, match=f"unpacks to more than {excess}; if you trust it"):
        unpack(saved(out, bz2.compress(member.tobuf())), out, bool)
    assert not any(out.iterdir())


@pytest.mark.parametrize(("limit", "value"), [("MOST_MEMBERS", 1), ("LARGEST_UNPACKED_BYTES", 600)])
def test_the_members_together_are_limited(out, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(FileError, match="unpacks to more than"):
        unpack(made(out, {"a": b"1", "b": b"22"}), out, bool)
    assert [path.name for path in out.iterdir()] == ["a"]


def test_a_huge_header_is_damage(out):
    with pytest.raises(FileError, match="damaged"):
        unpack(made(out, {"a" * 50_000: b"1"}), out, bool)


def test_several_folders_are_not_mixed(out):
    with pytest.raises(FileError, match=r"more than one \.config"):
        unpack(made(out, {"a/.config": b"1", "b/.config": b"2"}), out, bool)


def test_any_damage_gives_our_own_error_and_nothing_outside_the_folder(out):
    whole = plain_tar({"a": b"1", "é" * 80: b"2", "up": (tarfile.SYMTYPE, "..")})[:4096]
    for seed in range(100):
        with suppress(FileError):
            unpack(saved(out, damaged(whole, seed)), out, bool)
        for path in out.iterdir():
            assert path.is_file() and not path.is_symlink()
            path.unlink()
        assert all_beside(out) == ["night.tar.bz2", "out"]
