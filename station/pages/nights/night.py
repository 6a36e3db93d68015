"""The page of one night."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from archive.store import Archive
from archive.web.site import Page, Request
from schemas.records import MatchedStars
from station.pages.nights import conditions
from station.pages.nights.summary import known_night, summarise
from station.pages.sightings import (
    REASON,
    SPORADIC,
    UNCALIBRATED,
    Sighting,
    brightest_first,
    meteors_of,
    reading,
    shower_label,
    sightings,
)

_SHOWN_METEORS, _MOST_TRACKS, _MOST_STARS, _MOST_GLARES = 24, 1500, 300, 5
_COLOURS = "#ffc861", "#5fd4a0", "#ff8a80", "#c7a2ff", "#f59ad0", "#c5d86d"
_MINOR_COLOUR, _PLAIN_COLOURS = "#66dbe6", {SPORADIC: "#6cb8ff", UNCALIBRATED: "#9aa9bc"}
_AROUND = """SELECT (SELECT max(night) FROM blocks WHERE night < :night),
    (SELECT min(night) FROM blocks WHERE night > :night)"""
_REASONS = f"SELECT {REASON} FROM blocks JOIN detections ON block = blocks.id WHERE night = ?"
_GLARES = "night = ? AND fireball AND rejection NOT NULL AND kind = 'automatic'"
_BEST_FIT = """SELECT stars FROM calibrations WHERE block = (
    SELECT block FROM blocks JOIN calibrations ON block = id
    WHERE night = ? AND failure IS NULL ORDER BY matched_count DESC)"""


@dataclass(frozen=True)
class Tally:
    code: str
    name: str
    colour: str
    meteors: int
    orbits: int


def night(request: Request) -> Page:
    with reading(request.folder) as archive:
        name = known_night(archive, request.names["night"])
        summary, meteors = summarise(archive, name), meteors_of(archive, name)
        values = overview(archive, name, meteors)
        earlier, later = archive.db.execute(_AROUND, {"night": name}).fetchone()
        fits = conditions.fits_of(archive, name)
        values |= {
            "night": summary,
            "camera": archive.camera,
            "earlier": earlier,
            "later": later,
            "best": brightest_first(meteors)[:_SHOWN_METEORS],
            "rejections": rejections(archive, name),
            "rates": conditions.rates(summary, meteors, values["colours"]),
            "sky": conditions.stars_and_clouds(archive, summary),
            "drift": conditions.pointing_drift(fits),
            "zero_point": conditions.zero_point(fits),
        }
    return Page("night.html", values)


def overview(archive: Archive, name: str, meteors: list[Sighting]) -> dict[str, Any]:
    """What the stack and the table of showers are drawn from."""
    showers, held = tallies(meteors), sum(bool(each.ff_path) for each in meteors)
    return {
        "showers": showers,
        "colours": {each.code: each.colour for each in showers},
        "tracks": brightest_first(meteors)[:_MOST_TRACKS],
        "glares": sightings(archive, _GLARES, name, limit=_MOST_GLARES),
        "held": held,
        "pruned": sum(each.pruned and not each.ff_path for each in meteors),
        "stars": [] if held else _backdrop(archive, name),
    }


def tallies(meteors: list[Sighting]) -> list[Tally]:
    """The richest shower first, and those of no shower last."""
    counts = Counter(each.shower for each in meteors)
    orbits = Counter(each.shower for each in meteors if each.orbit)
    codes = sorted(counts, key=lambda code: (code in _PLAIN_COLOURS, -counts[code], code))
    colours = dict(zip(codes, _COLOURS, strict=False)) | _PLAIN_COLOURS
    return [
        Tally(
            code, shower_label(code), colours.get(code, _MINOR_COLOUR), counts[code], orbits[code]
        )
        for code in codes
    ]


def rejections(archive: Archive, name: str) -> list[tuple[str, int, str]]:
    """Each verdict, with its count and one reason in full."""
    reasons = [row[0] for row in archive.db.execute(_REASONS, (name,)) if row[0]]
    examples = {each.partition(":")[0]: each.partition(":")[2].strip() for each in reasons}
    counts = Counter(each.partition(":")[0] for each in reasons)
    return [(verdict, count, examples[verdict]) for verdict, count in counts.most_common()]


def _backdrop(archive: Archive, name: str) -> list[tuple[int, int, float]]:
    """The x, y and radius of the stars of the night's best fit."""
    row = archive.db.execute(_BEST_FIT, (name,)).fetchone()
    stars = MatchedStars.from_json(row[0] if row else "[]")
    stars = stars[np.isfinite(stars.x_px + stars.y_px + stars.mag)][:_MOST_STARS]
    radii_px = np.clip(4.2 - 0.55 * stars.mag, 1, 4) * archive.camera.width_px / 1280
    places = zip(stars.x_px.tolist(), stars.y_px.tolist(), radii_px.tolist(), strict=True)
    return [(round(x), round(y), round(radius, 1)) for x, y, radius in places]
