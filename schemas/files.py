"""Writing files so that a power cut leaves the old one or the new one, never half of one."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.errors import FileError, blaming

PARTIAL_SUFFIX = ".partial"
PARTIAL_NAME = r"\.[0-9a-f]{16}\.partial(-journal|-wal|-shm)?"
"""What a killed write leaves. SQLite adds the endings, if the file was to be a database."""

_ABANDONED_S = 3600


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A hidden path to write to, which takes the place of `path` once the block has ended well."""
    partial = path.with_name(f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}")
    with blaming(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            _flush(partial)
            partial.replace(path)
            _flush(path.parent)
        finally:
            partial.unlink(missing_ok=True)


def write_file(path: Path, content: str | bytes, mode: int = 0o666) -> None:
    with replacing(path) as partial:
        partial.touch(mode)
        partial.write_bytes(content.encode() if isinstance(content, str) else content)


def check_writable(folder: Path) -> None:
    if not os.access(folder, os.W_OK):
        raise FileError(folder, "nothing can be written here; if the disk is failing, back it up")


def is_abandoned(path: Path) -> bool:
    """Whether it is so long since it was written that nobody is still at work on it."""
    with suppress(OSError):
        return abs(time.time() - path.lstat().st_mtime) > _ABANDONED_S
    return False


def remove_leftovers(folder: Path) -> None:
    """Those of killed writes. One that cannot be removed does no harm by staying."""
    for path in folder.glob(".*"):
        if re.fullmatch(PARTIAL_NAME, path.name) and is_abandoned(path):
            with suppress(OSError):
                path.unlink()


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
