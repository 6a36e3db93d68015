"""Whole nights, as RMS archives them and where wmpl's correlator looks: `<station>/<night>/`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from archive.images import FLAT_NAME, MASK_NAME, image_path
from archive.store import Archive
from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.formats.ftpdetectinfo import write_ftpdetectinfo
from schemas.formats.names import CONFIG_NAME, PLATEPAR_NAME, RMS_MASK_NAME
from schemas.formats.platepar import Platepar
from schemas.formats.platepar_writing import platepar_of, write_platepar
from schemas.formats.rms_config_writing import SIGNATURE, write_rms_config
from schemas.records import Block
from schemas.text import read_text
from station.export.files import SINGLE_FILES, base_platepar
from station.export.report import ExportReport
from station.export.selection import Selection, has_meteor
from station.rms.roles import role_of

_BEST_FIT = """
SELECT block FROM calibrations JOIN blocks ON blocks.id = block
WHERE night = ? AND failure IS NULL AND matched_count > 0
ORDER BY matched_count DESC, block LIMIT 1
"""
_LATER_BLOCKS = """
SELECT id FROM blocks WHERE night = ? AND id > ? AND unixepoch(start_utc) <= ? ORDER BY id
"""


def export_nights(selection: Selection, root: Path) -> ExportReport:
    station = root / selection.archive.camera.code
    reports = (_export_night(night, station / str(night.name())) for night in selection.by_night())
    return sum(reports, ExportReport())


def _export_night(night: Selection, folder: Path) -> ExportReport:
    if _is_original(folder):
        cause = "this night was not exported by meteornet, and is left as it is; export elsewhere"
        return ExportReport(problems=(FileError(folder, cause),))
    report = _write_setup(night, folder) + _write_manual_lists(night, folder)
    for format in ("ftpdetectinfo", "calstars", "platepars", "ufoorbit"):
        name, export = SINGLE_FILES[format]
        written = export(night, folder / name.format(folder.name))
        # The CSV repeats the meteors, and what it lacks is in the lists.
        report += written if format == "ftpdetectinfo" else ExportReport(written.files)
    for source in dict.fromkeys(_images(night)):
        report += _copy(source, folder)
    return report


def _is_original(folder: Path) -> bool:
    with blaming(folder):
        if (folder / CONFIG_NAME).exists():
            return not read_text(folder / CONFIG_NAME).startswith(SIGNATURE)
        return folder.is_dir() and any(role_of(path.name) for path in folder.iterdir())


def _write_setup(night: Selection, folder: Path) -> ExportReport:
    archive, platepar = night.archive, _platepar(night)
    flat = archive.folder / FLAT_NAME
    plate, flat_name = platepar.plate if platepar else None, flat.name if flat.exists() else None
    write_rms_config(folder / CONFIG_NAME, archive.settings.camera, plate, flat_name)
    report = ExportReport(1) + _write_mask(archive, folder)
    if platepar:
        write_platepar(folder / PLATEPAR_NAME, platepar)
        report += ExportReport(1)
    return report + _copy(flat, folder) if flat_name else report


def _platepar(night: Selection) -> Platepar | None:
    """The night's best fit, for the camera may have been moved since; or else the base plate."""
    best = night.archive.db.execute(_BEST_FIT, night.nights).fetchone()
    block = night.archive.block(best[0]) if best else None
    if block is None or block.calibration is None:
        return base_platepar(night)
    gamma = night.archive.settings.camera.gamma
    return replace(platepar_of(block, block.calibration, gamma), recalibrated=False)


def _write_mask(archive: Archive, folder: Path) -> ExportReport:
    if not (archive.folder / MASK_NAME).exists():
        return ExportReport()
    # Imported here, because no other export needs OpenCV.
    from schemas.formats.mask import read_mask, write_mask

    size = archive.camera.width_px, archive.camera.height_px
    try:
        mask = read_mask(archive.folder / MASK_NAME, size)
    except FileError as problem:
        return ExportReport(problems=(problem,))
    write_mask(folder / RMS_MASK_NAME, mask)
    return ExportReport(1)


def _write_manual_lists(night: Selection, folder: Path) -> ExportReport:
    report = ExportReport()
    for block in night.blocks_with("manual"):
        stem = f"{block.id}_{block.first_frame:07d}"
        path = folder / f"FTPdetectinfo_{stem}_manual.txt"
        write_ftpdetectinfo(path, [block], night.archive.camera, name_of=night.ff_name)
        report += ExportReport(1, len(block.detections))
    return report


def _images(night: Selection) -> Iterator[Path]:
    """The FF and FR files that show meteors, as far as the archive still has them."""
    for block in night.blocks(has_meteor()):
        for block_id in (block.id, *_run_into(night, block)):
            paths = image_path(night.archive, block_id), image_path(night.archive, block_id, "FR")
            yield from filter(None, paths)


def _run_into(night: Selection, block: Block) -> list[str]:
    """The later blocks in which the meteors of this one end."""
    last_frame = max(each.points.frame.max() for each in block.detections)
    if last_frame < block.frames:
        return []
    # With a second to spare, since blocks are not timed as evenly as their frames.
    end_s = block.start_s + last_frame / block.fps + 1
    found = night.archive.db.execute(_LATER_BLOCKS, (*night.nights, block.id, end_s))
    return [row[0] for row in found]


def _copy(source: Path, folder: Path) -> ExportReport:
    """A file that cannot be read is a problem; one that cannot be written ends the export."""
    try:
        with blaming(source):
            content = source.read_bytes()
    except FileError as problem:
        return ExportReport(problems=(problem,))
    write_file(folder / source.name, content)
    return ExportReport(1)
