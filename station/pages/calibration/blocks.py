"""The blocks that still have their FF file, and which of them to show first."""

from typing import Any

from archive.store import Archive

_RECENT_NIGHTS = 14
_STARS_OF_A_CLEAR_SKY = 60
# CROSS JOIN keeps SQLite to this order: most blocks have no file left.
_NIGHTS = """
    SELECT night, count(DISTINCT block) AS pictures
    FROM files CROSS JOIN blocks ON blocks.id = files.block
    WHERE kind = 'FF' GROUP BY night ORDER BY night DESC"""
_BLOCKS = """
    SELECT id, night, start_utc, star_count, limiting_mag FROM blocks
    WHERE night = ? AND EXISTS (SELECT 1 FROM files WHERE block = blocks.id AND kind = 'FF')
    ORDER BY start_utc"""

Row = dict[str, Any]


def nights_with_pictures(archive: Archive) -> list[Row]:
    """The latest first."""
    return list(map(dict, archive.db.execute(_NIGHTS)))


def pictures_of(archive: Archive, night: str) -> list[Row]:
    return list(map(dict, archive.db.execute(_BLOCKS, (night,))))


def clearest(pictures: list[Row]) -> Row | None:
    """Warm pixels can pass for stars, so the limiting magnitude counts first."""
    return max(
        pictures, key=lambda row: (row["limiting_mag"] or 0, row["star_count"] or 0), default=None
    )


def clearest_recent(archive: Archive, nights: list[Row]) -> Row | None:
    """The best of the latest night that had a clear sky, or else the best of the recent nights."""
    best = []
    for night in nights[:_RECENT_NIGHTS]:
        if picture := clearest(pictures_of(archive, night["night"])):
            if (picture["star_count"] or 0) >= _STARS_OF_A_CLEAR_SKY:
                return picture
            best.append(picture)
    return clearest(best)
