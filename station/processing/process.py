"""Measuring FF files and videos that are already on disk."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from archive.images import measuring_lock
from archive.pruning.watch import Watch
from schemas.database import explaining
from schemas.errors import FileError, MeteornetError
from schemas.formats.ftpdetectinfo import UNKNOWN_RMS
from schemas.formats.names import NightName
from schemas.locks import locked
from schemas.paths import AnyPath, AnyPaths, as_paths
from schemas.progress import Progress, silent, tracked
from schemas.records import block_id, same_code
from sky.times import from_iso
from station.processing.calibrator import CLEAR_SKY_STARS
from station.processing.context import CHOSEN, NO_PLATE, load_context
from station.processing.measurer import Measurer
from station.processing.recovery import open_or_rebuild
from station.processing.sources import (
    Source,
    file_codes,
    find_inputs,
    is_whole,
    night_folders,
    stored_source,
    unlisted,
    without_strangers,
)


@dataclass(frozen=True)
class ProcessReport:
    """`blocks` were measured, and `skipped` had been measured in the same way before.

    `calibrated` counts those of the `meteors` whose block has a plate that was fitted on stars.
    """

    blocks: int = 0
    changed_blocks: int = 0
    skipped: int = 0
    meteors: int = 0
    calibrated: int = 0
    rejected: int = 0
    problems: tuple[FileError, ...] = ()


def process_files(
    folder: AnyPath,
    paths: AnyPaths = (),
    *,
    time: str | None = None,
    again: bool = False,
    progress: Progress = silent,
) -> ProcessReport:
    """Find and calibrate the meteors in FF files, videos, or folders of them.

    With no `paths`, it measures the station's own images that are new, or were measured with
    another plate, mask or settings. `time` is the UTC time of a video whose name has none, and
    `again` measures even what is up to date.
    """
    given = as_paths(paths)
    archive, rebuilt = open_or_rebuild(Path(folder))
    with archive, locked(measuring_lock(archive.folder)), explaining(archive.folder):
        measurer = Measurer(archive, load_context(archive))
        measurer.problems += rebuilt
        if given:
            sources = _given_sources(measurer, given, time, progress)
            due = [each for each in sources if again or not _is_current(measurer, each)]
            stale = waiting_for_a_plate(measurer)
            measurer.counts["skipped"] = len(sources) - len(due)
        else:
            due = new_sources(measurer, night_folders(archive.folder))
            stale = _out_of_date(measurer, again)
        measure(measurer, due, stale, progress, Watch(archive.folder))
        measurer.flush()
        return ProcessReport(**measurer.counts, problems=tuple(measurer.problems))


def time_given(text: str | None) -> float | None:
    try:
        return from_iso(text) if text else None
    except ValueError as error:
        raise MeteornetError(f"{text!r} is not a time; write 2021-03-07T02:17:10.233") from error


def measure(
    measurer: Measurer,
    sources: Sequence[Source],
    stale: Sequence[str],
    progress: Progress = silent,
    watch: Watch | None = None,
) -> None:
    """Measure these files, and these stored blocks again from their images or else their stars."""
    archive = measurer.archive
    stored = {block: stored_source(archive, block) for block in stale}
    whole = [each for each in stored.values() if each and is_whole(archive, each)]
    due = measurer.resume([*whole, *sources])
    held = [measurer.holding] if measurer.holding else []
    measured = {block_id(archive.camera.code, each.name.start_s) for each in held}
    for source in tracked(due, "Measuring blocks", progress):
        is_own = source.path.absolute().is_relative_to(archive.folder.absolute())
        if is_own and not source.path.exists():
            continue  # It was pruned while it waited.
        measurer.add(source)
        measured.add(block_id(archive.camera.code, source.name.start_s))
        if watch:
            watch.after_a_block(measurer.holding.path if measurer.holding else None)
    for imageless in sorted(stored.keys() - measured):
        block, stars = archive.block(imageless), archive.stars(imageless)
        if block and block.recipe and stars is not None and measurer.context.plate:
            measurer.recalibrate(block, stars, measurer.context.recipe)


def new_sources(measurer: Measurer, nights: Iterable[Path]) -> list[Source]:
    """The FF files in these folders of the station's images that are not in its archive."""
    sources, held = [], measurer.holding and measurer.holding.path
    for night in nights:
        found = unlisted(measurer.archive, night)
        sources += [each for each in found.sources if each.path != held]
        for problem in found.problems:
            measurer.note(problem)
    return sources


