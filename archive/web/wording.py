"""How numbers and times read on a page. Templates have each of `FILTERS` under its name."""

import math
from collections.abc import Callable
from typing import Any

from schemas.phrases import count, duration_text, size_text

UNKNOWN = "\N{EN DASH}"
_SIGNS = "°", "\N{PRIME}", "\N{DOUBLE PRIME}", "%"
_PLUS_OR_MINUS = "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"
_MOST_DECIMALS = 6


def number(value: float | None, decimals: int = 0, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return _with_unit(f"{value:z,.{decimals}f}", unit)


def measured(value: float | None, sigma: float | None, unit: str = "", decimals: int = 2) -> str:
    """Rounded to two figures of its sigma, or to `decimals` if it has none."""
    if value is None or not sigma or not math.isfinite(value + sigma):
        return number(value, decimals, unit)
    decimals = min(max(1 - math.floor(math.log10(abs(sigma))), 0), _MOST_DECIMALS)
    return number(value, decimals) + _PLUS_OR_MINUS + number(sigma, decimals, unit)


def magnitude(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return _with_unit(f"{value:+z.1f}", "")


def mass(mass_kg: float | None) -> str:
    """To two figures, which is more than is known of a meteoroid."""
    if mass_kg is None or not 0 < mass_kg < math.inf:
        return UNKNOWN
    unit, size = ("kg", 1.0) if mass_kg >= 1 else ("g", 1e-3) if mass_kg >= 1e-3 else ("mg", 1e-6)
    rounded = float(f"{mass_kg / size:.2g}")
    return number(rounded, max(1 - math.floor(math.log10(rounded)), 0), unit)


def moment(utc: str | None, characters: int = 19) -> str:
    """A stored time. 10 characters are its date, 16 reach its minute, and 19 its second."""
    return utc[:characters].replace("T", " ") if utc else UNKNOWN


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _with_unit(digits: str, unit: str) -> str:
    gap = "\N{NO-BREAK SPACE}" if unit and not unit.startswith(_SIGNS) else ""
    return digits.replace("-", "\N{MINUS SIGN}") + gap + unit


FILTERS: dict[str, Callable[..., Any]] = {
    "number": number,
    "measured": measured,
    "magnitude": magnitude,
    "mass": mass,
    "moment": moment,
    "counted": count,
    "sentence": sentence,
    "duration": duration_text,
    "size": size_text,
}
