"""Clearing an inbox of what ingest never takes: abandoned transfers, junk and folders."""

import os
import stat
import time
from collections.abc import Iterator
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.limits import MEGABYTE
from sync.inbox import remove

LITTER_BYTES = 200 * MEGABYTE
LITTER_FILES = 500
LITTER_AGE_S = 7 * 86400


def clear_litter(paths: list[Path], folder: int) -> None:
    """Delete what is stale, or everything if there is too much. `folder` holds them, and is open.

    A transfer that is cut this way is only started again.
    """
    size_bytes = files = 0
    stale = []
    for path in paths:
        changed_s = 0.0
        with blaming(path):
            for status in _statuses(path.name, folder):
                size_bytes, files = size_bytes + status.st_size, files + 1
                # A sender can set a file's other times, but not this one.
                changed_s = max(changed_s, status.st_ctime)
                if size_bytes > LITTER_BYTES or files > LITTER_FILES:
                    break
        if size_bytes > LITTER_BYTES or files > LITTER_FILES:
            stale = paths
            break
        if time.time() - changed_s > LITTER_AGE_S:
            stale.append(path)
    failure = None
    for path in stale:
        try:
            remove(path, folder)
        except FileError as error:
            failure = error
    if failure:
        raise failure


def _statuses(name: str, folder: int) -> Iterator[os.stat_result]:
    """Of a file, or of a folder and all within it. A transfer may take them away meanwhile."""
    try:
        status = os.stat(name, dir_fd=folder, follow_symlinks=False)
        yield status
        if stat.S_ISDIR(status.st_mode):
            for _, folders, files, inner in os.fwalk(name, dir_fd=folder):
                for each in folders + files:
                    yield os.stat(each, dir_fd=inner, follow_symlinks=False)
    except (FileNotFoundError, PermissionError):
        return
