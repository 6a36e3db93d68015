"""Everything that a station measures with, and the digest by which a block remembers it."""

import hashlib
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any

import msgspec

from archive.images import FLAT_NAME, MASK_NAME
from archive.plates import current_plate, plate_of_version
from archive.store import SETTINGS_NAME, Archive
from schemas.errors import FileError
from schemas.formats.mask import read_mask, read_picture
from schemas.measurements import plate_to_json
from schemas.settings.station import StationSettings
from sky.plate import Plate
from station.view import View

NO_PLATE = "-unplated"
"""How the recipe of a block ends that was measured with no plate."""
CHOSEN = "-chosen"
"""How it ends if the owner chose the block's plate, which a later one is not to replace."""


@dataclass(frozen=True)
class Context:
    """`plate` is the base plate, standing at the site that the settings give.

    A recipe is a digest of the mask, flat and settings, a hyphen, and a digest of the plate.
    """

    settings: StationSettings
    view: View
    plate: Plate | None
    search_recipe: str
    plate_recipe: str

    @property
    def recipe(self) -> str:
        return self.search_recipe + self.plate_recipe


def load_view(folder: Path, settings: StationSettings) -> View:
    size = settings.camera.width_px, settings.camera.height_px
    mask = read_mask(folder / MASK_NAME, size) if (folder / MASK_NAME).exists() else None
    flat = read_picture(folder / FLAT_NAME, size) if (folder / FLAT_NAME).exists() else None
    return View(settings.camera, mask, flat)


def load_context(
    archive: Archive, plate_version: int | None = None, with_plate: bool = True
) -> Context:
    settings, latest = archive.settings, current_plate(archive) if with_plate else None
    base = latest if plate_version is None else plate_of_version(archive, plate_version)
    camera, view = settings.camera, load_view(archive.folder, settings)
    plate = replace(base.plate, site=camera.site) if base else None
    if plate and plate.size != (camera.width_px, camera.height_px):
        cause = "the image size is not that of the station's plate, {} x {}".format(*plate.size)
        raise FileError(archive.folder / SETTINGS_NAME, f"{cause}; correct it, or fit a new plate")
    sections: tuple[Any, ...] = settings.stars, settings.detection, settings.calibration
    chosen = camera.gamma, camera.shutter, [astuple(section) for section in sections]
    digest = hashlib.sha256(msgspec.json.encode(chosen))
    digest.update(view.usable.tobytes() + (b"" if view.flat is None else view.flat.tobytes()))
    plate_recipe = NO_PLATE
    if plate and base and latest:
        plate_digest = hashlib.sha256(plate_to_json(plate).encode()).hexdigest()
        plate_recipe = f"-{plate_digest[:8]}{CHOSEN * (base.plate != latest.plate)}"
    return Context(settings, view, plate, digest.hexdigest()[:8], plate_recipe)
