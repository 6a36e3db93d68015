"""Backing up central, and checking it or its backup."""

from collections.abc import Iterator
from pathlib import Path

from archive.backup import BackupReport, Contents, back_up, files_but
from archive.verification import (
    Verification,
    attempt,
    check_backup,
    check_blocks,
    check_images,
    check_structure,
    faults,
    reading,
)
from central.folder import Central
from central.imports.public import PUBLIC_IMPORTS
from central.intake.set_aside import SET_ASIDE_NAME
from schemas.database import CENTRAL, PUBLIC
from schemas.health import Finding
from schemas.layout import CENTRAL_DATABASE_NAME, CENTRAL_SETTINGS_NAME, INBOX_NAME, PUBLIC_NAME
from schemas.logs import LOGS_NAME
from schemas.paths import AnyPath
from schemas.progress import Progress, silent
from schemas.records import Points
from schemas.settings.central import CentralSettings
from schemas.settings.toml import read_settings

# Stations send again what the inboxes held, and the public database is made again.
_LEFT_OUT = CENTRAL_DATABASE_NAME, PUBLIC_NAME, INBOX_NAME, SET_ASIDE_NAME, LOGS_NAME
_IMPORTED_POINTS = "SELECT block, points FROM ecsv_files CROSS JOIN detections USING (block)"
_DUE = f"""SELECT id FROM events WHERE rejection IS NULL
    UNION ALL SELECT id FROM trajectories WHERE {PUBLIC_IMPORTS}"""


def backup_central(
    folder: AnyPath, out: AnyPath, *, keep: int | None = None, progress: Progress = silent
) -> BackupReport:
    """Copy central, even as it runs, to a new dated folder in `out`. `keep` is how many stay."""
    with Central(Path(folder)) as central:
        name, place = central.folder.resolve().name, central.folder
    contents = Contents(
        name, place, CENTRAL_DATABASE_NAME, lambda _: [*files_but(place, _LEFT_OUT)]
    )
    return back_up(contents, Path(out), keep, progress)


def verify_central(folder: AnyPath, *, progress: Progress = silent) -> Verification:
    """Read all that central or its backup holds, and change nothing."""
    folder = Path(folder)
    findings = (
        *attempt("backup", lambda: check_backup(folder, progress)),
        *attempt("settings", lambda: _check_settings(folder)),
        *attempt("database", lambda: _check_database(folder, progress)),
        *attempt("public", lambda: _check_public(folder)),
    )
    return Verification(findings)


def _check_settings(folder: Path) -> Iterator[Finding]:
    read_settings(folder / CENTRAL_SETTINGS_NAME, CentralSettings)
    yield Finding("settings", "ok", "they can be read")


def _check_database(folder: Path, progress: Progress) -> Iterator[Finding]:
    with reading(folder / CENTRAL_DATABASE_NAME, CENTRAL) as db:
        yield check_structure("database", db)
        imported = dict(db.execute(_IMPORTED_POINTS).fetchall())
        yield check_blocks(db, progress, but=imported)
        if imported:
            yield _check_imported(imported)
        yield check_images(folder, db.execute("SELECT path, size_bytes FROM images"))


def _check_imported(points: dict[str, str]) -> Finding:
    found = []
    for block, text in points.items():
        try:
            Points.from_json(text)
        except ValueError as error:
            found.append(f"{block} cannot be read ({error})")
    return faults("imports", "critical", found, f"{len(points):,} observations can be read")


def _check_public(folder: Path) -> Iterator[Finding]:
    if not (folder / PUBLIC_NAME).exists():
        yield Finding("public", "ok", f"there is no {PUBLIC_NAME}; the next run makes it")
        return
    with (
        reading(folder / CENTRAL_DATABASE_NAME, CENTRAL) as db,
        reading(folder / PUBLIC_NAME, PUBLIC) as public,
    ):
        yield check_structure("public", public)
        due = {row[0] for row in db.execute(_DUE)}
        shown = {row[0] for row in public.execute("SELECT id FROM trajectories")}
        changing = {row[0] for row in db.execute("SELECT event FROM unpublished")}
    found = [f"{each} is not public" for each in sorted(due - shown - changing)]
    found += [f"{each} is public, and should not be" for each in sorted(shown - due - changing)]
    yield faults("orbits", "warning", found, f"the right {len(shown):,} are public")
