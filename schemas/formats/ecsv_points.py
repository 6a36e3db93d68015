"""The rows of a GFE ECSV file."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from schemas.columns import Columns, column
from schemas.errors import FileError, blaming
from schemas.formats.delimited import delimiter_of, named_cells, split_cells
from schemas.formats.ecsv_header import Lines
from schemas.text import finite_number
from sky.times import from_iso
from sky.vectors import Array

_ANGLE_LIMITS_DEG = {"ra": 360, "dec": 90, "azimuth": 360, "altitude": 90}
_BLANKS = {"", "nan", "none", "null", "na", "n/a", "--"}
_ISO_TIME = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d:?\d\d")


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
    start = next((n for n, (_, line) in enumerate(table) if "datetime" in line.lower()), None)
    if start is None:
        raise FileError(path, "no row of column names has `datetime` in it")
    (number, heading), *body = table[start:]
    delimiter = delimiter_of(heading)
    with blaming(path, number):
        names = [name.lower().replace(" ", "_") for name in split_cells(heading, delimiter)]
        wanted = _wanted_columns(names, mag_label)
    rows = []
    for number, line in body:
        with blaming(path, number):
            cells = split_cells(line, delimiter)
            if cells != split_cells(heading, delimiter):
                rows.append(_point(cells, names, wanted))
    return EcsvPoints.from_rows(rows)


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


def _point(cells: list[str], names: list[str], wanted: list[str | None]) -> list[float]:
    row = named_cells(names, cells)
    numbers = (_number(row[name], name) if name else math.nan for name in wanted)
    return [_time(row["datetime"]), *numbers]


def _time(text: str) -> float:
    try:
        if _ISO_TIME.match(text):
            return from_iso(text.upper().removesuffix("UTC").strip())
    except ValueError:
        pass
    raise ValueError(f"the time {text[:40]!r} is not one like 2021-02-28T21:54:16.789 (UTC)")


def _number(text: str, name: str) -> float:
    is_angle = name in _ANGLE_LIMITS_DEG
    if text.lower() in _BLANKS or (text.lower().lstrip("+-") == "inf" and not is_angle):
        return math.nan
    value = finite_number(text, name)
    if is_angle and abs(value) > _ANGLE_LIMITS_DEG[name]:
        raise ValueError(f"{name} is {text}, which is beyond {_ANGLE_LIMITS_DEG[name]} degrees")
    return value
