"""The list of fireballs, and the page and files of each."""

import sqlite3
from dataclasses import replace
from typing import Any

import msgspec

from archive.web.site import File, NotFoundError, Page, Request
from central.explorer.fireballs.plots import field_map, flight_plots
from central.explorer.meteor import record
from central.explorer.places import place
from central.explorer.reading import reading
from central.fireballs.field_files import fall_geojson, fall_kml, zone_colours, zone_name
from central.fireballs.records import Fall, Fireball

_PAGE = 50
_STALE = "OUT OF DATE: the meteor has been solved again since this field was worked out."
_LIST = """SELECT id, fireballs.begin_utc, fireballs.end_height_km, end_speed_kms, dynamic_mass_kg,
        survives, peak_abs_mag, v_init_kms, shower, end_lat_deg, end_lon_deg,
        falls.id NOT NULL AS has_field, winds
    FROM fireballs CROSS JOIN trajectories USING (id) LEFT JOIN falls USING (id)
    WHERE (fireballs.begin_utc, id) < (?, ?) {and_survives}
    ORDER BY fireballs.begin_utc DESC, id DESC LIMIT ?"""


def listing(request: Request) -> Page:
    survivors = request.query.get("show") == "falls"
    before = request.query.get("before") or "~"
    sql = _LIST.format(and_survives="AND survives" if survivors else "")
    with reading(request.folder) as db:
        rows = db.execute(sql, (*before.partition(" ")[::2], _PAGE + 1)).fetchall()
    older = "{begin_utc} {id}".format(**rows[_PAGE - 1]) if len(rows) > _PAGE else None
    shown = [{"place": place(r["end_lat_deg"], r["end_lon_deg"]), **r} for r in rows[:_PAGE]]
    values = {"rows": shown, "survivors": survivors, "older": older, "first": before == "~"}
    return Page("fireballs.html", values)


def page_values(fireball: Fireball, fall: Fall | None) -> dict[str, Any]:
    values: dict[str, Any] = {"fireball": fireball, "plots": flight_plots(fireball), "fall": fall}
    values["end_place"] = place(fireball.end.latitude_deg, fireball.end.longitude_deg, 3)
    if fall and fall.zones:
        zones = zip(fall.zones, map(zone_name, fall.zones), zone_colours(fall), strict=True)
        values |= {"map": field_map(fall), "zones": list(zones)}
    return values


def fireball_page(request: Request) -> Page:
    meteor = request.names["id"]
    with reading(request.folder) as db:
        row, fall = _analysis(db, meteor), _fall(db, meteor)
    fireball = msgspec.json.decode(row["analysis"], type=Fireball)
    values = {"id": meteor, "software": row["software"]}
    return Page("fireball.html", page_values(fireball, fall) | values)


def as_json(request: Request) -> File:
    with reading(request.folder) as db:
        return File(_analysis(db, request.names["id"])["analysis"].encode(), "application/json")


def as_kml(request: Request) -> File:
    content, name = fall_kml(_public_fall(request)), f"{request.names['id']}-strewn-field.kml"
    return File(content, "application/vnd.google-earth.kml+xml", name)


def as_geojson(request: Request) -> File:
    name = f"{request.names['id']}-strewn-field.geojson"
    return File(fall_geojson(_public_fall(request)), "application/geo+json", name)


def _analysis(db: sqlite3.Connection, meteor: str) -> dict[str, Any]:
    if row := db.execute("SELECT * FROM fireballs WHERE id = ?", (meteor,)).fetchone():
        return dict(row)
    record.trajectory(db, meteor)  # It says what became of one that is not there.
    raise NotFoundError(f"only bright or deep meteors are analysed; see /meteor/{meteor}")


def _fall(db: sqlite3.Connection, meteor: str) -> Fall | None:
    row = db.execute("SELECT fall, stale FROM falls WHERE id = ?", (meteor,)).fetchone()
    if row is None:
        return None
    fall = msgspec.json.decode(row["fall"], type=Fall)
    return replace(fall, warnings=(*fall.warnings, _STALE)) if row["stale"] else fall


def _public_fall(request: Request) -> Fall:
    with reading(request.folder) as db:
        if fall := _fall(db, request.names["id"]):
            return fall
    raise NotFoundError("no strewn field has been published for this meteor")
