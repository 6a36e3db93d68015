"""Backups, at a station and at central. Each is a dated folder that works as the original did.

Beside it lies a list of checksums, in the form of sha256sum. It is written last.
"""

import errno
import filecmp
import hashlib
import os
import re
import shutil
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from schemas.clock import now_utc
from schemas.database import connect, explaining
from schemas.errors import FileError, MeteornetError, blaming
from schemas.files import write_file
from schemas.locks import locked
from schemas.progress import Progress, tracked

CHECKSUMS_SUFFIX = ".sha256"
_STAMP = r"_\d{4}-\d\d-\d\dT\d{6}\.\d{3}"


@dataclass(frozen=True)
class BackupReport:
    """`path` is the new backup, and `removed` counts the oldest, which made way for it."""

    path: Path
    files: int
    size_bytes: int
    removed: int


@dataclass(frozen=True)
class Contents:
    """What to copy from `folder`. `files` is given the copy of the database, and names the rest."""

    name: str
    folder: Path
    database: str
    files: Callable[[sqlite3.Connection], list[Path]]


def back_up(contents: Contents, out: Path, keep: int | None, progress: Progress) -> BackupReport:
    """The original may be in use meanwhile. With `keep`, only so many backups stay."""
    if keep is not None and keep < 1:
        raise MeteornetError("at least one backup must be kept")
    if out.resolve().is_relative_to(contents.folder.resolve()):
        raise FileError(out, "a backup inside the folder would be lost with it; use another disk")
    with blaming(out):
        out.mkdir(parents=True, exist_ok=True)
    with locked(out), blaming(out):
        earlier = _backups(out, contents.name)
        partial = out / f".{contents.name}.partial"
        target = out / f"{contents.name}_{now_utc()[:23].replace(':', '')}"
        shutil.rmtree(partial, ignore_errors=True)
        try:
            files = _fill(partial, contents, earlier[-1] if earlier else None, progress)
            lines = [f"{checksum(partial / each)}  {target.name}/{each}\n" for each in files]
            os.sync()
            partial.rename(target)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
        write_file(checksums_path(target), "".join(lines).encode(errors="surrogateescape"))
        surplus = earlier[: max(0, len(earlier) + 1 - keep)] if keep else []
        for path in surplus:
            shutil.rmtree(path)
            checksums_path(path).unlink()
        size_bytes = sum((target / each).stat().st_size for each in files)
        return BackupReport(target, len(files), size_bytes, len(surplus))


def files_but(folder: Path, left_out: Collection[str]) -> Iterator[Path]:
    """Relative paths of all files but hidden ones, and those under a prefix that is `left_out`."""
    for top in sorted(folder.iterdir()):
        if not top.name.startswith((".", *left_out)):
            paths = sorted(top.rglob("[!.]*")) if top.is_dir() else [top]
            yield from (path.relative_to(folder) for path in paths if path.is_file())


def checksums_path(backup: Path) -> Path:
    return backup.with_name(backup.name + CHECKSUMS_SUFFIX)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _backups(out: Path, name: str) -> list[Path]:
    """The finished backups of this name, the oldest first."""
    named = (path for path in out.iterdir() if re.fullmatch(re.escape(name) + _STAMP, path.name))
    return sorted(path for path in named if path.is_dir() and checksums_path(path).is_file())


def _fill(target: Path, contents: Contents, last: Path | None, progress: Progress) -> list[Path]:
    # Settings hold passwords, and databases the places of people's homes.
    target.mkdir(mode=0o700)
    source, copied = contents.folder / contents.database, [Path(contents.database)]
    with explaining(source), closing(sqlite3.connect(target / contents.database)) as copy:
        with closing(connect(source)) as original, explaining(target.parent):
            original.backup(copy)
        if copy.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise FileError(source, "it is damaged, so no backup is made; the earlier ones stay")
        wanted = contents.files(copy)
    for relative in tracked(wanted, "Copying", progress):
        # It may have been pruned meanwhile.
        with blaming(contents.folder / relative), suppress(FileNotFoundError):
            _copy(contents.folder / relative, target / relative, last and last / relative)
            copied.append(relative)
    return copied


def _copy(source: Path, target: Path, earlier: Path | None) -> None:
    """An image that has not changed shares its space with the last backup's, where it can."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):
        is_image = source.suffix in (".fits", ".bin", ".jpg")
        if earlier and is_image and filecmp.cmp(source, earlier, shallow=False):
            target.hardlink_to(earlier)
            return
    try:
        shutil.copyfile(source, target)
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise FileError(target, "the backup's disk is full") from error
        raise
    with suppress(OSError):
        shutil.copymode(source, target)
