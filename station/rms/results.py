"""Reading what RMS measured in one night."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, TypeVar

from schemas.formats.calstars import read_calstars
from schemas.formats.ftpdetectinfo import UNKNOWN_RMS, read_ftpdetectinfo
from schemas.formats.names import CONFIG_NAME, FFName
from schemas.formats.platepar import Platepar, read_recalibrated
from schemas.formats.rms_config import RmsConfig, read_rms_config
from schemas.records import BLOCK_FRAMES, Block, Stars, same_code
from schemas.text import legible
from sky.pointing import Era
from station.rms.eras import era_by_date, era_by_detections, era_by_stars
from station.rms.files import NightFiles
from station.rms.roles import night_of_file

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Listing:
    """The detections of one FTPdetectinfo file. Unless it is `whole`, some may be missing.

    `source` stays the same when the file is corrected or moved.
    """

    source: str
    kind: Literal["automatic", "manual"]
    software: str
    blocks: tuple[Block, ...]
    whole: bool


@dataclass(frozen=True)
class NightResults:
    """`era` is that of the plates; it is `proven` if they reproduce the detections."""

    software: str
    listings: tuple[Listing, ...]
    plates: Mapping[FFName, Platepar]
    era: Era | None
    proven: bool
    stars: Mapping[FFName, Stars]
    frames: int


def read_config(files: NightFiles) -> RmsConfig | None:
    """`.config`, or else one that was given a name before its dot."""
    named = sorted(name for name in files.paths if name.lower().endswith(CONFIG_NAME))
    return files.read(named[0], _checked_config) if named else None


def _checked_config(path: Path) -> RmsConfig:
    config = read_rms_config(path)
    config.camera()
    return config


def read_results(files: NightFiles, station: str, config: RmsConfig | None) -> NightResults:
    automatic = _read_listings(files, station, "automatic")
    software = automatic[0].software if automatic else UNKNOWN_RMS
    plates = _read_plates(files, station, with_flat=bool(config and config.flat_name))
    era = proven = era_by_detections(plates, (b for each in automatic for b in each.blocks))
    if plates and not era:
        likely = era_by_date(software, max(name.start_s for name in plates))
        era = era_by_stars((each for each in plates.values() if each.recalibrated), likely)
    return NightResults(
        software,
        (*_read_listings(files, station, "manual"), *automatic),
        {name: each.in_era(era or "C") for name, each in plates.items()},
        era,
        proven is not None,
        *_read_stars(files, station),
    )


def _read_listings(
    files: NightFiles, station: str, kind: Literal["automatic", "manual"]
) -> list[Listing]:
    listings: dict[str, Listing] = {}
    # The shortest name first: a longer one for the same night is a copy that someone kept.
    for name in sorted(files.named(kind, station), key=len):
        source = _source(files, name, station, kind)
        if source in listings:
            files.complain(name, "it is left out, as a second list of the same night")
        elif found := files.read(name, partial(read_ftpdetectinfo, kind=kind)):
            files.note(found.problems)
            blocks = tuple(
                replace(b, station=station) for b in found.blocks if same_code(b.station, station)
            )
            if len(blocks) < len(found.blocks):
                files.complain(name, f"the detections that are not from {station} are left out")
            listings[source] = Listing(source, kind, found.software, blocks, not found.problems)
    return list(listings.values())


def _source(files: NightFiles, name: str, station: str, kind: str) -> str:
    """A night has one automatic list, and may have a manual one for each meteor."""
    if not (night := night_of_file(name)):
        return legible(str(files.place.resolve() / name))
    return legible(name) if kind == "manual" else str(replace(night, station=station))


def _of_station(by_block: Mapping[FFName, _Value], station: str) -> dict[FFName, _Value]:
    """This station's entries, with its own spelling of the code."""
    return {
        replace(name, station=station): value
        for name, value in by_block.items()
        if same_code(name.station, station)
    }


def _read_plates(files: NightFiles, station: str, with_flat: bool) -> dict[FFName, Platepar]:
    plates: dict[FFName, Platepar] = {}
    for name in files.named("plates", station):
        if found := files.read(name, partial(read_recalibrated, with_flat=with_flat)):
            files.note(found.problems)
            plates |= _of_station(found.plates, station)
    return plates


def _read_stars(files: NightFiles, station: str) -> tuple[dict[FFName, Stars], int]:
    stars: dict[FFName, Stars] = {}
    frames = BLOCK_FRAMES
    for name in files.named("stars", station):
        if found := files.read(name, read_calstars):
            files.note(found.problems)
            stars |= _of_station(found.stars, station)
            frames = found.frames
    return stars, frames
