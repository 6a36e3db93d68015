"""Finding RMS nights among folders and tarballs."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.formats.ftpdetectinfo import read_ftpdetectinfo
from schemas.formats.names import NightName
from schemas.formats.platepar import read_recalibrated
from schemas.layout import STATION_SETTINGS_NAME
from schemas.records import same_code
from station.rms.roles import night_of_file, role_of, spellings, stations_of
from station.rms.tarballs import is_tarball, member_names

# Field sums and frame times come in tarballs of their own.
_OTHER_TARBALLS = ("FS_", "FT_", "._")


@dataclass(frozen=True, order=True)
class Night:
    """One capture session of one station, and every folder and tarball that holds a part of it."""

    station: str
    name: str
    sources: tuple[Path, ...]


def find_nights(paths: Iterable[Path]) -> list[Night]:
    """The nights at any depth, by station and time. Each path must lead to at least one."""
    parts: list[Night] = []
    for path in paths:
        if not (found := list(_parts_under(path))):
            cure = "give a folder with FTPdetectinfo, CALSTARS or FF files, or a night's .tar.bz2"
            raise FileError(path, f"there is no RMS night here; {cure}")
        parts += found
    codes = spellings(part.station for part in parts)
    sources: dict[tuple[str, str], set[Path]] = defaultdict(set)
    for part in parts:
        code = codes[part.station.casefold()]
        name = part.name.replace(part.station, code, 1)
        sources[code, name].update(part.sources)
    # Folders come first, for it is there that people correct files.
    return sorted(
        Night(*key, tuple(sorted(places, key=lambda place: (not place.is_dir(), place))))
        for key, places in sources.items()
    )


def _parts_under(path: Path) -> Iterator[Night]:
    with blaming(path):
        path.stat()
        if not path.is_dir():
            yield from _parts_in_tarball(path) if is_tarball(path.name) else ()
            return
    unreadable: list[OSError] = []
    for folder, names in _walk(path, unreadable):
        yield from _parts_among(folder, names)
        for name in names:
            if _may_hold_a_night(name):
                # One that is neither named as a night nor readable is none of our business.
                with suppress(FileError):
                    yield from _parts_in_tarball(folder / name)
    # These are nights too, so that importing them reports the fault.
    for folder in (Path(error.filename) for error in unreadable):
        if night := NightName.at_start_of(folder.name):
            yield Night(night.station, str(night), (folder,))


def _may_hold_a_night(name: str) -> bool:
    """Only RMS's own kind of tarball is looked into whatever its name, since that takes long."""
    if not is_tarball(name) or name.upper().startswith(_OTHER_TARBALLS):
        return False
    return name.lower().endswith(".tar.bz2") or NightName.at_start_of(name) is not None


def _walk(top: Path, faults: list[OSError]) -> Iterator[tuple[Path, list[str]]]:
    """Each folder once, with its files. Links are followed; our own station folders are not."""
    seen = set()
    for place, folders, names in os.walk(top, onerror=faults.append, followlinks=True):
        real = Path(place).resolve()
        if real in seen or (place != str(top) and STATION_SETTINGS_NAME in names):
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield Path(place), names


def _parts_in_tarball(tarball: Path) -> list[Night]:
    if night := NightName.at_start_of(tarball.name):
        return [Night(night.station, str(night), (tarball,))]
    return _parts_among(tarball, member_names(tarball))


def _parts_among(source: Path, names: list[str]) -> list[Night]:
    """One for each station that has files here."""
    names = [name for name in names if role_of(name) not in (None, "setup")]
    own = NightName.at_start_of(source.absolute().name)
    stations = stations_of(names)
    if names and not stations:
        stations = [own.station] if own else _stations_inside(source, names)
    listed = [night_of_file(name) for name in names if role_of(name) in ("automatic", "stars")]
    parts = []
    for station in stations:
        starts_s = _starts_s(listed, station) or _starts_s([own], station)
        name = str(NightName(station, *starts_s)) if len(starts_s) == 1 else str(source)
        parts.append(Night(station, name, (source,)))
    return parts


def _starts_s(nights: Iterable[NightName | None], station: str) -> set[float]:
    return {night.start_s for night in nights if night and same_code(night.station, station)}


def _stations_inside(folder: Path, names: list[str]) -> list[str]:
    """For files whose names do not tell."""
    codes = set()
    for name in names:
        with suppress(FileError):
            if role_of(name) == "plates":
                codes |= {ff.station for ff in read_recalibrated(folder / name).plates}
            elif role_of(name) in ("automatic", "manual"):
                codes |= {block.station for block in read_ftpdetectinfo(folder / name).blocks}
    return sorted(spellings(codes).values())
