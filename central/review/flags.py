"""Fireballs that stations flagged and that no path joins, as when their glare whitens the frame."""

import sqlite3
from dataclasses import dataclass
from itertools import combinations

from central.review.entries import review_unmatched
from central.sweep.identity import meteor_id
from schemas.settings.correlation import CorrelationSettings
from sky.geodesy import Site, site_position_m
from sky.times import from_iso, to_iso
from sky.vectors import length

_AROUND_S = 60.0
FLAGGED = "(fireball OR peak_mag <= -4)"
"""A condition on detections, in the very words of their index."""
_FLAGGED = f"""SELECT detections.id, begin_utc, event, latitude_deg, longitude_deg, elevation_m
    FROM detections INDEXED BY flagged_by_time
    JOIN outcomes ON detection = detections.id JOIN cameras ON code = station
    WHERE {FLAGGED} AND begin_utc >= ? AND begin_utc < ?
    AND coalesce(substr(reason, 1, instr(reason, ':') - 1), '')
        NOT IN ('suspended', 'not admitted', 'clock', 'a copy', 'a fragment')
    ORDER BY begin_utc, detections.id"""
_UNMATCHED = """DELETE FROM reviews WHERE begin_utc >= ? AND begin_utc < ?
    AND NOT EXISTS (SELECT 1 FROM events WHERE events.id = reviews.id)"""


@dataclass(frozen=True)
class Flag:
    detection: str
    begin_s: float
    event: str | None
    site: Site


def review_flags(db: sqlite3.Connection, near_s: float, settings: CorrelationSettings) -> None:
    """It takes two places, since headlights and the Moon dazzle one."""
    span = to_iso(near_s - _AROUND_S), to_iso(near_s + _AROUND_S)
    db.execute(_UNMATCHED, span)
    for flags in flagged_together(db, near_s, settings):
        begin_s, names = flags[0].begin_s, [flag.detection for flag in flags]
        if events := {flag.event for flag in flags if flag.event}:
            db.executemany("INSERT OR IGNORE INTO reviews_due VALUES (?)", zip(events))
        elif span[0] <= to_iso(begin_s) < span[1] and any(
            _apart_km(a, b) >= settings.baseline_km[0] for a, b in combinations(flags, 2)
        ):
            review_unmatched(db, meteor_id(begin_s, ["flag", names[0]]), to_iso(begin_s), names)


def flagged_together(
    db: sqlite3.Connection, near_s: float, settings: CorrelationSettings
) -> list[list[Flag]]:
    """Those of about this time, in groups that are near enough to be of one fireball."""
    groups: list[list[Flag]] = []
    span = to_iso(near_s - 2 * _AROUND_S), to_iso(near_s + 2 * _AROUND_S)
    for name, begin_utc, event, *site in db.execute(_FLAGGED, span):
        flag = Flag(name, from_iso(begin_utc), event, Site(*site))
        for group in groups:
            soon = flag.begin_s - group[0].begin_s <= settings.window_s
            if soon and _apart_km(flag, group[0]) <= settings.baseline_km[1]:
                group.append(flag)
                break
        else:
            groups.append([flag])
    return groups


def _apart_km(a: Flag, b: Flag) -> float:
    return float(length(site_position_m(a.site) - site_position_m(b.site))) / 1000
