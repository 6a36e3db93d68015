"""Calibrating stored detections again, from any of the station's plates."""

from pathlib import Path

from archive.images import measuring_lock
from archive.store import Archive
from schemas.database import explaining
from schemas.errors import FileError
from schemas.locks import locked
from schemas.paths import AnyPath
from schemas.progress import Progress, silent, tracked
from schemas.records import Stars
from station.processing.context import load_context
from station.processing.measurer import Measurer
from station.processing.process import ProcessReport

_BLOCKS = """SELECT id FROM blocks WHERE night = coalesce(?, night)
    AND (id IN (SELECT block FROM detections) OR id IN (SELECT block FROM calibrations))
    ORDER BY id"""


def recompute_detections(
    folder: AnyPath,
    *,
    plate_version: int | None = None,
    night: str | None = None,
    progress: Progress = silent,
) -> ProcessReport:
    """Refit a plate on each block's stored stars, and work out its meteors' positions again.

    It takes the plate in use unless a version is given, and all nights unless the date on which
    one began is. A block keeps a good fit that this plate cannot replace.
    """
    with Archive(Path(folder)) as archive, explaining(archive.folder):
        context = load_context(archive, plate_version)
        if context.plate is None:
            raise FileError(folder, "the station has no plate; run `meteornet station calibrate`")
        chosen = [row[0] for row in archive.db.execute(_BLOCKS, (night,))]
        if night and not chosen:
            raise FileError(folder, f"there are no detections of a night that began on {night}")
        measurer = Measurer(archive, context)
        with locked(measuring_lock(archive.folder)):
            for block_id in tracked(chosen, "Recomputing", progress):
                _recompute(measurer, block_id)
        return ProcessReport(**measurer.counts, problems=tuple(measurer.problems))


def _recompute(measurer: Measurer, block_id: str) -> None:
    if block := measurer.archive.block(block_id):
        stars = measurer.archive.stars(block_id) or Stars.of()
        if not len(stars) and block.calibration:
            # An import with no CALSTARS file has only the stars that RMS matched.
            matched = block.calibration.stars
            stars = Stars.of(x_px=matched.x_px, y_px=matched.y_px, intensity=matched.intensity)
        recipe = block.recipe and block.recipe.partition("-")[0] + measurer.context.plate_recipe
        measurer.recalibrate(block, stars, recipe)
