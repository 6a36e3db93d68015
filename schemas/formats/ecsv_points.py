"""The rows of a GFE ECSV file."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from schemas.columns import Columns, column
from schemas.errors import FileError, blaming
from schemas.formats.delimited import column_names, delimiter_of, is_label, named_cells
from schemas.records import MOST_POINTS
from schemas.text import Lines, finite_number
from sky.times import from_iso
from sky.vectors import Array

_ANGLE_LIMITS_DEG = {"ra": 360, "dec": 90, "azimuth": 360, "altitude": 90}
_BLANKS = {"", "nan", "none", "null", "na", "n/a", "--"}
_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)[T ](\d\d:?\d\d:?\d\d.*)")


@dataclass(frozen=True, eq=False)
class EcsvPoints(Columns):
    """RA and Dec are J2000; azimuth and altitude are of date. Neither includes refraction."""

    unix_s: Array = column(6)
    ra_deg: Array = column(6)
    dec_deg: Array = column(6)
    azimuth_deg: Array = column(6)
    altitude_deg: Array = column(6)
    x_px: Array = column(3)
    y_px: Array = column(3)
    intensity: Array = column(0)
    mag: Array = column(2)


def require_degrees(units: dict[str, str]) -> None:
    for name in _ANGLE_LIMITS_DEG:
        # FRIPON declares `deg2`.
        if (unit := units.get(name)) and not unit.lower().startswith("deg"):
            raise ValueError(f"the column {name} is in {unit!r}; convert it to degrees")


def read_points(path: Path, table: Lines, mag_label: str) -> EcsvPoints:
    """Goes by the row of names, since RMS and wmpl declare other columns than they write."""
    start = _heading_index(path, table)
    (number, heading), *body = table[start:]
    if len(body) > MOST_POINTS:
        raise FileError(path, f"it has over {MOST_POINTS:,} points; give one meteor to a file")
    with blaming(path, number):
        names, delimiter = column_names(heading), delimiter_of(heading)
        wanted = _wanted_columns(names, mag_label)
    rows = []
    for number, line in body:
        # Files that were joined repeat the heading.
        if line != heading:
            with blaming(path, number):
                row = named_cells(names, line, delimiter)
                if number == body[0][0] and is_label(line):
                    require_degrees({name: unit.strip("()[]-") for name, unit in row.items()})
                else:
                    rows.append(_point(row, wanted))
    return EcsvPoints.from_rows(rows)


def _heading_index(path: Path, table: Lines) -> int:
    """Any rows above that of the names are titles."""
    for index, (number, line) in enumerate(table):
        with blaming(path, number):
            if "datetime" in line.lower() and "datetime" in column_names(line):
                return index
    raise FileError(path, "no row of column names has `datetime` in it")


def _wanted_columns(names: list[str], mag_label: str) -> list[str | None]:
    """The column of each field of `EcsvPoints` after the time."""
    if not (
        {"datetime", "ra", "dec"} <= {*names} or {"datetime", "azimuth", "altitude"} <= {*names}
    ):
        raise ValueError(
            "the columns must include datetime, and ra and dec or azimuth and altitude"
        )
    wanted = [*_ANGLE_LIMITS_DEG, "x_image", "y_image", "integrated_pixel_value"]
    mag = _magnitude_column(names, mag_label)
    if twice := [name for name in ("datetime", *wanted, mag) if name and names.count(name) > 1]:
        raise ValueError(f"two columns are named {twice[0]}; remove one")
    return [*(name if name in names else None for name in wanted), mag]


def _magnitude_column(names: list[str], label: str) -> str | None:
    """The column of apparent magnitudes. A label that names no column describes `mag_data`."""
    if "mag" in label and not re.search(r"^no|abs|inst", label):
        candidates = [label, "mag_data", "mag"]
    else:
        candidates = ["mag_data", "mag"] if not label or label in names else []
    return next((name for name in candidates if name in names), None)


def _point(row: dict[str, str], wanted: list[str | None]) -> list[float]:
    numbers = (_number(row[name], name) if name else math.nan for name in wanted)
    return [_time(row["datetime"]), *numbers]


def _time(text: str) -> float:
    if found := _YEAR_FIRST.fullmatch(text.upper().removesuffix("UTC").strip()):
        with suppress(ValueError):
            return from_iso("{}-{}-{}T{}".format(*found.groups()))
    raise ValueError(f"the time {text[:40]!r} is not one like 2021-02-28T21:54:16.789 (UTC)")


def _number(text: str, name: str) -> float:
    is_angle = name in _ANGLE_LIMITS_DEG
    if text.lower() in _BLANKS or (text.lower().lstrip("+-") == "inf" and not is_angle):
        return math.nan
    value = finite_number(text, name)
    if is_angle and abs(value) > _ANGLE_LIMITS_DEG[name]:
        raise ValueError(f"{name} is {text}, which is beyond {_ANGLE_LIMITS_DEG[name]} degrees")
    return value
