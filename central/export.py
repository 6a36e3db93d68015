"""The published orbits as files."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import Any

from central.folder import Central
from central.moments import moment_utc
from central.public.publish import open_public, publish
from central.science import update_science
from central.showers.table import shower_rows
from schemas.database import explaining
from schemas.errors import FileError, MeteornetError
from schemas.formats.gmn_summary_writing import summary_lines
from schemas.formats.shower_summary import shower_csv
from schemas.layout import CENTRAL_DATABASE_NAME, CENTRAL_SETTINGS_NAME, PUBLIC_NAME
from schemas.output import write_output
from schemas.paths import AnyPath
from sky.times import apparent_sidereal_deg, from_iso, julian_date


def export_orbits(
    folder: AnyPath,
    out: AnyPath,
    *,
    format: str = "gmn",
    since: str | date | datetime | None = None,
    until: str | date | datetime | None = None,
    imported: bool = True,
) -> int:
    """Write the orbits that began from `since` to before `until` (UTC), and count them.

    With `imported` false, only the network's own are written.
    """
    if format != "gmn":
        raise MeteornetError(f"there is no format {format!r} for orbits; there is gmn")
    values = *_span(since, until), imported
    where = "FROM trajectories WHERE begin_utc >= ? AND begin_utc < ? AND (? OR imported IS NULL)"
    with _exporting(Path(folder), out) as db:
        rows: Iterable[sqlite3.Row] = db.execute(f"SELECT * {where} ORDER BY begin_utc, id", values)
        write_output(Path(out), gmn_lines(dict(row) for row in rows))
        return int(db.execute(f"SELECT count(*) {where}", values).fetchone()[0])


def export_showers(
    folder: AnyPath,
    out: AnyPath,
    *,
    since: str | date | datetime | None = None,
    until: str | date | datetime | None = None,
    least_orbits: int = 50,
) -> int:
    """Write the table of the showers that have so many orbits in the span, and count them."""
    span = _span(since, until)
    with _exporting(Path(folder), out) as db:
        codes = [code for (code,) in db.execute("SELECT code FROM showers")]
        rows = [row for row in shower_rows(db, codes, *span) if row["orbits"] >= least_orbits]
    write_output(Path(out), [shower_csv(rows)])
    return len(rows)


def _span(since: str | date | None, until: str | date | None) -> tuple[str, str]:
    return moment_utc(since) if since else "", moment_utc(until) if until else "~"


@contextmanager
def _exporting(folder: Path, out: AnyPath) -> Iterator[sqlite3.Connection]:
    """The public database, as it is at one moment."""
    own = (folder / name for name in (CENTRAL_DATABASE_NAME, CENTRAL_SETTINGS_NAME, PUBLIC_NAME))
    if os.path.realpath(out) in map(os.path.realpath, own):
        raise FileError(out, "the export would take the place of central's own file")
    path = public_database(folder)
    with closing(open_public(path)) as db, explaining(path):
        db.execute("BEGIN")
        yield db


def public_database(folder: Path) -> Path:
    """Its path. If it has been deleted, it is made again from the central database."""
    if not (folder / PUBLIC_NAME).exists():
        with Central(folder) as central:
            publish(central)
            update_science(central)
    return folder / PUBLIC_NAME


def gmn_lines(trajectories: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """The lines of a GMN summary, from rows of the `trajectories` table."""
    return summary_lines({**row, **_times(row)} for row in trajectories)


def _times(row: Mapping[str, Any]) -> dict[str, float]:
    begin_s = from_iso(row["begin_utc"])
    sidereal_deg = (apparent_sidereal_deg(begin_s) + row["begin_lon_deg"]) % 360
    return {"begin_jd": julian_date(begin_s), "sidereal_deg": sidereal_deg}
