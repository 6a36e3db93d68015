"""Finding FF files and videos, and deciding which blocks are still to be measured."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from archive.images import IMAGES_NAME, image_path
from archive.store import Archive
from schemas.errors import FileError
from schemas.formats.names import FFName
from schemas.records import BLOCK_FRAMES, block_id, same_code
from sky.times import from_iso, to_iso

VIDEO_SUFFIXES = (
    *(".avi", ".h264", ".m4v", ".mkv", ".mov", ".mp4"),
    *(".mpeg", ".mpg", ".mts", ".ts", ".webm", ".wmv"),
)
_LOOKS_LIKE_FF = re.compile(r"FF[_\d].*\.(fits|bin)", re.IGNORECASE)
_COMPANION = re.compile(r"F[RS].+_\d{8}_\d{6}_\d{3}.*\.bin", re.IGNORECASE)
_CODE_AND_TIME = re.compile(r"F[FRS]_?(.+?_\d{8}_\d{6}_\d{3})")
# Successive blocks begin within this of a block's length apart.
_SLACK_S = 1.0


@dataclass(frozen=True)
class Source:
    """An FF file, and the FR and field-sum files that lie beside it."""

    path: Path
    name: FFName
    companions: tuple[Path, ...] = ()


@dataclass
class Found:
    sources: list[Source] = field(default_factory=list)
    videos: list[Path] = field(default_factory=list)
    problems: list[FileError] = field(default_factory=list)


def find_inputs(paths: Iterable[Path]) -> Found:
    """Folders are searched at any depth; other files in them are passed over."""
    found, named = Found(), defaultdict(set)
    for path in paths:
        if path.is_dir():
            before = len(found.sources) + len(found.videos) + len(found.problems)
            for place, folders, names in os.walk(path):
                folders[:] = sorted(name for name in folders if not name.startswith("."))
                _take_files(Path(place), names, found)
            if len(found.sources) + len(found.videos) + len(found.problems) == before:
                found.problems.append(
                    FileError(path, "there is no FF file or video in this folder")
                )
        elif not path.exists():
            found.problems.append(FileError(path, "no such file or folder"))
        elif _LOOKS_LIKE_FF.fullmatch(path.name) or path.suffix.lower() in VIDEO_SUFFIXES:
            named[path.parent].add(path.name)
        elif not _COMPANION.fullmatch(path.name):
            cause = "by its name, this is neither an FF file (FF_<code>_<date>_...) nor a video"
            found.problems.append(FileError(path, cause))
    for folder, chosen in named.items():
        beside = (
            each.name for each in folder.glob("[Ff][RrSs]*") if _COMPANION.fullmatch(each.name)
        )
        _take_files(folder, [*chosen, *beside], found)
    return found


def _take_files(folder: Path, names: Iterable[str], found: Found) -> None:
    names, companions = sorted(names), defaultdict(list)
    for name in names:
        if _COMPANION.fullmatch(name):
            companions[_code_and_time(name)].append(folder / name)
    for name in names:
        if _LOOKS_LIKE_FF.fullmatch(name):
            try:
                parsed = FFName.parse(name)
            except ValueError as error:
                found.problems.append(FileError(folder / name, str(error)))
            else:
                beside = tuple(companions[_code_and_time(name)])
                found.sources.append(Source(folder / name, parsed, beside))
        elif Path(name).suffix.lower() in VIDEO_SUFFIXES and not name.startswith("."):
            found.videos.append(folder / name)


def _code_and_time(name: str) -> str:
    """What the names of one block's files share."""
    found = _CODE_AND_TIME.match(name.upper())
    return found[1] if found else name


def without_strangers(archive: Archive, found: Found) -> Found:
    """Other cameras' FF files become problems, once it is known what code this one's bear."""
    given = {each.name.station for each in found.sources}
    own = {code for code in given if same_code(code, archive.camera.code)}
    if given == own or not (known := file_codes(archive) | own):
        return found
    ours = [each for each in found.sources if each.name.station in known]
    others = [each for each in found.sources if each.name.station not in known]
    return Found(ours, found.videos, found.problems + [stranger(archive, each) for each in others])


def file_codes(archive: Archive) -> set[str]:
    sql = "SELECT DISTINCT coalesce(file_station, station) FROM blocks"
    return {row[0] for row in archive.db.execute(sql)}


def stranger(archive: Archive, source: Source) -> FileError:
    cause = f"it is from {source.name.station}, and this station is {archive.camera.code}"
    return FileError(source.path, cause)


def night_folders(folder: Path) -> list[Path]:
    return sorted((folder / IMAGES_NAME).absolute().glob("[!.]*/"))


def unlisted(archive: Archive, night: Path) -> Found:
    """The FF files in a folder of the station's images that the archive has not yet looked at."""
    prefix = f"{IMAGES_NAME}/{night.name}/"
    sql = """SELECT path FROM files WHERE path BETWEEN ?1 AND ?1 || '~'
        UNION ALL SELECT path FROM problems WHERE path BETWEEN ?2 AND ?2 || '~'"""
    known = {row[0].rpartition("/")[2] for row in archive.db.execute(sql, (prefix, f"{night}/"))}
    found = Found()
    _take_files(night, {each.name for each in night.glob("[Ff]*")} - known, found)
    return found


def stored_source(archive: Archive, block: str) -> Source | None:
    """None if the block's FF file is not, or no longer, at the station."""
    path = image_path(archive, block)
    return Source(path, FFName.parse(path.name)) if path and path.exists() else None


def is_whole(archive: Archive, source: Source) -> bool:
    """Whether a block can be measured again: not if it shares a meteor with a pruned block."""
    for way in -1, 1:
        start_s = source.name.start_s
        while crossed := [each for each in _adjacent(archive, start_s, way) if each[2]]:
            block, start_s, _ = crossed[0]
            if stored_source(archive, block) is None:
                return False
    return True


def with_neighbours(archive: Archive, sources: Sequence[Source]) -> list[Source]:
    """These and the stored blocks that a meteor could cross into or out of, in time order."""
    chosen = {block_id(archive.camera.code, each.name.start_s): each for each in sources}
    queue = [(each.name.start_s, way, True) for each in chosen.values() for way in (-1, 1)]
    while queue:
        start_s, way, first_step = queue.pop()
        for block, other_s, crossed in _adjacent(archive, start_s, way):
            wanted = block not in chosen and (first_step or crossed)
            if wanted and (source := stored_source(archive, block)) and is_whole(archive, source):
                chosen[block] = source
                queue.append((other_s, way, False))
    return sorted(chosen.values(), key=lambda each: each.name.start_s)


def _adjacent(archive: Archive, start_s: float, way: int) -> list[tuple[str, float, bool]]:
    """The block just before or after: its id, its start, and whether a meteor crosses over."""
    reach_s = BLOCK_FRAMES / archive.camera.fps + _SLACK_S
    own = block_id(archive.camera.code, start_s)
    span = sorted([own, block_id(archive.camera.code, start_s + way * reach_s)])
    sql = "SELECT id, start_utc, flags FROM blocks WHERE id BETWEEN ? AND ? AND recipe NOT NULL"
    rows = archive.db.execute(sql, span).fetchall()
    continued = {row["id"] for row in rows if "continued" in row["flags"].split()}
    return [
        (row["id"], from_iso(row["start_utc"]), max(row["id"], own) in continued)
        for row in rows
        if row["start_utc"] != to_iso(start_s) and row["id"] != own
    ]
