"""How much room a station takes, has, and needs."""

import os
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from archive.images import IMAGES_NAME
from archive.store import Archive
from schemas.records import BLOCK_FRAMES

_GIGABYTE = 10**9
_NIGHT_S = 12 * 3600
_FF_PLANES = 4
# Some file systems keep times to 2 s, so a younger folder can change without showing it.
_SETTLED_NS = 3 * 10**9


@dataclass(frozen=True)
class StorageUse:
    """`quota_bytes` is 0 if there is none. `night_bytes` is the FF files of 12 hours."""

    used_bytes: int
    quota_bytes: int
    free_bytes: int
    floor_bytes: int
    night_bytes: int
    block_bytes: int


def storage_use(archive: Archive) -> StorageUse:
    """`images/` may be a link to another disk. Free space is read where the images are."""
    folder, camera, settings = archive.folder, archive.camera, archive.settings.storage
    images = folder / IMAGES_NAME
    block_bytes = _FF_PLANES * camera.width_px * camera.height_px
    return StorageUse(
        used_bytes=sum(_tree_bytes(each) for each in entries(folder) if each.name != IMAGES_NAME)
        + sum(_night_bytes(each) for each in entries(images)),
        quota_bytes=round(settings.quota_gb * _GIGABYTE),
        free_bytes=free_bytes(images if images.is_dir() else folder),
        floor_bytes=round(settings.floor_gb * _GIGABYTE),
        night_bytes=round(block_bytes * _NIGHT_S * camera.fps / BLOCK_FRAMES),
        block_bytes=block_bytes,
    )


def free_bytes(folder: Path) -> int:
    return shutil.disk_usage(folder).free


def file_bytes(path: Path) -> int:
    try:
        return path.lstat().st_size
    except OSError:
        return 0


def entries(folder: Path | str) -> list[os.DirEntry[str]]:
    """By name; none if the folder is gone or is closed to us, as lost+found is."""
    try:
        return sorted(os.scandir(folder), key=lambda each: each.name)
    except OSError:
        return []


def _tree_bytes(entry: os.DirEntry[str]) -> int:
    with suppress(OSError):
        if entry.is_dir(follow_symlinks=False):
            return sum(map(_tree_bytes, entries(entry.path)))
        return entry.stat(follow_symlinks=False).st_size
    return 0


def _night_bytes(night: os.DirEntry[str]) -> int:
    """Images are never changed in place, so a night is added up again only if its list changes."""
    with suppress(OSError):
        changed_ns = night.stat().st_mtime_ns
        if night.is_dir() and abs(time.time_ns() - changed_ns) > _SETTLED_NS:
            return _settled_bytes(night.path, changed_ns)
    return _tree_bytes(night)


@lru_cache(maxsize=8192)
def _settled_bytes(night: str, changed_ns: int) -> int:
    return sum(map(_tree_bytes, entries(night)))