def waiting_for_a_plate(measurer: Measurer) -> list[str]:
    """The blocks with a detection that were measured before the station had its plate, and had
    none, or one that failed on a sky full of stars.
    """
    context = measurer.context
    sql = """SELECT id FROM blocks WHERE id IN (SELECT block FROM detections)
        AND (recipe LIKE '%' || ? OR (recipe NOT LIKE '%' || ? AND recipe NOT LIKE '%' || ?
            AND star_count >= ?
            AND (SELECT failure FROM calibrations WHERE block = blocks.id) NOT NULL))"""
    values = NO_PLATE, CHOSEN, context.plate_recipe, CLEAR_SKY_STARS
    return [row[0] for row in measurer.archive.db.execute(sql, values)] if context.plate else []


def _out_of_date(measurer: Measurer, again: bool) -> list[str]:
    """Blocks measured here with another recipe, and imported ones that came with no results."""
    sql = """SELECT id FROM blocks WHERE (recipe != ? AND recipe NOT LIKE ?)
        OR (recipe IS NULL AND software = ? AND star_count IS NULL
            AND id NOT IN (SELECT block FROM detections WHERE kind != 'manual'))"""
    context = measurer.context
    current = ("", "") if again else (context.recipe, f"{context.search_recipe}%{CHOSEN}")
    return [row[0] for row in measurer.archive.db.execute(sql, (*current, UNKNOWN_RMS))]


def _is_current(measurer: Measurer, source: Source) -> bool:
    archive = measurer.archive
    sql = "SELECT coalesce(file_station, station) FROM blocks WHERE id = ? AND recipe = ?"
    block = block_id(archive.camera.code, source.name.start_s)
    row = archive.db.execute(sql, (block, measurer.context.recipe)).fetchone()
    return row is not None and same_code(row[0], source.name.station)


def _given_sources(
    measurer: Measurer, paths: list[Path], time: str | None, progress: Progress
) -> list[Source]:
    found = without_strangers(measurer.archive, find_inputs(paths))
    if time and len(found.videos) != 1:
        raise MeteornetError("a start time is for one video at a time")
    for problem in found.problems:
        measurer.note(problem)
    for video in found.videos:
        if sources := _video_sources(measurer, video, time, progress):
            _warn_of_another_code(measurer, video)
        found.sources += sources
    return found.sources


def _warn_of_another_code(measurer: Measurer, video: Path) -> None:
    """It is not refused, since a video's name may begin with any word."""
    named, own = NightName.at_start_of(video.name), measurer.archive.camera.code
    if not named or same_code(named.station, own):
        return
    if not any(same_code(named.station, code) for code in file_codes(measurer.archive)):
        cause = (
            f"it is named {named.station} but measured as {own}'s; check that it is this camera's"
        )
        measurer.note(FileError(video, cause))


def _video_sources(
    measurer: Measurer, video: Path, time: str | None, progress: Progress
) -> list[Source]:
    # Imported here, because a decoder takes long to load and FF files need none.
    from station.capture.video import compress_video

    archive, settings = measurer.archive, measurer.context.settings
    try:
        written = compress_video(
            video,
            archive.folder,
            settings.camera,
            settings.capture,
            start_s=time_given(time),
            progress=progress,
        )
    except FileError as problem:
        measurer.note(problem)
        # The blocks before the damage were written, and are measured like any new ones.
        return new_sources(measurer, night_folders(archive.folder))
    return find_inputs(written).sources
