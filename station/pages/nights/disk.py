"""How long the disk will last, at the pace of the latest nights."""

from collections.abc import Sequence
from dataclasses import dataclass

from archive.pruning.usage import file_bytes, storage_use
from archive.store import DATABASE_NAME, Archive

_RECENT_NIGHTS = 14
_METEOR_IMAGES = """SELECT total(size_bytes), total(size_bytes) FILTER (
        WHERE block >= (SELECT id FROM blocks WHERE night = ? ORDER BY start_utc))
    FROM files WHERE EXISTS (SELECT 1 FROM detections
        WHERE block = files.block AND rejection IS NULL)"""


@dataclass(frozen=True)
class Outlook:
    """`room_bytes` is all that the station may use. `kept_bytes` are rows and meteors' images.

    Images of empty sky make way for those, so `nights_left` is the time until a meteor's must go.
    """

    room_bytes: int
    used_bytes: int
    kept_bytes: int
    nightly_bytes: float
    nights_left: int | None


def disk_outlook(archive: Archive, nights: Sequence[str]) -> Outlook:
    """`nights` are all that the archive has, latest first."""
    use, recent = storage_use(archive), nights[:_RECENT_NIGHTS]
    room_bytes = max(use.used_bytes + use.free_bytes - use.floor_bytes, 0)
    room_bytes = min(room_bytes, use.quota_bytes or room_bytes)
    rows_bytes = file_bytes(archive.folder / DATABASE_NAME)
    if not recent:
        return Outlook(room_bytes, use.used_bytes, rows_bytes, 0, None)
    images_bytes, recent_bytes = archive.db.execute(_METEOR_IMAGES, recent[-1:]).fetchone()
    kept_bytes = rows_bytes + int(images_bytes)
    nightly_bytes = recent_bytes / len(recent) + rows_bytes / len(nights)
    nights_left = int(max(room_bytes - kept_bytes, 0) / nightly_bytes)
    return Outlook(room_bytes, use.used_bytes, kept_bytes, nightly_bytes, nights_left)
