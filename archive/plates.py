"""The versions of a station's base plate."""

from archive.store import Archive
from schemas.clock import now_utc
from schemas.database import insert, transaction
from schemas.errors import blaming
from schemas.files import write_file
from schemas.formats.platepar import BasePlate
from schemas.measurements import plate_from_json, plate_to_json
from schemas.text import read_text

PLATE_COPY_NAME = "plate.json"
"""The plate in use is also kept in this file, to outlive a ruined database."""


def current_plate(archive: Archive) -> BasePlate | None:
    row = archive.db.execute("SELECT * FROM plates ORDER BY version DESC LIMIT 1").fetchone()
    return BasePlate(plate_from_json(row["plate"]), row["source"]) if row else None


def add_plate(archive: Archive, base: BasePlate) -> None:
    """Put a plate to use, unless it is in use already. Earlier ones are kept."""
    with transaction(archive.db):
        current = current_plate(archive)
        if current is None or current.plate != base.plate:
            row = {"added_utc": now_utc(), "source": base.source}
            insert(archive.db, "plates", row | {"plate": plate_to_json(base.plate)})
            write_file(archive.folder / PLATE_COPY_NAME, plate_to_json(base.plate))


def restore_plate(archive: Archive) -> None:
    """Give a rebuilt archive the plate that the last one had."""
    path = archive.folder / PLATE_COPY_NAME
    if path.exists() and current_plate(archive) is None:
        with blaming(path):
            plate = plate_from_json(read_text(path))
        add_plate(archive, BasePlate(plate, PLATE_COPY_NAME))
