"""Flux as CSV: a row for each bin, with the indices and limits of its shower."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from central.flux.records import FluxBin
from schemas.formats.spreadsheet import as_text

SHOWER_COLUMNS = (
    *("mass_g", "observed_mag", "observed_mass_g"),
    *("population_index", "population_index_low", "population_index_high"),
    *("mass_index", "mass_index_low", "mass_index_high", "scale_low", "scale_high"),
)
_COLUMNS = "shower", "year", *(each.name for each in fields(FluxBin)), *SHOWER_COLUMNS


def flux_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    writer.writerows([_cell(row[name]) for name in _COLUMNS] for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    return f"{value:.6g}" if isinstance(value, float) else as_text(value)
