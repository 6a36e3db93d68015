"""From the cells of a table of winds to a sounding in SI units."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from schemas.errors import FileError, blaming
from schemas.formats.wind_columns import UNITS, Column
from schemas.sounding import Sounding
from schemas.text import finite_number
from sky.atmosphere import GAS_CONSTANT_J_KG_K
from sky.times import from_iso
from sky.vectors import Array

_MISSING = re.compile(r"|-+|/+|\*+|nan|na|n/a|#n/a|null|none|-999+([.,]\d*)?|99999", re.IGNORECASE)
_GROUPED = re.compile(r"([1-9]\d{0,2})[.,](\d{3})([.,]\d+)?")
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_BEARINGS = {name: 22.5 * n for n, name in enumerate(_COMPASS.split())}
_LIMITS = {
    "height": (-500, 200_000, "m"),
    "speed": (0, 200, "m/s"),
    "east": (-200, 200, "m/s"),
    "north": (-200, 200, "m/s"),
    "direction": (0, 360, "degrees"),
    "pressure": (1e-6, 115_000, "Pa"),
    "temperature": (120, 340, "K"),
    "density": (1e-12, 1.8, "kg/m3"),
    "latitude": (-90, 90, "degrees"),
    "longitude": (-180, 360, "degrees"),
}
_RADIUS_M = 6_371_000.0
_LEAST_DEPTH_M = 200


@dataclass
class WindTable:
    """`rows` are line numbers with their cells."""

    path: Path
    columns: dict[str, Column]
    rows: Sequence[tuple[int, Sequence[str]]]
    decimal_comma: bool = False
    guesses: list[str] = field(default_factory=list)

    def sounding(self) -> Sounding:
        height_m = self._values("height")
        if self.columns["height"].geopotential:
            height_m = height_m * _RADIUS_M / (_RADIUS_M - height_m)
        north_m_s, east_m_s = self._wind_m_s()
        winds = self._profile(height_m + 0 * east_m_s, north_m_s, east_m_s)
        if len(winds) < 2 or np.ptp(winds[:, 0]) < _LEAST_DEPTH_M:
            raise FileError(self.path, "it needs winds at two heights or more, 200 m or more apart")
        temperature_k, density = self._values("temperature"), self._values("density")
        ideal = self._values("pressure") / GAS_CONSTANT_J_KG_K / temperature_k
        air = self._profile(height_m, np.where(np.isnan(density), ideal, density), temperature_k)
        places = np.column_stack([self._values("latitude"), self._values("longitude")])
        place = next((each.tolist() for each in places if np.isfinite(each).all()), None)
        return Sounding(
            self.path.name,
            tuple((z, north, east) for z, north, east in winds.tolist()),
            tuple((z, rho, None if np.isnan(t) else t) for z, rho, t in air.tolist()),
            self._unix_s(),
            (place[0], place[1]) if place else None,
            tuple(dict.fromkeys(self.guesses)),
        )

    def cell(self, cells: Sequence[str], quantity: str) -> str:
        column = self.columns.get(quantity)
        return cells[column.place] if column and column.place < len(cells) else ""

    def _wind_m_s(self) -> tuple[Array, Array]:
        """Components come first, since a direction may be meant either way."""
        if {"east", "north"} <= set(self.columns):
            return self._values("north"), self._values("east")
        speed_m_s, direction_deg = self._values("speed"), self._values("direction")
        from_rad = np.radians(np.where(speed_m_s == 0, 0, direction_deg))
        return -speed_m_s * np.cos(from_rad), -speed_m_s * np.sin(from_rad)

    def _profile(self, height_m: Array, needed: Array, other: Array) -> Array:
        table = np.column_stack([height_m, needed, other])[np.isfinite(height_m + needed)]
        if np.isfinite(other).any():
            table = table[np.isfinite(table[:, 2])]
        table = np.unique(table.round(9) + 0.0, axis=0)
        _, first = np.unique(table[:, 0], return_index=True)
        if len(first) < 0.7 * len(table):
            raise FileError(self.path, "its heights repeat; keep one place and time only")
        return np.asarray(table[first])

    def _values(self, quantity: str) -> Array:
        """NaN where there is none."""
        values = np.array([self._number(line, cells, quantity) for line, cells in self.rows])
        if np.isnan(values).all():
            return values
        unit = self.columns[quantity].unit or self._guessed_unit(quantity, np.nanmax(values))
        if unit not in UNITS[quantity]:
            known = ", ".join(UNITS[quantity])
            raise FileError(self.path, f"the {quantity} is in {unit[:20]!r}; use one of {known}")
        values = values * UNITS[quantity][unit]
        if quantity == "temperature" and not unit.startswith("k"):
            values = ((values - 32) / 1.8 if unit.endswith("f") else values) + 273.15
        low, high, si = _LIMITS[quantity]
        for wrong in np.flatnonzero((values < low) | (values > high))[:1]:
            cause = f"the {quantity} comes to {values[wrong]:g} {si}; check it, and its unit"
            raise FileError(self.path, cause, self.rows[wrong][0])
        return np.asarray(values)

    def _guessed_unit(self, quantity: str, largest: float) -> str:
        """Where the values leave a doubt, the guess is reported."""
        unit = {
            "height": "km" if largest < _LEAST_DEPTH_M else "m",
            "pressure": "hpa" if largest < 1200 else "pa",
            "temperature": "c" if largest < 100 else "k",
        }.get(quantity, next(iter(UNITS[quantity])))
        if quantity in ("height", "speed", "east", "north"):
            what = "heights" if quantity == "height" else "speeds"
            self.guesses.append(
                f"The winds' {what} have no unit and are taken as {unit}; name it in the heading."
            )
        return unit

    def _number(self, line: int, cells: Sequence[str], quantity: str) -> float:
        text = self.cell(cells, quantity).removesuffix("°")
        # Wyoming writes the latter for a station whose place it does not know.
        if _MISSING.fullmatch(text) or (quantity == "latitude" and text.startswith("-99.99")):
            return np.nan
        if quantity == "direction" and text.upper() in _BEARINGS:
            return _BEARINGS[text.upper()]
        text = re.sub(r"(?<=\d)[ '\u2019\u202f](?=\d{3}\b)", "", text)
        if grouped := _GROUPED.fullmatch(text):
            in_thousands = grouped[3] or (quantity == "height" and self._heights_are_grouped)
            text = f"{grouped[1]}{grouped[2]}{grouped[3] or ''}" if in_thousands else text
        with blaming(self.path, line):
            text = text.replace(",", ".") if self.decimal_comma else text
            return finite_number(text, f"the {quantity}")

    @cached_property
    def _heights_are_grouped(self) -> bool:
        """Whether 1.500 or 1,500 is fifteen hundred: it is, of metres that have no decimals."""
        cells = (self.cell(cells, "height") for _, cells in self.rows)
        has_decimals = any(re.search(r"\d{3}[.,]\d|[.,]\d\d?$", cell) for cell in cells)
        return self.columns["height"].unit not in ("", "km") and not has_decimals

    def _unix_s(self) -> float | None:
        """A spreadsheet may have rewritten it, with the day and the month in either order."""
        text = next(filter(None, (self.cell(cells, "time") for _, cells in self.rows)), "")
        with suppress(ValueError):
            return from_iso(text.replace("/", "-"))
        if text:
            cure = "write it as 2021-02-28 21:00"
            self.guesses.append(f"The winds' time, {text[:40]!r}, is not checked; {cure}.")
        return None
