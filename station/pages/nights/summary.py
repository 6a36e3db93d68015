"""The nights of an archive, and the main figures of each. No query reads other nights' blocks."""

from dataclasses import dataclass
from datetime import date

from archive.store import Archive
from archive.web.site import NotFoundError
from station.pages.sightings import REASON
from station.processing.calibrator import CLEAR_SKY_STARS

_NAMES = """WITH RECURSIVE nights (name) AS (
    SELECT max(night) FROM blocks
    UNION ALL
    SELECT (SELECT max(night) FROM blocks WHERE night < name) FROM nights WHERE name NOT NULL)
    SELECT name FROM nights WHERE name NOT NULL"""
_BLOCKS = """SELECT count(*), min(start_utc), max(start_utc), total(frames / fps),
        iif(count(star_count), total(iif(star_count >= ?, frames / fps, 0)), NULL), min(id), max(id)
    FROM blocks WHERE night = ?"""
_DETECTIONS = f"""WITH judged AS MATERIALIZED (
        SELECT {REASON} IS NULL AS meteor, peak_mag, orbit
        FROM detections CROSS JOIN blocks ON blocks.id = detections.block
        LEFT JOIN outcomes ON detection = detections.id
        WHERE detections.block BETWEEN ? AND ? AND night = ?)
    SELECT count(*) FILTER (WHERE meteor), count(*) FILTER (WHERE NOT meteor),
        count(orbit) FILTER (WHERE meteor), min(peak_mag) FILTER (WHERE meteor)
    FROM judged"""


@dataclass(frozen=True)
class Summary:
    """`name` is the evening's date. `clear_s` is None if no stars were counted."""

    name: str
    blocks: int
    first_utc: str
    last_utc: str
    filmed_s: float
    clear_s: float | None
    meteors: int
    rejected: int
    orbits: int
    brightest_mag: float | None

    @property
    def title(self) -> str:
        return night_title(self.name)


def night_names(archive: Archive) -> list[str]:
    """Latest first."""
    return [row[0] for row in archive.db.execute(_NAMES)]


def night_title(name: str) -> str:
    evening = date.fromisoformat(name)
    return f"{evening:%a} {evening.day} {evening:%B %Y}"


def known_night(archive: Archive, name: str) -> str:
    if not archive.db.execute("SELECT 1 FROM blocks WHERE night = ?", (name,)).fetchone():
        cure = "a night goes by the date of its evening, such as 2023-02-18"
        raise NotFoundError(f"this station has no night {name[:40]!r}; {cure}")
    return name


def summarise(archive: Archive, name: str) -> Summary:
    *filmed, first_id, last_id = archive.db.execute(_BLOCKS, (CLEAR_SKY_STARS, name)).fetchone()
    seen = archive.db.execute(_DETECTIONS, (first_id, last_id, name)).fetchone()
    return Summary(name, *filmed, *seen)
