"""One camera."""

import sqlite3
import time
from collections import Counter

import numpy as np

from archive.web.plots import Figure
from archive.web.site import NotFoundError, Page, Request
from central.explorer import ground
from central.explorer.cameras import charts
from central.explorer.cameras.coverage import CAMERAS, footprint_layer, footprints_deg, sites_deg
from central.explorer.reading import reading
from central.explorer.track_layers import TRACK_COLUMNS, track_layers
from schemas.phrases import count
from sky.times import from_iso

_MOST_NIGHTS, _RECENT_METEORS, _LISTED_METEORS, _MOST_PARTNERS = 1100, 300, 12, 12
_RECENT = f"""SELECT {", ".join(TRACK_COLUMNS)}, cameras, v_geo_kms, rejection, rms_arcsec
    FROM contributions CROSS JOIN trajectories ON id = trajectory
    WHERE camera = ? ORDER BY trajectory DESC LIMIT {_RECENT_METEORS}"""


def camera(request: Request) -> Page:
    code = request.names["code"]
    with reading(request.folder) as db:
        own = _camera(db, code)
        if own is None:
            raise NotFoundError(f"there is no camera {code[:40]}")
        nights = _latest(db, "camera_nights", "night", code)
        clocks = _latest(db, "camera_clocks", "day", code)
        recent = db.execute(_RECENT, (code,)).fetchall()
        used = [row for row in recent if row["rejection"] is None]
        shared = Counter(name for row in used for name in row["cameras"].split(",") if name != code)
        partners = shared.most_common(_MOST_PARTNERS)
        others = [row for name, _ in partners if (row := _camera(db, name))]
    values = {
        "camera": own,
        "contact": _ago(own["last_contact_utc"]),
        "map": _map(own, others, used),
        "nights": charts.nights_chart(nights) if nights else None,
        "residuals": charts.residuals_chart(nights),
        "clock": charts.clock_chart(clocks),
        "only_partner": clocks[-1]["only_partner"] if clocks else None,
        "partners": partners,
        "recent_count": len(used),
        "meteors": recent[:_LISTED_METEORS],
    }
    return Page("camera.html", values)


def _camera(db: sqlite3.Connection, code: str) -> sqlite3.Row | None:
    row: sqlite3.Row | None = db.execute(f"{CAMERAS} WHERE code = ?", (code,)).fetchone()
    return row


def _ago(hour_utc: str | None) -> str:
    if hour_utc is None:
        return "never"
    hours = int((time.time() - from_iso(hour_utc)) // 3600)
    if hours < 1:
        return "this hour"
    return f"{count(hours, 'hour') if hours < 48 else count(hours // 24, 'day')} ago"


def _latest(db: sqlite3.Connection, table: str, date: str, code: str) -> list[sqlite3.Row]:
    sql = f"SELECT * FROM {table} WHERE code = ? ORDER BY {date} DESC LIMIT {_MOST_NIGHTS}"
    return db.execute(sql, (code,)).fetchall()[::-1]


def _map(own: sqlite3.Row, partners: list[sqlite3.Row], meteors: list[sqlite3.Row]) -> Figure:
    outlines_deg = footprints_deg([own])
    region = ground.Region.around(*np.vstack([sites_deg([own, *partners]), *outlines_deg]).T)
    marker = {"symbol": "triangle-up", "size": 15, "color": "#ffffff"}
    layers = [
        footprint_layer(region, outlines_deg),
        *track_layers(region, meteors),
        ground.cameras(region, partners, "Partners"),
        ground.cameras(region, [own], own["code"], marker=marker),
    ]
    return ground.ground_map(region, layers)
