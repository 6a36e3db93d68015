"""What can be pruned, class by class, the first to arrive first.

Rowids give the order of arrival, whatever the clock said. Only files that the archive lists, or
that bear a name of ours in a place of ours, are ever offered.
"""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from archive.images import IMAGES_NAME
from archive.masks import EARLIER_MASKS_NAME
from archive.pruning.usage import entries
from archive.store import DATABASE_NAME, Archive
from schemas.errors import FileError
from schemas.files import PARTIAL_NAME, is_abandoned
from schemas.layout import OUTBOX_NAME
from schemas.locks import locked

_NIGHT = re.compile(r"\d{4}-\d\d-\d\d")
_IMAGE = re.compile(r"F[FRS]_?(.+?_\d{8}_\d{6}_\d{3})\d*_\d+(?:_fieldsum)?\.(?i:fits|bin)")
_PAGE = 200
_ROWS_AT_A_TIME = 25
# A first plate is found from the latest star lists.
_LATEST_STAR_LISTS = 100

_NOT_SPARED = "blocks.id NOT IN (SELECT block FROM spared)"
_EVENT = """(flags LIKE '%fireball%' OR flags LIKE '%continued%'
    OR (recipe IS NULL AND star_count IS NULL)
    OR EXISTS (SELECT 1 FROM detections WHERE block = blocks.id AND (rejection IS NULL OR fireball))
    OR EXISTS (SELECT 1 FROM files AS other WHERE other.block = blocks.id AND other.kind = 'FR'))"""
# A receipt that goes beyond what was sealed here is about the archive that this is a copy of.
_HELD = """(blocks.revision <= (SELECT coalesce(max(upto), 0) FROM acknowledged)
    AND EXISTS (SELECT 1 FROM acknowledged WHERE blocks.revision > after
        AND blocks.revision <= upto AND upto <= (SELECT sealed_revision FROM sync)))"""


@dataclass(frozen=True)
class Item:
    """What goes together: files, and the blocks whose rows then change."""

    paths: tuple[Path, ...] = ()
    blocks: tuple[str, ...] = ()


def leftovers(archive: Archive) -> Iterator[Item]:
    """The temporary files of writes that were killed."""
    folder = archive.folder
    for place in folder, folder / EARLIER_MASKS_NAME, *nights(folder):
        yield from (each for each in _named(place, PARTIAL_NAME) if is_abandoned(each.paths[0]))


def empty_sky(archive: Archive) -> Iterator[Item]:
    return _images(archive, f"NOT {_EVENT}")


def event_images(archive: Archive) -> Iterator[Item]:
    return _images(archive, _EVENT)


def damaged_images(archive: Archive) -> Iterator[Item]:
    """FF files that could not be measured, and FR and field-sum files that have lost theirs."""
    bad = {Path(row[0]).name for row in archive.db.execute("SELECT path FROM problems")}
    for paths in _unlisted(archive):
        if paths[0].name in bad or (paths[0].name[:2] != "FF" and is_abandoned(paths[0])):
            yield Item(paths)


def unmeasured_images(archive: Archive) -> Iterator[Item]:
    groups = [paths for paths in _unlisted(archive) if paths[0].name[:2] == "FF"]
    return (Item(paths) for paths in sorted(groups, key=lambda paths: _written_s(paths[0])))


def star_lists(archive: Archive) -> Iterator[Item]:
    """Those of empty sky. The others let a block be calibrated again without its image."""
    where = f"""NOT {_EVENT} AND NOT EXISTS (SELECT 1 FROM calibrations WHERE block = blocks.id)
        AND NOT EXISTS (SELECT 1 FROM detections WHERE block = blocks.id)
        AND block_stars.rowid <= (SELECT max(rowid) FROM block_stars) - {_LATEST_STAR_LISTS}"""
    return _in_handfuls(_pages(archive, "block_stars", where))


