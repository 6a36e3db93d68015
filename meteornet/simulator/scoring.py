"""Published orbits beside the truth."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from central.export import public_database
from meteornet.simulator.meteors import Meteor
from schemas.database import PUBLIC, open_database
from schemas.measurements import Row
from sky.geodesy import earth_fixed_m
from sky.times import from_iso
from sky.vectors import length, separation_deg, unit_vector

_WITHIN_S, _WITHIN_M = 10.0, 10_000.0


@dataclass(frozen=True)
class Found:
    """A published orbit. Its errors are measured minus true; radiants and speeds are geocentric."""

    id: str
    shower: str | None
    cameras: int
    radiant_error_deg: float
    speed_error_kms: float
    peak_error_mag: float | None


@dataclass(frozen=True)
class Outcome:
    truth: Meteor
    found: Found | None


def score(central_folder: Path, meteors: Sequence[Meteor]) -> tuple[list[Outcome], int]:
    """Each meteor's outcome, and the number of orbits that are false or doubled."""
    with closing(open_database(public_database(central_folder), PUBLIC)) as db:
        rows = [dict(row) for row in db.execute("SELECT * FROM trajectories ORDER BY id")]
    begins_s = np.array([meteor.begin_s for meteor in meteors])
    found: dict[int, Found] = {}
    for row in rows:
        near = np.flatnonzero(abs(begins_s - from_iso(row["begin_utc"])) < _WITHIN_S).tolist()
        misses_m = {index: _miss_m(row, meteors[index]) for index in near}
        best = min(misses_m, key=misses_m.__getitem__, default=None)
        if best is not None and misses_m[best] < _WITHIN_M:
            found.setdefault(best, _found(row, meteors[best]))
    outcomes = [Outcome(meteor, found.get(index)) for index, meteor in enumerate(meteors)]
    return outcomes, len(rows) - len(found)


def _miss_m(row: Row, meteor: Meteor) -> float:
    """How far the worse end of a trajectory is from a meteor's path."""
    ends_m = (
        earth_fixed_m(row[f"{end}_lat_deg"], row[f"{end}_lon_deg"], 1000 * row[f"{end}_height_km"])
        for end in ("begin", "end")
    )
    return max(float(length(meteor.path[:, :3] - end_m).min()) for end_m in ends_m)


def _found(row: Row, truth: Meteor) -> Found:
    radiant, peak_mag = unit_vector(row["ra_geo_deg"], row["dec_geo_deg"]), row["peak_abs_mag"]
    return Found(
        *(row["id"], row["shower"], row["camera_count"]),
        radiant_error_deg=float(separation_deg(radiant, truth.radiant)),
        speed_error_kms=row["v_geo_kms"] - truth.v_geo_kms,
        peak_error_mag=None if peak_mag is None else peak_mag - truth.peak_abs_mag,
    )
