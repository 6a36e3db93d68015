"""Taking images from an inbox into `images/<code>/<date>/` and the `images` table."""

import os
from collections import Counter
from contextlib import suppress
from pathlib import Path

from central.folder import Central
from central.intake.image_checks import LARGEST_BYTES, checked_image
from central.intake.requests import record_answer
from central.intake.set_aside import set_aside
from schemas.clock import now_utc
from schemas.database import insert, transaction
from schemas.errors import FileError, blaming
from schemas.files import PARTIAL_SUFFIX, write_file
from schemas.limits import MEGABYTE
from sync.image_names import IMAGES_NAME, ImageName
from sync.inbox import read_upload, remove

QUOTA_BYTES = {"thumbnail": 1000 * MEGABYTE, "FF": 4000 * MEGABYTE, "FR": 1000 * MEGABYTE}
"""Of each station. By kind, so that large files do not push out years of thumbnails."""

_LEAST_ROOM_BYTES = 8192
"""What even a tiny file costs, with its folder."""


def take_image(
    central: Central, path: Path, folder: int, problems: list[FileError]
) -> Counter[str]:
    """If it cannot be stored, that is raised, and it stays where it is."""
    station = path.parent.parent.name
    try:
        with blaming(path):
            name = ImageName.parse(path.name, station)
            content = read_upload(path, LARGEST_BYTES[name.kind], folder)
            if not name.request:
                content = checked_image(name.kind, content)
            elif not content.strip().isdigit():
                raise ValueError("this answer is not a number of files")
    except FileError as error:
        if os.path.lexists(path):
            problems.append(set_aside(central.db, station, path, error.cause, None))
        return Counter()
    if name.request:
        record_answer(central.db, station, name.request, int(content))
        return Counter()
    store_image(central, station, path.name, name, content)
    return Counter([name.kind])


def store_image(central: Central, station: str, file: str, name: ImageName, content: bytes) -> None:
    """The row comes first, so that no file is ever outside the quota.

    The upload stays in its inbox until this has returned, so the next run completes a killed one.
    """
    day = str(name.block).split("_")[-3]
    path = f"{IMAGES_NAME}/{station}/{day}/{file}"
    row = {"path": path, "station": station, "block": name.block, "detection": name.detection}
    facts = {"kind": name.kind, "size_bytes": len(content), "received_utc": now_utc()}
    with transaction(central.db):
        insert(central.db, "images", row | facts, key="path")
    for partial in (central.folder / path).parent.glob(f".*{PARTIAL_SUFFIX}"):
        remove(partial)
    write_file(central.folder / path, content)


def keep_to_quota(central: Central, station: str, kind: str) -> None:
    """What came first goes first."""
    sql = """SELECT path FROM (
        SELECT path, sum(max(size_bytes, ?)) OVER (ORDER BY received_utc DESC, path) AS total
        FROM images WHERE station = ? AND kind = ?
    ) WHERE total > ?"""
    with transaction(central.db):
        values = _LEAST_ROOM_BYTES, station, kind, QUOTA_BYTES[kind]
        for (path,) in central.db.execute(sql, values).fetchall():
            remove(central.folder / path)
            central.db.execute("DELETE FROM images WHERE path = ?", (path,))
            with suppress(OSError):  # It is not empty yet.
                (central.folder / path).parent.rmdir()