def set_aside(archive: Archive) -> Iterator[Item]:
    yield from _named(archive.folder / EARLIER_MASKS_NAME, r"until-[\dTZ.-]+\.png")
    yield from _named(archive.folder, rf"{DATABASE_NAME}\.damaged-[\dT-]+(-wal|-shm)?")


def acknowledged_rows(archive: Archive) -> Iterator[Item]:
    return _rows(archive, _HELD)


def batches(archive: Archive) -> Iterator[Item]:
    """The outbox's batches, which the next push seals again. None while a push is running."""
    outbox = archive.folder / OUTBOX_NAME
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(outbox, "a push is running"))
        except FileError:
            return
        yield from _named(outbox, rf"[0-9a-f]+_\d+_\d+_[0-9a-f]+\.batch|{PARTIAL_NAME}")


def unacknowledged_rows(archive: Archive) -> Iterator[Item]:
    """Detections are what a station is for, so blocks that have none go first."""
    yield from _rows(archive, f"NOT {_HELD} AND NOT {_EVENT}")
    yield from _rows(archive, f"NOT {_HELD} AND {_EVENT}")


def nights(folder: Path) -> list[Path]:
    return [Path(e.path) for e in entries(folder / IMAGES_NAME) if _NIGHT.fullmatch(e.name)]


def _images(archive: Archive, where: str) -> Iterator[Item]:
    """The FF file leads, so that a kill leaves none to be measured without its companions."""
    sql = "SELECT path FROM files WHERE block = ? ORDER BY kind"
    first = "files.rowid = (SELECT min(rowid) FROM files AS own WHERE own.block = blocks.id)"
    for page in _pages(archive, "files", f"{first} AND {where}"):
        for block in page:
            paths = (archive.folder / row[0] for row in archive.db.execute(sql, (block,)))
            yield Item(tuple(paths), (block,))


def _rows(archive: Archive, where: str) -> Iterator[Item]:
    """A block outlives its files, which would otherwise look new and be measured again."""
    imageless = "NOT EXISTS (SELECT 1 FROM files WHERE block = blocks.id)"
    return _in_handfuls(_pages(archive, "blocks", f"{imageless} AND {where}"))


def _pages(archive: Archive, table: str, where: str) -> Iterator[list[str]]:
    """Block ids in the order of a table's rows. No cursor stays open while they are deleted."""
    join = "" if table == "blocks" else f"CROSS JOIN blocks ON blocks.id = {table}.block"
    sql = f"""SELECT {table}.rowid, blocks.id FROM {table} {join} WHERE {table}.rowid > ?
        AND {_NOT_SPARED} AND {where} ORDER BY {table}.rowid LIMIT {_PAGE}"""
    after = 0
    while rows := archive.db.execute(sql, (after,)).fetchall():
        after = rows[-1][0]
        yield [row[1] for row in rows]


def _in_handfuls(pages: Iterator[list[str]]) -> Iterator[Item]:
    for page in pages:
        for first in range(0, len(page), _ROWS_AT_A_TIME):
            yield Item(blocks=tuple(page[first : first + _ROWS_AT_A_TIME]))


def _unlisted(archive: Archive) -> Iterator[tuple[Path, ...]]:
    sql = "SELECT path FROM files WHERE path BETWEEN ?1 AND ?1 || '~'"
    for night in nights(archive.folder):
        rows = archive.db.execute(sql, (f"{IMAGES_NAME}/{night.name}/",))
        listed, groups = {row[0].rpartition("/")[2] for row in rows}, defaultdict(list)
        for each in entries(night):
            if each.name not in listed and (found := _IMAGE.fullmatch(each.name)):
                groups[found[1]].append(Path(each.path))
        yield from map(tuple, groups.values())


def _named(folder: Path, pattern: str) -> list[Item]:
    return [Item((Path(e.path),)) for e in entries(folder) if re.fullmatch(pattern, e.name)]


def _written_s(path: Path) -> float:
    with suppress(OSError):
        return path.lstat().st_mtime
    return time.time()
