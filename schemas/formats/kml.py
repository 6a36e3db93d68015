"""KML 2.2, for Google Earth and GIS programs: points, lines and polygons.

A shape that crosses the date line is cut there, since flat maps would draw it round the world.
"""

import html
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

_NAMESPACE = "http://www.opengis.net/kml/2.2"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FILL_OPACITY = "55"


class Position(NamedTuple):
    """The height is above mean sea level."""

    latitude_deg: float
    longitude_deg: float
    height_m: float = 0.0


@dataclass(frozen=True)
class Placemark:
    """Each side goes the short way round, and a polygon encloses no pole.

    `description` is plain text, and `colour` is "#rrggbb". `on_ground` ignores the heights.
    """

    name: str
    shape: Literal["point", "line", "polygon"]
    positions: Sequence[Position]
    description: str = ""
    link: str = ""
    utc: str = ""
    colour: str = "#ffc861"
    on_ground: bool = False


def kml_document(name: str, placemarks: Iterable[Placemark], description: str = "") -> bytes:
    marks = list(placemarks)
    root = Element("kml", xmlns=_NAMESPACE)
    document = SubElement(root, "Document")
    _add(document, "name", name)
    if description:
        _add(document, "description", "<br>".join(html.escape(description).splitlines()))
    document.extend([_style(colour) for colour in sorted({mark.colour for mark in marks})])
    document.extend([_placemark(mark) for mark in marks])
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()


def _add(parent: Element, path: str, text: str) -> None:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def _style(colour: str) -> Element:
    style, bgr = Element("Style", id=f"c{colour[1:]}"), colour[5:7] + colour[3:5] + colour[1:3]
    _add(style, "IconStyle/color", f"ff{bgr}")
    line = SubElement(style, "LineStyle")
    _add(line, "color", f"ff{bgr}")
    _add(line, "width", "2")
    _add(style, "PolyStyle/color", _FILL_OPACITY + bgr)
    return style


def _placemark(mark: Placemark) -> Element:
    element = Element("Placemark")
    _add(element, "name", mark.name)
    # Viewers read a description as HTML.
    lines = html.escape(mark.description).splitlines()
    if link := html.escape(mark.link):
        lines.append(f'<a href="{link}">{link}</a>')
    if lines:
        _add(element, "description", "<br>".join(lines))
    if mark.utc:
        _add(element, "TimeStamp/when", f"{mark.utc}Z")
    _add(element, "styleUrl", f"#c{mark.colour[1:]}")
    parts = list(date_line_parts(mark))
    parent = SubElement(element, "MultiGeometry") if len(parts) > 1 else element
    parent.extend([_geometry(mark, part) for part in parts])
    element.tail = "\n"
    return element


def _geometry(mark: Placemark, positions: Sequence[Position]) -> Element:
    element = Element({"point": "Point", "line": "LineString", "polygon": "Polygon"}[mark.shape])
    if mark.on_ground and mark.shape != "point":
        _add(element, "tessellate", "1")
    _add(element, "altitudeMode", "clampToGround" if mark.on_ground else "absolute")
    path = "outerBoundaryIs/LinearRing/coordinates" if mark.shape == "polygon" else "coordinates"
    _add(element, path, " ".join(f"{x:.6f},{y:.6f},{z:.1f}" for y, x, z in positions))
    return element


def date_line_parts(mark: Placemark) -> Iterator[list[Position]]:
    """The shape's parts on each side of the date line, with longitudes from -180 to 180."""
    closed = mark.shape == "polygon" and mark.positions[0] != mark.positions[-1]
    path = list(_with_crossings(_unwrapped([*mark.positions, *mark.positions[:closed]])))
    sides = [_turns((a.longitude_deg + b.longitude_deg) / 2) for a, b in pairwise(path)]
    parts: list[tuple[int, list[Position]]] = [] if sides else [(_turns(path[0][1]), path)]
    for turns, (start, end) in zip(sides, pairwise(path), strict=True):
        joined = parts if mark.shape == "polygon" else parts[-1:]
        if (part := next((own for side, own in joined if side == turns), None)) is None:
            parts.append((turns, [start, end]))
        else:
            part += [end] if part[-1] == start else [start, end]
    for turns, part in parts:
        if mark.shape == "polygon" and part[0] != part[-1]:
            part.append(part[0])
        yield [each._replace(longitude_deg=each.longitude_deg - 360 * turns) for each in part]


def _turns(longitude_deg: float) -> int:
    return math.floor((longitude_deg + 180) / 360)


def _unwrapped(positions: Sequence[Position]) -> list[Position]:
    path = [positions[0]]
    for each in positions[1:]:
        turns = _turns(each.longitude_deg - path[-1].longitude_deg)
        path.append(each._replace(longitude_deg=each.longitude_deg - 360 * turns))
    return path


def _with_crossings(path: Sequence[Position]) -> Iterator[Position]:
    yield path[0]
    for start, end in pairwise(path):
        west_deg, east_deg = sorted([start.longitude_deg, end.longitude_deg])
        if west_deg < (line_deg := 360 * _turns(east_deg) - 180) < east_deg:
            share = (line_deg - start.longitude_deg) / (end.longitude_deg - start.longitude_deg)
            between = Position(*(a + share * (b - a) for a, b in zip(start, end, strict=True)))
            yield between._replace(longitude_deg=line_deg)
        yield end
