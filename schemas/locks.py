"""Keeping two processes from the same work. A lock ends with its process, however that ends."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schemas.errors import FileError, blaming


def is_locked(folder: Path) -> bool:
    try:
        with locked(folder, "it is locked"):
            return False
    except FileError:
        return folder.is_dir()


@contextmanager
def locked(folder: Path, refusal: str | None = None) -> Iterator[None]:
    """Wait for whoever holds the folder or, given a `refusal`, raise it as a `FileError`."""
    with blaming(folder):
        descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (fcntl.LOCK_NB if refusal else 0))
        except BlockingIOError:
            raise FileError(folder, str(refusal)) from None
        yield
    finally:
        # Closing would not free the lock while another thread's fork holds a copy of it.
        fcntl.flock(descriptor, fcntl.LOCK_UN)
        os.close(descriptor)
