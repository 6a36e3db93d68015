"""Unpacking a night's `.tar.bz2`, whoever made it."""

import bz2
import shutil
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from schemas.errors import FileError, blaming
from schemas.files import PARTIAL_SUFFIX
from schemas.text import MEGABYTE

TARBALL_SUFFIX = ".tar.bz2"
MOST_MEMBERS = 50_000
LARGEST_MEMBER_BYTES = 500 * MEGABYTE
LARGEST_TOTAL_BYTES = 50_000 * MEGABYTE
_SPARE_BYTES = 50 * MEGABYTE
_DAMAGED = "it is damaged or cut short; copy it again"


def member_names(tarball: Path) -> list[str]:
    with blaming(tarball):
        return [name for name, _, _ in _members(tarball)]


def unpack(tarball: Path, folder: Path, wanted: Callable[[str], bool]) -> None:
    """Put the wanted regular files straight into `folder`, whatever paths they have.

    After a FileError, the files that came whole before the fault are there.
    """
    partial = folder / PARTIAL_SUFFIX
    with blaming(tarball):
        for name, size_bytes, content in _members(tarball):
            if not wanted(name):
                continue
            if (folder / name).exists():
                raise ValueError(f"it holds more than one {name}; unpack it and give the folder")
            if shutil.disk_usage(folder).free < size_bytes + _SPARE_BYTES:
                raise ValueError("there is no room to unpack it; set TMPDIR to a larger disk")
            partial.write_bytes(_read(content))
            partial.rename(folder / name)


def _members(tarball: Path) -> Iterator[tuple[str, int, IO[bytes]]]:
    total_bytes = 0
    with bz2.open(tarball) as stream:
        try:
            with tarfile.open(fileobj=stream, mode="r:") as members:
                for count, member in enumerate(members, start=1):
                    total_bytes += member.size
                    _check_limits(tarball, count, member.size, total_bytes)
                    if member.isreg() and (content := members.extractfile(member)):
                        name = PurePosixPath(member.name.replace("\\", "/")).name
                        yield name, member.size, content
            # tarfile takes a ruined header for the end; the checksum that follows tells.
            if stream.read(MEGABYTE).strip(b"\0"):
                raise ValueError(_DAMAGED)
        except (tarfile.TarError, EOFError, OSError) as error:
            raise ValueError(_DAMAGED) from error


def _read(content: IO[bytes]) -> bytes:
    try:
        return content.read()
    except (tarfile.TarError, EOFError, OSError) as error:
        raise ValueError(_DAMAGED) from error


def _check_limits(tarball: Path, count: int, size_bytes: int, total_bytes: int) -> None:
    for value, limit, meaning in (
        (count, MOST_MEMBERS, f"{MOST_MEMBERS} files"),
        (size_bytes, LARGEST_MEMBER_BYTES, f"{LARGEST_MEMBER_BYTES / MEGABYTE:g} MB in one file"),
        (total_bytes, LARGEST_TOTAL_BYTES, f"{LARGEST_TOTAL_BYTES / MEGABYTE:g} MB in all"),
    ):
        if value > limit:
            cause = f"it unpacks to more than {meaning}"
            raise FileError(tarball, f"{cause}; if you trust it, unpack it and give the folder")
