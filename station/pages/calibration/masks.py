"""The mask that was drawn, and those that it replaced."""

from pathlib import Path

import numpy as np

from archive.images import MASK_NAME
from archive.masks import EARLIER_MASKS_NAME, replace_mask
from archive.store import Archive
from archive.web.site import NotFoundError
from schemas.errors import MeteornetError
from schemas.formats.mask import read_mask
from sky.vectors import Array


def earlier_masks(folder: Path) -> list[str]:
    """The latest first."""
    return sorted((path.name for path in (folder / EARLIER_MASKS_NAME).glob("*.png")), reverse=True)


def usable_pixels(archive: Archive, earlier: str | None = None) -> Array:
    size, path = (archive.camera.width_px, archive.camera.height_px), archive.folder / MASK_NAME
    if earlier is None:
        return read_mask(path, size) if path.exists() else np.ones(size[::-1], bool)
    if earlier not in earlier_masks(archive.folder):
        raise NotFoundError(f"this station has no earlier mask {earlier}")
    return read_mask(archive.folder / EARLIER_MASKS_NAME / earlier, size)


def save_mask(archive: Archive, runs: list[int]) -> None:
    camera = archive.camera
    if sum(runs) != camera.width_px * camera.height_px:
        raise MeteornetError(f"the mask is not of {camera.width_px} x {camera.height_px} pixels")
    usable = np.repeat(np.arange(len(runs)) % 2 == 0, runs).reshape(-1, camera.width_px)
    if not usable.any():
        raise MeteornetError("this mask hides the whole picture; paint only what is not sky")
    replace_mask(archive.folder, usable)
