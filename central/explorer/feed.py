"""The Atom feed of fireballs (RFC 4287)."""

import re
import sqlite3
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, tostring

from archive.serving import SIMULATED_NAME
from archive.web.site import File, Request, Route
from archive.web.wording import magnitude, mass, moment, number
from central.explorer.places import place
from central.explorer.reading import reading

# The limit is written out, as it is in the index that answers this.
_LATEST = """SELECT id, begin_utc, peak_abs_mag, shower, cameras, v_init_kms, mass_kg,
    begin_height_km, end_height_km, end_lat_deg, end_lon_deg
    FROM trajectories WHERE peak_abs_mag <= -4 ORDER BY begin_utc DESC LIMIT 50"""
_NEVER = "1970-01-01T00:00:00"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def fireballs(request: Request) -> File:
    with reading(request.folder) as db:
        rows = db.execute(_LATEST).fetchall()
    simulated = " (simulated)" * (request.folder / SIMULATED_NAME).exists()
    address = f"{request.origin}/fireballs.atom"
    feed = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    _add(feed, id=address, title=f"Fireballs{simulated}")
    _add(feed, subtitle=f"Meteors of absolute magnitude {magnitude(-4)} or brighter")
    _add(feed, updated=_time(rows[0]["begin_utc"] if rows else _NEVER))
    _add(SubElement(feed, "author"), name="The meteor network")
    SubElement(feed, "link", rel="self", href=address)
    SubElement(feed, "link", rel="alternate", href=f"{request.origin}/")
    for row in rows:
        entry = SubElement(feed, "entry")
        # The same under any name of the site, so that no reader announces a fireball twice.
        _add(entry, id=f"urn:meteornet:meteor:{quote(row['id'])}", title=_title(row) + simulated)
        _add(entry, updated=_time(row["begin_utc"]), summary=_summary(row))
        SubElement(entry, "link", href=f"{request.origin}/meteor/{quote(row['id'])}")
    return File(tostring(feed, "utf-8", xml_declaration=True), "application/atom+xml")


def _add(parent: Element, **texts: str) -> None:
    for name, text in texts.items():
        SubElement(parent, name).text = _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def _time(utc: str) -> str:
    return f"{utc[:19]}Z"


def _title(row: sqlite3.Row) -> str:
    return f"Fireball of magnitude {magnitude(row['peak_abs_mag'])}, {moment(row['begin_utc'])} UTC"


def _summary(row: sqlite3.Row) -> str:
    kind = f"A meteor of the shower {row['shower']}" if row["shower"] else "A sporadic meteor"
    over = place(row["end_lat_deg"], row["end_lon_deg"], 2)
    begin, end = (number(row[f"{each}_height_km"], 0, "km") for each in ("begin", "end"))
    return (
        f"{kind} at {number(row['v_init_kms'], 1, 'km/s')}, from a height of {begin} to {end}, "
        f"ending over {over}. Photometric mass: {mass(row['mass_kg'])}. "
        f"Seen by {row['cameras'].replace(',', ', ')}."
    )


ROUTES = [Route(r"/fireballs\.atom", fireballs)]
