"""One function for each kind of file."""

from collections import Counter
from pathlib import Path

from archive.plates import current_plate
from schemas.errors import FileError
from schemas.formats.calstars import write_calstars
from schemas.formats.ecsv import ecsv_name, to_observation, write_ecsv
from schemas.formats.ftpdetectinfo import write_ftpdetectinfo
from schemas.formats.names import PLATEPAR_NAME, RECALIBRATED_NAME
from schemas.formats.platepar import Platepar
from schemas.formats.platepar_writing import write_platepar, write_recalibrated
from schemas.formats.ufoorbit import write_ufoorbit
from schemas.records import BLOCK_FRAMES
from station.export.meteors import Meteors
from station.export.report import ExportReport
from station.export.selection import Selection

_HAS_STARS = "EXISTS (SELECT 1 FROM block_stars WHERE block = blocks.id)"
_HAS_PLATE = "EXISTS (SELECT 1 FROM calibrations WHERE block = blocks.id)"


def export_detections(selection: Selection, path: Path) -> ExportReport:
    """The automatic ones. RMS keeps manual reductions in lists of their own."""
    count, blocks = selection.count("automatic"), selection.blocks_with("automatic")
    camera = selection.archive.camera
    write_ftpdetectinfo(path, blocks, camera, count=count, name_of=selection.ff_name)
    return ExportReport(1, count)


def export_stars(selection: Selection, path: Path) -> ExportReport:
    archive = selection.archive
    first = next(Selection(archive, selection.nights).blocks(_HAS_STARS), None)
    stars = (
        (selection.ff_name(block), found)
        for block in selection.blocks(_HAS_STARS)
        if (found := archive.stars(block.id))
    )
    write_calstars(path, stars, archive.camera, first.frames if first else BLOCK_FRAMES)
    return ExportReport(1)


def export_base_plate(selection: Selection, path: Path) -> ExportReport:
    platepar = base_platepar(selection)
    if platepar is None:
        cure = "fit one with `meteornet station calibrate`"
        raise FileError(selection.archive.folder, f"this station has no plate yet; {cure}")
    write_platepar(path, platepar)
    return ExportReport(1)


def base_platepar(selection: Selection) -> Platepar | None:
    base, camera = current_plate(selection.archive), selection.archive.settings.camera
    return Platepar(camera.code, base.plate, gamma=camera.gamma) if base else None


def export_block_plates(selection: Selection, path: Path) -> ExportReport:
    gamma = selection.archive.settings.camera.gamma
    write_recalibrated(path, selection.blocks(_HAS_PLATE), gamma, name_of=selection.ff_name)
    return ExportReport(1)


def export_ufoorbit(selection: Selection, path: Path) -> ExportReport:
    meteors = Meteors(selection)
    write_ufoorbit(path, map(to_observation, meteors))
    return ExportReport(1, meteors.count, meteors.problems)


def export_ecsv(selection: Selection, folder: Path) -> ExportReport:
    """The standard's names go by the second, so a second meteor within one gets `_2`."""
    meteors = Meteors(selection)
    used: Counter[str] = Counter()
    for content in meteors:
        path = folder / ecsv_name(content)
        used[path.name] += 1
        if used[path.name] > 1:
            path = path.with_stem(f"{path.stem}_{used[path.name]}")
        write_ecsv(path, content)
    return ExportReport(meteors.count, meteors.count, meteors.problems)


# Each format of one file: RMS's name for the file, with a place for the night's, and its function.
SINGLE_FILES = {
    "ftpdetectinfo": ("FTPdetectinfo_{}.txt", export_detections),
    "calstars": ("CALSTARS_{}.txt", export_stars),
    "platepar": (PLATEPAR_NAME, export_base_plate),
    "platepars": (RECALIBRATED_NAME, export_block_plates),
    "ufoorbit": ("{}.csv", export_ufoorbit),
}
