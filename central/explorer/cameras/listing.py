"""All the cameras."""

import math
import sqlite3

import numpy as np

from archive.web.plots import Figure
from archive.web.site import Page, Request
from central.explorer import ground
from central.explorer.cameras.coverage import CAMERAS, footprint_layer, footprints_deg, sites_deg
from central.explorer.reading import reading
from schemas.errors import MeteornetError

_PER_PAGE = 100
_ORDERS = {
    "code": "code",
    "orbits": "orbits DESC, code",
    "detections": "detections DESC, code",
    "residual": "rms_arcsec NULLS LAST, code",
    "contact": "last_contact_utc DESC, code",
}


def cameras(request: Request) -> Page:
    """`code` chooses those whose codes begin so, `order` sorts them, and `page` counts from 1."""
    prefix, order = request.query.get("code", "").strip(), request.query.get("order") or "code"
    if order not in _ORDERS:
        raise MeteornetError(f"there is no order {order[:40]!r}; there are {', '.join(_ORDERS)}")
    sql = f"{CAMERAS} WHERE instr(upper(code), upper(?)) = 1 ORDER BY {_ORDERS[order]}"
    with reading(request.folder) as db:
        rows = db.execute(sql, (prefix,)).fetchall()
    pages = max(math.ceil(len(rows) / _PER_PAGE), 1)
    page = request.query.get("page") or "1"
    if page not in map(str, range(1, pages + 1)):
        raise MeteornetError(f"there is no page {page[:40]!r}; they run from 1 to {pages}")
    values = {
        "prefix": prefix,
        "order": order,
        "page": int(page),
        "pages": pages,
        "count": len(rows),
        "detections": sum(row["detections"] or 0 for row in rows),
        "contributing": sum(bool(row["orbits"]) for row in rows),
        "cameras": rows[(int(page) - 1) * _PER_PAGE :][:_PER_PAGE],
        "map": _map(rows) if rows else None,
    }
    return Page("cameras.html", values)


def _map(rows: list[sqlite3.Row]) -> Figure:
    outlines_deg = footprints_deg(rows)
    region = ground.Region.around(*np.vstack([sites_deg(rows), *outlines_deg]).T)
    layers = footprint_layer(region, outlines_deg), ground.cameras(region, rows, "Cameras")
    return ground.ground_map(region, layers)
