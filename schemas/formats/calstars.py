"""RMS's CALSTARS files: the stars found in each block of a night."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from schemas.errors import FileError
from schemas.formats.names import FFName
from schemas.formats.rows import (
    Problems,
    are_swapped,
    padded_table,
    parse_row,
    unknown_if_negative,
)
from schemas.output import write_output
from schemas.records import BLOCK_FRAMES, Camera, Stars
from schemas.text import read_lines
from schemas.version import SOFTWARE

# RMS adds the widths of the two axes in quadrature.
_RMS_FWHM_PER_TRUE = math.sqrt(2)
_WIDTHS = (4, 5, 8)
_SETTING = re.compile(r"(nrows|ncols|nframes)\s*=\s*([1-9]\d{0,5})", re.IGNORECASE)
_RULE = "=" * 74
_ROW = "{:7.2f} {:7.2f} {:9.0f} {:6.0f} {:5.2f} {:6.0f} {:5.2f} {:6.0f}"


@dataclass(frozen=True)
class StarLists:
    """What could be read of one file. `frames` is the length of its blocks."""

    frames: int
    stars: Mapping[FFName, Stars]
    problems: tuple[FileError, ...]


def read_calstars(path: Path) -> StarLists:
    header: dict[str, int] = {}
    tables: dict[FFName, list[list[float]]] = {}
    problems = Problems(path)
    rows: list[list[float]] | None = None
    for number, line in read_lines(path):
        try:
            if "=" in line or line.startswith("#"):
                if setting := _SETTING.fullmatch(line):
                    header[setting[1].lower()] = int(setting[2])
            elif line.startswith(("FF", "ff")):
                # The rows that follow a bad name belong to no block.
                rows = []
                tables[FFName.parse(line)] = rows
            elif rows is not None and (row := parse_row(line, _WIDTHS)):
                rows.append(row)
        except ValueError as error:
            problems.add(f"{error}; it is left out", number)
    if not (header or tables):
        raise FileError(path, "this is empty or not a CALSTARS file")
    stars = {name: _stars(rows) for name, rows in tables.items()}
    if _has_x_first(stars, header):
        stars = {name: replace(s, x_px=s.y_px, y_px=s.x_px) for name, s in stars.items()}
    return StarLists(header.get("nframes", BLOCK_FRAMES), stars, problems.first_few())


def _stars(rows: list[list[float]]) -> Stars:
    table = padded_table(rows, 8)
    table[:, 4:] = unknown_if_negative(table[:, 4:])
    table[:, 4] /= _RMS_FWHM_PER_TRUE
    return Stars.from_rows(table[:, [1, 0, *range(2, 8)]])


def _has_x_first(stars: Mapping[FFName, Stars], header: Mapping[str, int]) -> bool:
    """The row comes first, except in some files of November 2022."""
    if not (stars and "ncols" in header and "nrows" in header):
        return False
    x_px, y_px = np.hstack([[each.x_px, each.y_px] for each in stars.values()])
    return are_swapped(x_px, y_px, (header["ncols"], header["nrows"]))


def write_calstars(
    path: Path,
    stars: Mapping[FFName, Stars] | Iterable[tuple[str, Stars]],
    camera: Camera,
    frames: int = BLOCK_FRAMES,
) -> None:
    """In the 8 columns of today's RMS. Blocks with no stars are left out, as RMS does."""
    header = [
        _RULE,
        f"Stars found by {SOFTWARE}",
        "They are timed at the middle of their FF file",
        "Y X IntensSum Ampltd FWHM BgLvl SNR NSatPx",
        _RULE,
        "FF folder = .",
        f"Cam #   = {camera.code}",
        f"Nrows   = {camera.height_px}",
        f"Ncols   = {camera.width_px}",
        f"Nframes = {frames}",
        "Nstars  = -1",
    ]
    pairs = stars.items() if isinstance(stars, Mapping) else stars
    entries = (_entry(str(name), found) for name, found in pairs if len(found))
    write_output(path, (f"{text}\n" for text in chain(header, entries, ["#" * 74])))


def _entry(name: str, stars: Stars) -> str:
    fwhm_px, snr = stars.fwhm_px * _RMS_FWHM_PER_TRUE, np.minimum(stars.snr, 99.99)
    as_rms = replace(stars, x_px=stars.y_px, y_px=stars.x_px, fwhm_px=fwhm_px, snr=snr)
    rows = (_ROW.format(*row) for row in np.nan_to_num(as_rms.rows(), nan=-1).tolist())
    return "\n".join([_RULE, name, "Star area dim = -1", "Integ pixels  = -1", *rows])
