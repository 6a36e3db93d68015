"""Measured showers as CSV, with the columns of the table in Vida et al. 2021."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from schemas.formats.spreadsheet import as_text

_FORMS = {
    "iau_no": "d",
    "code": "s",
    "sol_lon_deg": ".2f",
    "ra_geo_deg": ".2f",
    "dec_geo_deg": "+.2f",
    "sce_lon_deg": ".2f",
    "sce_lat_deg": "+.2f",
    "v_geo_kms": ".2f",
    **dict.fromkeys(("q_au", "e", "i_deg", "peri_deg", "node_deg"), ".3f"),
    "orbits": "d",
}


def shower_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    """In order of the IAU's number."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_FORMS)
    for row in sorted(rows, key=lambda row: (row["iau_no"], row["code"])):
        writer.writerow(as_text(format(row[name], form)) for name, form in _FORMS.items())
    return text.getvalue()
