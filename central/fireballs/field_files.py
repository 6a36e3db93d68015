"""A strewn field as KML and as GeoJSON.

Programs show different parts of a file, so the lack of winds is told in every one of them.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from archive.web.wording import mass, moment
from central.fireballs.records import Fall, Zone
from schemas.formats.geojson import geojson_document
from schemas.formats.kml import Placemark, Position, kml_document

_MAIN_COLOUR = "#ff8a80"
_COLOURS = "#5fd4a0", "#6cb8ff", "#c7a2ff", "#66dbe6", "#f59ad0", "#c5d86d"


def fall_kml(fall: Fall) -> bytes:
    return kml_document(_title(fall), [mark for mark, _ in _shapes(fall)], _description(fall))


def fall_geojson(fall: Fall) -> bytes:
    return geojson_document(_title(fall), _description(fall), _shapes(fall))


def zone_name(zone: Zone) -> str:
    return f"Main mass, about {mass(zone.mass_kg)}" if zone.main else mass(zone.mass_kg)


def zone_colours(fall: Fall) -> list[str]:
    return [
        _MAIN_COLOUR if zone.main else _COLOURS[n % len(_COLOURS)]
        for n, zone in enumerate(fall.zones)
    ]


def _flag(fall: Fall) -> str:
    if not fall.zones:
        return " (nothing is likely to have survived)"
    return "" if fall.winds else " (NO WINDS)"


def _title(fall: Fall) -> str:
    return f"Strewn field of {moment(fall.begin_utc)} UTC{_flag(fall)}"


def _description(fall: Fall) -> str:
    return "\n".join([*fall.warnings, fall.outlook, *fall.assumptions])


def _shapes(fall: Fall) -> Iterator[tuple[Placemark, dict[str, Any]]]:
    track = [Position(*each) for each in fall.track]
    name = f"Last part of the fireball{_flag(fall)}"
    yield Placemark(name, "line", track, _description(fall), on_ground=True), {"winds": fall.winds}
    for zone, colour in zip(fall.zones, zone_colours(fall), strict=True):
        size = f"95% land within {zone.length_km:.1f} by {zone.width_km:.1f} km."
        area = Placemark(
            zone_name(zone) + _flag(fall),
            "polygon",
            [Position(*each) for each in zone.outline],
            "\n".join([*fall.warnings, size]),
            colour=colour,
            on_ground=True,
        )
        facts = {"main": zone.main, "mass_kg": float(f"{zone.mass_kg:.3g}"), "winds": fall.winds}
        yield area, facts
        middle = Position(zone.latitude_deg, zone.longitude_deg)
        yield replace(area, shape="point", positions=[middle]), facts
