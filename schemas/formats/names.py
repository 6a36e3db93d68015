"""The names that RMS gives to blocks and nights. They carry the station and the time."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from schemas.errors import FileError
from schemas.records import Block, block_id, code_from_rms
from schemas.text import legible
from sky.times import from_iso, to_datetime

CONFIG_NAME = ".config"
PLATEPAR_NAME = "platepar_cmn2010.cal"
RECALIBRATED_NAME = "platepars_all_recalibrated.json"
RMS_MASK_NAME = "mask.bmp"

_STAMP = r"(?P<station>.+?)_(?P<time>\d{8}_\d{6})_(?P<fraction>\d{6}|\d{3})"
_IMAGE = re.compile(rf"(?i)(?P<kind>F[FR]_?){_STAMP}_(?P<counter>\d{{1,12}})\.(?:fits|bin)", re.A)
_NIGHT = re.compile(rf"{_STAMP}(?!\d)", re.ASCII)
_ANY_MOMENT = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_T. ]{0,3}| at )"
    r"(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)"
    r"(?:[.,](\d{1,9})|[-_]?(\d{6}|\d{3}))?(?!\d)(\+\d\d:?\d\d)?",
    re.ASCII,
)


@dataclass(frozen=True)
class FFName:
    """The name of an FF file, or of its FR file. `start_s` is the time of frame 0."""

    station: str
    start_s: float
    first_frame: int = 0

    @classmethod
    def parse(cls, name: str) -> Self:
        """Raises ValueError if it is not such a name. The legacy form has no `_` after FF."""
        found = _IMAGE.fullmatch(name)
        if not found:
            example = "FF_UK0006_20220914_200017_020_0096000.fits"
            raise ValueError(f"{name[:80]!r} is not the name of an FF file, such as {example}")
        return cls(_code(found), _moment_s(found), int(found["counter"]))

    @classmethod
    def of(cls, block: Block) -> Self:
        return cls(block.file_station or block.station, block.start_s, block.first_frame)

    @property
    def block_id(self) -> str:
        return block_id(self.station, self.start_s)

    def __str__(self) -> str:
        return f"FF_{self.block_id}_{self.first_frame:07d}.fits"


@dataclass(frozen=True)
class NightName:
    """The name of one capture session. `start_s` is when it began."""

    station: str
    start_s: float

    @classmethod
    def at_start_of(cls, name: str) -> Self | None:
        """The night that a name begins with, whatever follows (`_detected.tar.bz2`, `.txt`)."""
        found = _NIGHT.match(name)
        try:
            return cls(_code(found), _moment_s(found)) if found else None
        except ValueError:
            return None

    def __str__(self) -> str:
        return f"{self.station}_{to_datetime(self.start_s):%Y%m%d_%H%M%S_%f}"


def respelled(name: str, code: str) -> str:
    """The name of an FF or FR file with this code in it, and with RMS's own letter case."""
    found = _IMAGE.fullmatch(name)
    return f"{found['kind'].upper()}{code}{name[found.end('station') :].lower()}" if found else name


def _code(found: re.Match[str]) -> str:
    return code_from_rms(legible(found["station"]))


def _moment_s(found: re.Match[str]) -> float:
    """A fraction of 3 digits is milliseconds, and one of 6 is microseconds."""
    try:
        moment = datetime.fromisoformat(f"{found['time']}.{found['fraction']}")
    except ValueError:
        moment = None
    if moment is None or not 1900 <= moment.year < 3000:
        raise ValueError(f"{found['time']} is not a date and time")
    return moment.replace(tzinfo=UTC).timestamp()


def time_in_name(path: Path, happened: str) -> float:
    """The date and time in a file's name, year first. It is UTC unless an offset follows it."""
    for found in _ANY_MOMENT.finditer(path.stem):
        date, time = "-".join(found.group(1, 2, 3)), ":".join(found.group(4, 5, 6))
        try:
            return from_iso(f"{date}T{time}.{found[7] or found[8] or 0}{found[9] or ''}")
        except ValueError:
            continue
    example = f"XX0001_20210307_021710_233{path.suffix}"
    cause = f"its name does not say when it {happened}"
    raise FileError(path, f"{cause}; give the time in UTC with --time, or name it like {example}")
