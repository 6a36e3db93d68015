"""Central's side of an inbox. A station can put anything there, so no link is ever followed."""

import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.receipt import RECEIPT_NAME, Receipt, receipt_to_json
from schemas.text import MEGABYTE
from sync.batch import BATCH_SUFFIX


def arrivals(inbox: Path) -> list[Path]:
    """All that is named like a batch. A hidden name is that of a transfer under way."""
    with blaming(inbox):
        paths = sorted(inbox.iterdir())
    return [path for path in paths if path.suffix == BATCH_SUFFIX and path.name[0] != "."]


def read_upload(path: Path, largest_bytes: int) -> bytes:
    """The content of a plain file. It may be swapped at any time, so it is checked once open."""
    with blaming(path):
        if not stat.S_ISREG(path.lstat().st_mode):
            raise ValueError("this is a link, a folder or a device, not a plain file")
        with os.fdopen(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            size_bytes = os.fstat(file.fileno()).st_size
            if size_bytes > largest_bytes:
                raise ValueError(f"it is over the limit of {largest_bytes / MEGABYTE:g} MB")
            return file.read(size_bytes) or b""


def remove(path: Path) -> None:
    with blaming(path), suppress(FileNotFoundError):
        if not stat.S_ISDIR(path.lstat().st_mode):
            path.unlink()
            return
        try:
            shutil.rmtree(path)
        except RecursionError as error:
            raise ValueError("its folders are nested too deep; delete it by hand") from error


def leave_receipt(inbox: Path, receipt: Receipt) -> None:
    """Write the receipt in the place of whatever has its name, unless it is there already."""
    path, content = inbox / RECEIPT_NAME, receipt_to_json(receipt).encode()
    with suppress(FileError):
        if read_upload(path, len(content)) == content:
            return
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a link that it may not follow)
        remove(path)
    write_file(path, content)


def printable(text: str, longest: int) -> str:
    """A sender's text, made safe for a terminal, a database and a JSON file."""
    return "".join(each if each.isprintable() else "?" for each in text[:longest])
