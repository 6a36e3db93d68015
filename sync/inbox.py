"""Central's side of an inbox. A station can put anything there, so no link is ever followed."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.files import PARTIAL_SUFFIX
from schemas.limits import MEGABYTE
from schemas.receipt import RECEIPT_NAME, Receipt, receipt_to_json
from sync.batch import BATCH_SUFFIX


def arrivals(inbox: Path) -> list[Path]:
    """All that is named like a batch."""
    with blaming(inbox):
        return [path for path in sorted(inbox.iterdir()) if is_arrival(path, inbox)]


def is_arrival(path: Path, inbox: Path) -> bool:
    """A batch in the inbox, or anything in its images. A hidden name is a transfer under way."""
    return path.name[0] != "." and (path.parent != inbox or path.suffix == BATCH_SUFFIX)


@contextmanager
def opened(folder: Path) -> Iterator[int]:
    """The folder's descriptor. Files that are reached through it stay inside, if it is swapped."""
    with blaming(folder):
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def listing(path: Path, folder: int) -> list[Path]:
    with blaming(path):
        return [path / name for name in sorted(os.listdir(folder))]


def read_upload(path: Path, largest_bytes: int, folder: int | None = None) -> bytes:
    """The content of a plain file. It may be swapped at any time, so it is checked once open."""
    name, flags = path if folder is None else path.name, os.O_NOFOLLOW | os.O_NONBLOCK
    with blaming(path):
        if not stat.S_ISREG(os.lstat(name, dir_fd=folder).st_mode):
            raise ValueError("this is a link, a folder or a device, not a plain file")
        with os.fdopen(os.open(name, os.O_RDONLY | flags, dir_fd=folder), "rb") as file:
            size_bytes = os.fstat(file.fileno()).st_size
            if size_bytes > largest_bytes:
                raise ValueError(f"it is over the limit of {largest_bytes / MEGABYTE:g} MB")
            return file.read(size_bytes) or b""


def remove(path: Path, folder: int | None = None) -> None:
    name = path if folder is None else path.name
    with blaming(path), suppress(FileNotFoundError):
        if not stat.S_ISDIR(os.lstat(name, dir_fd=folder).st_mode):
            os.unlink(name, dir_fd=folder)
            return
        try:
            shutil.rmtree(name, dir_fd=folder)
        except RecursionError as error:
            raise ValueError("its folders are nested too deep; delete it by hand") from error


def leave_receipt(inbox: Path, receipt: Receipt) -> None:
    """Write the receipt in the place of whatever has its name, unless it is there already.

    It is not flushed to disk: if a power cut spoils it, the next run writes it again.
    """
    path, content = inbox / RECEIPT_NAME, receipt_to_json(receipt).encode()
    with suppress(FileError):
        if read_upload(path, len(content)) == content:
            return
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a link that it may not follow)
        remove(path)
    partial = inbox / f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}"
    with blaming(path):
        try:
            partial.write_bytes(content)
            partial.replace(path)
        except OSError:
            partial.unlink(missing_ok=True)
            raise


def printable(text: str, longest: int) -> str:
    """A sender's text, made safe for a terminal, a database and a JSON file."""
    return "".join(each if each.isprintable() else "?" for each in text[:longest])
