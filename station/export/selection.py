"""The nights of an archive that are to be exported, read one block at a time."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from archive.images import image_path
from archive.store import DATABASE_NAME, Archive
from schemas.errors import FileError, blaming
from schemas.formats.names import FFName, NightName
from schemas.measurements import block_from_rows, select_blocks
from schemas.progress import Progress, silent, tracked
from schemas.records import Block
from sky.times import from_iso

Kind = Literal["automatic", "manual"]
STAGE = "Exporting nights"
_MOST_NIGHTS_LISTED = 20
_METEORS = "FROM detections WHERE block = blocks.id AND rejection IS NULL"
_SOURCES = """
SELECT DISTINCT source FROM detection_sources JOIN blocks ON blocks.id = block
WHERE night = ? AND kind = 'automatic' ORDER BY source
"""


@dataclass(frozen=True)
class Selection:
    """Rejected detections are no part of it."""

    archive: Archive
    nights: Sequence[str]
    progress: Progress = silent

    @property
    def database(self) -> Path:
        return self.archive.folder / DATABASE_NAME

    def by_night(self) -> Iterator["Selection"]:
        for night in tracked(self.nights, STAGE, self.progress):
            yield Selection(self.archive, [night])

    def blocks(self, condition: str = "1") -> Iterator[Block]:
        """Those that meet an SQL condition, in time order."""
        for night in tracked(self.nights, STAGE, self.progress):
            for rows, _ in select_blocks(self.archive.db, f"night = ? AND {condition}", [night]):
                with blaming(self.database):
                    block = block_from_rows(rows)
                meteors = tuple(each for each in block.detections if each.rejection is None)
                yield replace(block, detections=meteors)

    def blocks_with(self, kind: Kind) -> Iterator[Block]:
        """Those that have detections of this kind, with these alone."""
        for block in self.blocks(has_meteor(kind)):
            yield replace(block, detections=tuple(d for d in block.detections if d.kind == kind))

    def count(self, kind: Kind) -> int:
        sql = f"SELECT total((SELECT count(*) {_METEORS} AND kind = ?)) FROM blocks WHERE night = ?"
        return sum(int(self.archive.db.execute(sql, (kind, n)).fetchone()[0]) for n in self.nights)

    def ff_name(self, block: Block) -> str:
        """That of the file itself, which may be of the legacy form, while the archive has it."""
        path = image_path(self.archive, block.id)
        try:
            if path and abs(FFName.parse(path.name).start_s - block.start_s) < 1:
                return path.name
        except ValueError:
            pass
        return str(FFName.of(block))

    def name(self) -> NightName:
        """That of the first night: the one RMS gave it, or else the time of its first block."""
        db, code = self.archive.db, self.archive.camera.code
        if not self.nights:
            return NightName(code, time.time())
        for (source,) in db.execute(_SOURCES, self.nights[:1]):
            if name := NightName.at_start_of(source):
                return name
        first = db.execute("SELECT min(start_utc) FROM blocks WHERE night = ?", self.nights[:1])
        return NightName(code, from_iso(first.fetchone()[0]))


def has_meteor(kind: Kind | None = None) -> str:
    """A condition for `Selection.blocks`."""
    return f"EXISTS (SELECT 1 {_METEORS}" + (f" AND kind = '{kind}')" if kind else ")")


def select_nights(archive: Archive, night: str | None, progress: Progress) -> Selection:
    """One night, by the date of its evening, or all."""
    nights = [row[0] for row in archive.db.execute("SELECT DISTINCT night FROM blocks ORDER BY 1")]
    if night is not None and night not in nights:
        raise FileError(archive.folder, f"it has no night {night!r}; it has {_listed(nights)}")
    return Selection(archive, nights if night is None else [night], progress)


def _listed(nights: list[str]) -> str:
    earlier = nights[:-_MOST_NIGHTS_LISTED]
    more = f"{len(earlier)} nights from {earlier[0]} on, and then " if earlier else ""
    return more + (", ".join(nights[-_MOST_NIGHTS_LISTED:]) or "none yet")
