"""What each file of an RMS night is, by its name."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Literal

from schemas.formats.names import RECALIBRATED_NAME, FFName, NightName

Role = Literal["automatic", "manual", "stars", "plates", "FF", "FR", "setup"]

_STAMP = re.compile(r"\d{8}_\d{6}")
_SUPERSEDED = re.compile("backup|uncalibrated|unfiltered")
_PATTERNS: dict[Role, str] = {
    "automatic": r"FTPdetectinfo.*\.txt",
    "stars": r"CALSTARS.*\.txt",
    "plates": re.escape(RECALIBRATED_NAME),
    "FF": r"FF.*\d{8}_\d{6}.*\.(fits|bin)",
    "FR": r"FR.*\d{8}_\d{6}.*\.bin",
    "setup": r"(?!\._).*\.(config|cal|bmp)|(mask|flat).*\.png",
}


def role_of(name: str) -> Role | None:
    """None for a file that is not imported."""
    # Marks follow the time. What precedes it is the station's code, which may be any word.
    marks = _STAMP.split(name.lower(), maxsplit=1)[-1]
    if _SUPERSEDED.search(marks):
        return None
    role = next((r for r, text in _PATTERNS.items() if re.fullmatch(text, name, re.I)), None)
    return "manual" if role == "automatic" and "_manual" in marks else role


def night_of_file(name: str) -> NightName | None:
    """The station and time in the name of an FTPdetectinfo or CALSTARS file."""
    return NightName.at_start_of(name.partition("_")[2])


def station_of(name: str) -> str | None:
    role = role_of(name)
    if role in ("FF", "FR"):
        with suppress(ValueError):
            return FFName.parse(name).station
    night = night_of_file(name) if role in ("automatic", "manual", "stars") else None
    return night.station if night else None


def stations_of(names: Iterable[str]) -> list[str]:
    """The codes in these names. A number beside a true code marks a duplicate made for CAMS."""
    codes = sorted(spellings(code for name in names if (code := station_of(name))).values())
    return [code for code in codes if not code.isdigit()] or codes


def spellings(codes: Iterable[str]) -> dict[str, str]:
    """One spelling for each camera, by its code in folded case. Capitals are preferred."""
    return {code.casefold(): code for code in sorted(set(codes), reverse=True)}
