"""A candidate as users see it."""

import sqlite3
from dataclasses import dataclass

from schemas.phrases import count, duration_text
from sky.showers import shower_name
from sky.times import from_iso

_LARGE = (12, "a trillion"), (9, "a billion"), (6, "a million")


@dataclass(frozen=True)
class Candidate:
    """An outburst of the known `shower`, or with None a shower that the network's table lacks.

    It was active from `first_utc` to `last_utc`. The rest is of the window in which it was most
    significant: it had `found` meteors within `radius_deg` in the `frame`, where `expected` are
    ordinary. Chance gives one as strong 10 ** `log10_false_alarms` times a year at most, counting
    all the trials, and `sigma` is the chance of that in a year. `sun_lon_geo_deg` and
    `sun_lon_helio_deg` are ecliptic longitudes less the Sun's. The mean orbit is of its `members`,
    which may come from a wider circle.
    """

    id: str
    shower: str | None
    first_utc: str
    last_utc: str
    peak_utc: str
    solar_longitude_deg: float
    members: int
    found: int
    expected: float
    compared_with: str
    log10_false_alarms: float
    sigma: float
    window_start_utc: str
    window_h: int
    frame: str
    radius_deg: float
    ra_geo_deg: float
    dec_geo_deg: float
    sun_lon_geo_deg: float
    lat_geo_deg: float
    v_geo_kms: float
    sun_lon_helio_deg: float
    lat_helio_deg: float
    v_helio_kms: float
    q_au: float | None
    e: float | None
    i_deg: float | None
    peri_deg: float | None
    node_deg: float | None
    a_au: float | None
    nearest_shower: str | None
    nearest_deg: float | None

    def __str__(self) -> str:
        return (
            f"{self.id}: {title(self)}, from {self.first_utc[:16]} UTC for {lasting(self)}\n"
            f"  RA {self.ra_geo_deg:.1f}, Dec {self.dec_geo_deg:+.1f}, {self.v_geo_kms:.1f} km/s,"
            f" {count(self.members, 'member')}\n"
            f"  {self.found:,} within {self.radius_deg:g} deg ({self.frame}),"
            f" {expected_text(self)} expected\n"
            f"  {self.sigma:.1f} sigma after all trials: by chance {rarity(self)}"
        )


def title(candidate: Candidate) -> str:
    code = candidate.shower
    return f"Outburst of the {shower_name(code)}" if code else "Unknown shower"


def lasting(candidate: Candidate) -> str:
    return duration_text(from_iso(candidate.last_utc) - from_iso(candidate.first_utc))


def expected_text(candidate: Candidate) -> str:
    return f"{candidate.expected:{',.0f' if candidate.expected >= 10 else '.2g'}}"


def rarity(candidate: Candidate) -> str:
    """How often chance does as much, rounded towards more often."""
    power = -candidate.log10_false_alarms
    if words := next((words for least, words in _LARGE if power >= least), None):
        return f"less than once in {words} years"
    if power < 0.302:
        return f"up to {10**-power:,.1f} times a year"
    step = 10 ** int(power)
    return f"less than once in {int(10**power / step) * step:,} years"


def stored_candidates(
    public: sqlite3.Connection, since: str = "", until: str = "~", most: int = -1, skip: int = 0
) -> list[Candidate]:
    """Those that were active from `since` to before `until`, the latest first."""
    sql = """SELECT * FROM outbursts WHERE last_utc >= ? AND first_utc < ?
        ORDER BY last_utc DESC, id LIMIT ? OFFSET ?"""
    return [Candidate(**row) for row in public.execute(sql, (since, until, most, skip))]
