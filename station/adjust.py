"""Giving a station another plate, mask or flat."""

from dataclasses import replace
from pathlib import Path

from archive.images import FLAT_NAME
from archive.masks import replace_mask
from archive.plates import add_plate, use_version
from archive.store import Archive
from schemas.errors import FileError, MeteornetError
from schemas.formats.mask import read_mask, read_picture, write_picture
from schemas.formats.platepar import BasePlate, read_platepar
from schemas.paths import AnyPath
from station.rms.eras import era_of_lone_plate


def use_files(
    folder: AnyPath,
    *,
    plate: AnyPath | None = None,
    plate_version: int | None = None,
    mask: AnyPath | None = None,
    flat: AnyPath | None = None,
) -> None:
    """Use this RMS platepar, mask (black is ignored) or flat from now on: all of them, or none.

    `plate_version` is one of the station's earlier plates. `process_files` then measures the
    station's blocks again with them.
    """
    if plate is not None and plate_version is not None:
        raise MeteornetError("give a plate or a plate's version, not both")
    with Archive(Path(folder)) as archive:
        size = archive.camera.width_px, archive.camera.height_px
        usable = None if mask is None else read_mask(Path(mask), size)
        picture = None if flat is None else read_picture(Path(flat), size)
        if plate is not None:
            has_flat = flat is not None or (archive.folder / FLAT_NAME).exists()
            found = read_platepar(Path(plate), with_flat=has_flat)
            if found.plate.size != size:
                cause = "it is for {} x {} pixels, and the camera has {} x {}"
                raise FileError(plate, cause.format(*found.plate.size, *size))
            fitted = replace(found.in_era(era_of_lone_plate(found)).plate, site=archive.camera.site)
            add_plate(archive, BasePlate(fitted, Path(plate).name))
        if plate_version is not None:
            use_version(archive, plate_version)
        if usable is not None:
            replace_mask(archive.folder, usable)
        if picture is not None:
            write_picture(archive.folder / FLAT_NAME, picture)
