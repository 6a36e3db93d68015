"""The saved plates, as the page lists, adds and hands them out."""

from dataclasses import replace
from typing import Any

from archive.plates import add_plate, plate_of_version, use_version
from archive.store import Archive
from schemas.formats.platepar import BasePlate, Platepar
from schemas.formats.platepar_writing import platepar_json
from schemas.measurements import plate_from_json
from station.pages.calibration.asked import NewPlate, checked_plate
from station.recompute import recompute_detections


def listed(archive: Archive) -> list[dict[str, Any]]:
    """The one in use first. A plate for pictures of another size is listed as None."""
    camera, versions = archive.camera, []
    for row in archive.db.execute("SELECT * FROM plates ORDER BY version DESC"):
        plate = replace(plate_from_json(row["plate"]), site=camera.site)
        usable = plate if plate.size == (camera.width_px, camera.height_px) else None
        versions.append(dict(row, plate=usable, model=plate.distortion.model))
    return versions


def save(archive: Archive, new: NewPlate) -> None:
    source = "calibration page" if new.star_count else "calibration page, not fitted"
    base = BasePlate(checked_plate(new.plate, archive.camera), source)
    add_plate(archive, base, new.star_count, new.residual_arcmin)


def use(archive: Archive, version: int) -> None:
    checked_plate(plate_of_version(archive, version).plate, archive.camera)
    use_version(archive, version)


def platepar_text(archive: Archive, version: int) -> str:
    plate = replace(plate_of_version(archive, version).plate, site=archive.camera.site)
    return platepar_json(Platepar(archive.camera.code, plate, gamma=archive.settings.camera.gamma))


def recompute(archive: Archive, version: int, night: str | None) -> dict[str, Any]:
    report = recompute_detections(archive.folder, plate_version=version, night=night)
    counts = {name: getattr(report, name) for name in ("blocks", "calibrated", "changed_blocks")}
    return counts | {"problems": list(map(str, report.problems))}
