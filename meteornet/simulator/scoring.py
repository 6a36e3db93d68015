"""Published orbits beside the truth, for meteors that are seconds apart."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from central.export import public_database
from meteornet.simulator.meteors import Meteor
from schemas.database import PUBLIC, open_database
from schemas.measurements import Row
from sky.times import from_iso
from sky.vectors import separation_deg, unit_vector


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
        rows = [dict(row) for row in db.execute("SELECT * FROM trajectories")]
    outcomes = []
    for meteor in meteors:
        row = min(rows, key=lambda row: abs(_middle_s(row) - meteor.peak_s), default=None)
        if row and meteor.begin_s <= _middle_s(row) <= meteor.end_s:
            rows.remove(row)
            outcomes.append(Outcome(meteor, _found(row, meteor)))
        else:
            outcomes.append(Outcome(meteor, None))
    return outcomes, len(rows)


def _middle_s(row: Row) -> float:
    return float(from_iso(row["begin_utc"]) + row["duration_s"] / 2)


def _found(row: Row, truth: Meteor) -> Found:
    radiant, peak_mag = unit_vector(row["ra_geo_deg"], row["dec_geo_deg"]), row["peak_abs_mag"]
    return Found(
        *(row["id"], row["shower"], row["camera_count"]),
        radiant_error_deg=float(separation_deg(radiant, truth.radiant)),
        speed_error_kms=row["v_geo_kms"] - truth.v_geo_kms,
        peak_error_mag=None if peak_mag is None else peak_mag - truth.peak_abs_mag,
    )
