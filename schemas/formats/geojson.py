"""GeoJSON (RFC 7946), of the same shapes as KML."""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from schemas.formats.kml import Placemark, Position, date_line_parts

_TYPES = {"point": "Point", "line": "LineString", "polygon": "Polygon"}


def geojson_document(
    name: str, description: str, features: Iterable[tuple[Placemark, Mapping[str, Any]]]
) -> bytes:
    """Each shape comes with further properties. Heights are left out."""
    collection = {
        "type": "FeatureCollection",
        "name": name,
        "description": description,
        "features": [_feature(*each) for each in features],
    }
    return f"{json.dumps(collection, allow_nan=False)}\n".encode()


def _feature(mark: Placemark, more: Mapping[str, Any]) -> dict[str, Any]:
    parts = [_coordinates(mark.shape, part) for part in date_line_parts(mark)]
    geometry = {"type": _TYPES[mark.shape], "coordinates": parts[0]}
    if len(parts) > 1:
        geometry = {"type": f"Multi{_TYPES[mark.shape]}", "coordinates": parts}
    colour = {"marker-color" if mark.shape == "point" else "stroke": mark.colour}
    properties = {"name": mark.name, "description": mark.description, **colour, **more}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _coordinates(shape: str, positions: Sequence[Position]) -> Any:
    points = [[round(east, 6), round(north, 6)] for north, east, _ in positions]
    if shape != "polygon":
        return points[0] if shape == "point" else points
    anticlockwise = sum((a[0] - b[0]) * (a[1] + b[1]) for a, b in pairwise(points)) >= 0
    return [points if anticlockwise else points[::-1]]
