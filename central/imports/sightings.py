"""An ECSV file as it is imported, and whether it is a new version of another."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from central.correlation.copies import same_path
from schemas.errors import blaming
from schemas.formats.ecsv import read_ecsv_file, to_observation
from schemas.observation import Observation
from schemas.records import MOST_POINTS
from sky.geodesy import Site, site_position_m
from sky.times import from_iso
from sky.vectors import Array, length, separation_deg

NEAR_S = 30.0
"""A clock may be put right by so much. Beyond it, only the very same points are one sighting."""
FARTHEST_S = 26 * 3600.0
_ZONE_STEP_S = 1800.0
_SAME_STEP_DEG = 0.001
_SAME_HOME_M = 200.0
_LONGEST_S = 120.0
_YEARS = "1950", "2200"
_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Sighting:
    """`origin` is the network or software that the file names."""

    seen: Observation
    file: str
    origin: str
    size: tuple[int, int] | None = None

    @property
    def begin_s(self) -> float:
        return float(self.seen.unix_s[0])


def read_sighting(path: Path) -> Sighting:
    content = read_ecsv_file(path)
    with blaming(path):
        _check_times(content.points.unix_s)
        seen = to_observation(content)
    origin = str(content.details.get("origin", ""))
    return Sighting(seen, _plain(path.name), _plain(origin) or "unknown", content.size)


def _check_times(unix_s: Array) -> None:
    first_s, last_s = (from_iso(f"{year}-01-01") for year in _YEARS)
    if len(unix_s) > MOST_POINTS:
        raise ValueError(f"it has over {MOST_POINTS:,} points; give one meteor to a file")
    if ((unix_s < first_s) | (unix_s > last_s)).any():
        raise ValueError(f"its times are not between {' and '.join(_YEARS)}; correct the dates")
    if len(unix_s) and (span_s := np.ptp(unix_s)) > _LONGEST_S:
        cure = "correct the stray time, or give one meteor to a file"
        raise ValueError(f"its points span {span_s:,.0f} s, which no meteor does; {cure}")


def _plain(text: str) -> str:
    return " ".join(text.encode(errors="replace").decode().split())[:_LONGEST_TEXT]


def same_home(a: Site, b: Site) -> bool:
    return bool(length(site_position_m(a) - site_position_m(b)) < _SAME_HOME_M)


def corrects(new: Sighting, old: Sighting) -> bool:
    """Whether two sightings under one camera name are versions of one.

    The name and time do not tell, since the cameras of some stations share a name. Nor does the
    file's name, which may be the same for every meteor.
    """
    a, b, apart_s = new.seen, old.seen, abs(new.begin_s - old.begin_s)
    if apart_s > NEAR_S:
        zone = (apart_s + NEAR_S) % _ZONE_STEP_S < 2 * NEAR_S
        return apart_s <= FARTHEST_S and (zone or new.file == old.file) and _same_steps(a, b)
    overlap = a.unix_s[0] <= b.unix_s[-1] and b.unix_s[0] <= a.unix_s[-1]
    measured_again = overlap and new.file == old.file and same_home(a.site, b.site)
    return measured_again or _same_steps(a, b) or same_path(a.directions, b.directions)


def _same_steps(a: Observation, b: Observation) -> bool:
    """A new site or clock turns a track on the sky, and leaves its shape."""
    if len(a) != len(b):
        return False
    a_deg, b_deg = (separation_deg(each.directions[1:], each.directions[:-1]) for each in (a, b))
    return bool(abs(a_deg - b_deg).max() < _SAME_STEP_DEG)
