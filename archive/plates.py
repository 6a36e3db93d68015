"""The versions of a station's base plate."""

from archive.store import Archive
from schemas.clock import now_utc
from schemas.database import insert, transaction
from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.formats.platepar import BasePlate
from schemas.measurements import plate_from_json, plate_to_json
from schemas.text import read_text

PLATE_COPY_NAME = "plate.json"
"""The plate in use is also kept in this file, to outlive a ruined database."""


def current_plate(archive: Archive) -> BasePlate | None:
    row = archive.db.execute("SELECT * FROM plates ORDER BY version DESC LIMIT 1").fetchone()
    return BasePlate(plate_from_json(row["plate"]), row["source"]) if row else None


def plate_of_version(archive: Archive, version: int) -> BasePlate:
    for row in archive.db.execute("SELECT * FROM plates"):
        if row["version"] == version:
            return BasePlate(plate_from_json(row["plate"]), row["source"])
    raise FileError(archive.folder, f"the station has no plate of version {version}")


def add_plate(
    archive: Archive,
    base: BasePlate,
    star_count: int | None = None,
    residual_arcmin: float | None = None,
) -> int:
    """Put a plate to use, unless it is in use already, and give its version. Earlier ones stay."""
    with transaction(archive.db):
        current = current_plate(archive)
        if current is None or current.plate != base.plate:
            row = {"added_utc": now_utc(), "source": base.source}
            fit = {"star_count": star_count, "residual_arcmin": residual_arcmin}
            insert(archive.db, "plates", row | fit | {"plate": plate_to_json(base.plate)})
            write_file(archive.folder / PLATE_COPY_NAME, plate_to_json(base.plate))
        return int(archive.db.execute("SELECT max(version) FROM plates").fetchone()[0])


def use_version(archive: Archive, version: int) -> int:
    """Put an earlier plate to use again, as a new version."""
    base = plate_of_version(archive, version)
    sql = "SELECT star_count, residual_arcmin FROM plates WHERE version = ?"
    fit = archive.db.execute(sql, (version,)).fetchone()
    return add_plate(archive, BasePlate(base.plate, f"version {version} again"), *fit)


def restore_plate(archive: Archive) -> None:
    """Give a rebuilt archive the plate that the last one had."""
    path = archive.folder / PLATE_COPY_NAME
    if path.exists() and current_plate(archive) is None:
        with blaming(path):
            plate = plate_from_json(read_text(path))
        add_plate(archive, BasePlate(plate, PLATE_COPY_NAME))
