"""What a reader asks for, as it stands in an address."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any
from urllib.parse import urlencode

from central.imports.codes import MARK
from central.moments import moment_utc
from schemas.errors import MeteornetError
from schemas.records import check_code

SPORADIC = "sporadic"
OWN, IMPORTED = "own", "imported"

_ALLOWED = {
    "sol_min": (0, 360),
    "sol_max": (0, 360),
    "v_min": (0, 1000),
    "v_max": (0, 1000),
    "mag_min": (-100, 100),
    "mag_max": (-100, 100),
    "cameras_min": (0, 1000),
    "convergence_min": (0, 90),
    "radiant_sigma_max": (0, 180),
    "fit_error_max": (0, 100_000),
}
_ORDERED = ("since", "until"), ("v_min", "v_max"), ("mag_min", "mag_max")
_LONGEST_TEXT = 40


@dataclass(frozen=True)
class Filters:
    """None lets everything pass. Every limit is included, but for `until`.

    Times are UTC, angles degrees, speeds geocentric km/s, magnitudes peak absolute, and the fit
    error arcseconds. With `sol_min` above `sol_max`, the solar longitude runs through 360.
    """

    since: str | None = None
    until: str | None = None
    sol_min: float | None = None
    sol_max: float | None = None
    shower: str | None = None
    v_min: float | None = None
    v_max: float | None = None
    mag_min: float | None = None
    mag_max: float | None = None
    camera: str | None = None
    cameras_min: float | None = None
    convergence_min: float | None = None
    radiant_sigma_max: float | None = None
    fit_error_max: float | None = None
    origin: str | None = None

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> "Filters":
        """Blank values, and names that are not filters, are ignored."""
        texts = {name: query.get(name, "").strip() for name in cls.names()}
        values = {name: _parsed(name, text) for name, text in texts.items() if text}
        for low, high in _ORDERED:
            if low in values and high in values and values[low] > values[high]:
                both = f"{low} ({texts[low]}) is beyond {high} ({texts[high]})"
                raise MeteornetError(f"the filter {both}; swap them")
        return cls(**values)

    @classmethod
    def names(cls) -> list[str]:
        return [each.name for each in fields(cls)]

    def texts(self) -> dict[str, str]:
        """Those that are set, as they are written in an address."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return {
            name: value if isinstance(value, str) else str(value).removesuffix(".0")
            for name, value in given.items()
        }

    def query_string(self, **more: str) -> str:
        """With no question mark. `more` is added, or takes a filter's place."""
        return urlencode(self.texts() | more, safe=":")


def _parsed(name: str, text: str) -> Any:
    try:
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"it is longer than {_LONGEST_TEXT} characters")
        if name in _ALLOWED:
            return _number(text, *_ALLOWED[name])
        if name == "shower":
            return SPORADIC if text.lower() == SPORADIC else text.upper()
        if name == "origin":
            return _origin(text.lower())
        return _camera(text) if name == "camera" else _shortest(moment_utc(text))
    except (ValueError, MeteornetError) as error:
        raise MeteornetError(f"the filter {name} cannot be used: {error}") from error


def _origin(text: str) -> str:
    if text not in (OWN, IMPORTED):
        raise ValueError(f"{text!r} is neither {OWN} nor {IMPORTED}")
    return text


def _camera(text: str) -> str:
    check_code(text.replace(MARK, ""))
    return text


def _number(text: str, least: float, most: float) -> float:
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise ValueError(f"{text!r} is not a number from {least} to {most}")
    return value


def _shortest(utc: str) -> str:
    for zeros in "T00:00:00.000000", ":00.000000", ".000000":
        if utc.endswith(zeros):
            return utc.removesuffix(zeros)
    return utc
