"""A station's pictures: its mask and flat, and the FF, FR and field-sum files of its blocks."""

from pathlib import Path
from typing import Literal

from archive.store import Archive
from schemas.database import insert, transaction
from schemas.errors import blaming
from schemas.files import write_file
from schemas.limits import LARGEST_IMAGE_BYTES, read_bytes

MASK_NAME = "mask.png"
FLAT_NAME = "flat.png"
IMAGES_NAME = "images"

ImageKind = Literal["FF", "FR", "FS"]


def measuring_lock(folder: Path) -> Path:
    """The folder that is locked by whoever measures or prunes this station's blocks."""
    with blaming(folder / IMAGES_NAME):
        (folder / IMAGES_NAME).mkdir(exist_ok=True)
    return folder / IMAGES_NAME


def add_image(
    archive: Archive, block_id: str, kind: ImageKind, source: Path, name: str | None = None
) -> Path:
    """Copy a file of a stored block to `images/<night>/`, unless it is there, and list it.

    It keeps its own name unless it is given another.
    """
    (night,) = archive.db.execute("SELECT night FROM blocks WHERE id = ?", (block_id,)).fetchone()
    relative = Path(IMAGES_NAME, night, name or source.name)
    target = archive.folder / relative
    with blaming(source):
        content = read_bytes(source, LARGEST_IMAGE_BYTES)
    with blaming(target):
        if not (target.is_file() and (target.samefile(source) or target.read_bytes() == content)):
            write_file(target, content)
    row = {"path": relative.as_posix(), "block": block_id, "kind": kind, "size_bytes": len(content)}
    with transaction(archive.db):
        insert(archive.db, "files", row, key="path")
        if kind == "FF":
            archive.db.execute("DELETE FROM pruned_images WHERE block = ?", (block_id,))
    return target


def image_path(archive: Archive, block_id: str, kind: ImageKind = "FF") -> Path | None:
    sql = "SELECT path FROM files WHERE block = ? AND kind = ? ORDER BY path DESC"
    row = archive.db.execute(sql, (block_id, kind)).fetchone()
    return archive.folder / row[0] if row else None
