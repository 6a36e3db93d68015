"""Unpacking a night's tarball, whoever made it."""

import bz2
import gzip
import shutil
import tarfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO, cast

from schemas import limits
from schemas.errors import blaming
from schemas.files import PARTIAL_SUFFIX
from schemas.limits import MEGABYTE
from schemas.phrases import size_text

_SUFFIXES = (".tar.bz2", ".tbz2", ".tar.gz", ".tgz", ".tar")
_LARGEST_HEADER_BYTES, _LONGEST_NAME = 32_768, 255
_SPARE_BYTES = 50 * MEGABYTE
_DAMAGED = "it is damaged or cut short; copy it again"


def is_tarball(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES)


def member_names(tarball: Path) -> list[str]:
    with blaming(tarball):
        return [name for name, _, _ in _members(tarball)]


def unpack(tarball: Path, folder: Path, wanted: Callable[[str], bool]) -> None:
    """Put the wanted regular files straight into `folder`, whatever paths they have.

    After a FileError, the files that came whole before the fault are there.
    """
    unfinished = folder / PARTIAL_SUFFIX
    with blaming(tarball):
        for name, size_bytes, pieces in _members(tarball):
            if not wanted(name):
                continue
            if (folder / name).exists():
                raise ValueError(f"it holds more than one {name}; unpack it and give the folder")
            if shutil.disk_usage(folder).free < size_bytes + _SPARE_BYTES:
                raise ValueError("there is no room to unpack it; set TMPDIR to a larger disk")
            try:
                with unfinished.open("wb") as file:
                    file.writelines(pieces)
                unfinished.rename(folder / name)
            finally:
                unfinished.unlink(missing_ok=True)


class _Stream:
    """What tarfile reads. It would hold a header of any size in memory, and go back for ever."""

    def __init__(self, file: BufferedIOBase) -> None:
        self._file, self.tell, self.seekable = file, file.tell, file.seekable
        self.at_header = True

    def read(self, size_bytes: int) -> bytes:
        if size_bytes < 0 or (self.at_header and size_bytes > _LARGEST_HEADER_BYTES):
            raise tarfile.ReadError("a header is too large")
        return self._file.read(size_bytes)

    def seek(self, offset: int) -> int:
        if offset < self.tell():
            raise tarfile.ReadError("a size is negative")
        return self._file.seek(offset)


def _members(tarball: Path) -> Iterator[tuple[str, int, Iterator[bytes]]]:
    """The bare name, the size and the content of each regular file. Links are passed over."""
    limits.check_file(tarball, limits.LARGEST_UNPACKED_BYTES)
    packed_bytes, total_bytes = tarball.stat().st_size, 0
    with _decompressed(tarball) as file, _as_damage():
        stream = _Stream(file)
        with tarfile.open(fileobj=cast(IO[bytes], stream), mode="r:") as members:
            for count, member in enumerate(members, start=1):
                total_bytes += member.offset_data - member.offset + max(member.size, 0)
                _check_limits(count, member.size, total_bytes, packed_bytes)
                name = PurePosixPath(member.name.replace("\\", "/")).name
                usable = member.isreg() and name not in ("", "..") and len(name) <= _LONGEST_NAME
                if usable and (content := members.extractfile(member)):
                    stream.at_header = False
                    yield name, member.size, _pieces(content)
                    stream.at_header = True
        # tarfile takes a ruined header for the end; the checksum that follows tells.
        if file.read(MEGABYTE).strip(b"\0"):
            raise ValueError(_DAMAGED)


def _decompressed(tarball: Path) -> BufferedIOBase:
    """By its first bytes, since browsers may unpack a download and leave its name."""
    with tarball.open("rb") as file:
        head = file.read(3)
    if head == b"BZh":
        return bz2.BZ2File(tarball)
    return gzip.GzipFile(tarball) if head == b"\x1f\x8b\x08" else tarball.open("rb")


def _pieces(content: IO[bytes]) -> Iterator[bytes]:
    with _as_damage():
        yield from iter(partial(content.read, MEGABYTE), b"")


@contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (tarfile.TarError, zlib.error, EOFError, OSError, RecursionError, IndexError) as error:
        raise ValueError(_DAMAGED) from error


def _check_limits(count: int, size_bytes: int, total_bytes: int, packed_bytes: int) -> None:
    """Each member's header comes before its content, so nothing too large is ever unpacked."""
    likely_bytes = limits.EXPANSION_ALLOWANCE_BYTES + limits.MOST_EXPANSION * packed_bytes
    if count > limits.MOST_MEMBERS:
        excess = f"{limits.MOST_MEMBERS:,} files"
    elif size_bytes > limits.LARGEST_MEMBER_BYTES:
        excess = f"{size_text(limits.LARGEST_MEMBER_BYTES)} in one file"
    elif total_bytes > limits.LARGEST_UNPACKED_BYTES:
        excess = f"{size_text(limits.LARGEST_UNPACKED_BYTES)} in all"
    elif total_bytes > likely_bytes:
        excess = f"{limits.MOST_EXPANSION} times its size"
    else:
        return
    cure = "if you trust it, unpack it and give the folder"
    raise ValueError(f"it unpacks to more than {excess}; {cure}")
