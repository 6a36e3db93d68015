"""Importing RMS nights, as they are, into one station's archive or a whole network's."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from archive.images import add_image
from archive.store import SETTINGS_NAME, Archive
from schemas.database import transaction
from schemas.errors import FileError, blaming
from schemas.formats.ff import read_ff
from schemas.formats.names import RECALIBRATED_NAME, FFName, respelled
from schemas.limits import LARGEST_IMAGE_BYTES, check_file
from schemas.paths import AnyPath, AnyPaths, as_paths
from schemas.progress import Progress, silent, tracked
from schemas.records import same_code
from sky.geodesy import site_position_m
from sky.vectors import length
from station.rms.files import NightFiles, opened
from station.rms.masks import Masks, read_masks
from station.rms.merge import Image, merge_night
from station.rms.nights import Night, find_nights
from station.rms.results import NightResults, read_config, read_results
from station.rms.roles import spellings
from station.setup import init_station_from_night

_STAGE = "Importing nights"
_SAME_SITE_M = 100.0


@dataclass(frozen=True)
class ImportReport:
    """What the nights held, and how many of their blocks were new or different.

    `files` counts FF and FR files. Reports add up with `+`.
    """

    nights: int = 0
    blocks: int = 0
    changed_blocks: int = 0
    detections: int = 0
    files: int = 0
    problems: tuple[FileError, ...] = ()

    def __add__(self, other: "ImportReport") -> "ImportReport":
        return ImportReport(*(own + getattr(other, name) for name, own in vars(self).items()))


def import_rms(folder: AnyPath, paths: AnyPaths, *, progress: Progress = silent) -> ImportReport:
    """Import the nights under `paths` into a station. Those of other stations are named."""
    folder, report = Path(folder), ImportReport()
    with Archive(folder) as archive:
        code = archive.camera.code
    for night in tracked(find_nights(as_paths(paths)), _STAGE, progress):
        if same_code(night.station, code):
            report += _import_night(folder, replace(night, station=code))
        else:
            cause = f"it is skipped: it is a night of {night.station}, and this station is {code}"
            report += ImportReport(problems=(FileError(night.sources[0], cause),))
    return _noted(folder, report)


def import_network(
    stations_folder: Path, paths: Iterable[Path], progress: Progress = silent
) -> dict[str, ImportReport]:
    """Import each night into `stations_folder/<code>`, which is made if need be.

    A station that could not be made has a report with its problems, and no folder.
    """
    known = spellings(path.name for path in stations_folder.glob("*/"))
    nights = [
        replace(night, station=known.get(night.station.casefold(), night.station))
        for night in find_nights(paths)
    ]
    reports = {night.station: ImportReport() for night in nights}
    homeless = []
    # The latest night first, so that a new station has the latest settings and plate.
    for night in tracked(nights[::-1], _STAGE, progress):
        report = _import_night(stations_folder / night.station, night)
        if (stations_folder / night.station / SETTINGS_NAME).exists():
            reports[night.station] += report
        else:
            homeless.append(night)
    # An earlier night may since have told where the camera is.
    for night in homeless:
        reports[night.station] += _import_night(stations_folder / night.station, night)
    return {code: _noted(stations_folder / code, report) for code, report in reports.items()}


def _noted(folder: Path, report: ImportReport) -> ImportReport:
    """Keep the problems in the archive, if there is one that can take them."""
    if report.problems and (folder / SETTINGS_NAME).exists():
        try:
            with Archive(folder) as archive, transaction(archive.db):
                for problem in report.problems:
                    archive.note_problem(problem)
        except FileError as error:
            report += ImportReport(problems=(error,))
    distinct = {str(problem): problem for problem in report.problems}
    return replace(report, problems=tuple(distinct.values()))


def _import_night(folder: Path, night: Night) -> ImportReport:
    problems: list[FileError] = []
    try:
        with blaming(night.sources[0]), opened(night.sources) as files:
            problems = files.problems
            config = read_config(files)
            results = read_results(files, night.station, config)
            if not (folder / SETTINGS_NAME).exists():
                init_station_from_night(folder, night.station, files, config, results)
            with Archive(folder) as archive:
                _name_gaps(night, files, results)
                _check_site(archive, files, results)
                fps = config.camera().fps if config else archive.camera.fps
                return _store(archive, files, results, fps, read_masks(archive, files, config))
    except FileError as error:
        return ImportReport(problems=(*problems, error))


def _store(
    archive: Archive, files: NightFiles, results: NightResults, fps: float, masks: Masks
) -> ImportReport:
    kinds: tuple[Literal["FF", "FR"], ...] = ("FF", "FR")
    code = archive.camera.code
    images = [
        (kind, files.paths[name], replace(image, name=replace(image.name, station=code)))
        for kind in kinds
        for name in files.named(kind, code)
        if (image := files.read(name, _check_ff if kind == "FF" else _check_fr))
    ]
    blocks, changed = merge_night(archive, results, (image for *_, image in images), fps, masks)
    copied = 0
    for kind, path, image in images:
        try:
            add_image(archive, image.name.block_id, kind, path, respelled(path.name, code))
            copied += 1
        except FileError as problem:
            files.note([problem])
    detections = sum(len(b.detections) for listing in results.listings for b in listing.blocks)
    return ImportReport(1, blocks, changed, detections, copied, tuple(files.problems))


def _check_ff(path: Path) -> Image:
    ff = read_ff(path)
    return Image(ff.name, ff.fps, ff.frames)


def _check_fr(path: Path) -> Image:
    with blaming(path):
        check_file(path, LARGEST_IMAGE_BYTES)
        if not path.stat().st_size:
            raise ValueError("it is empty")
        return Image(FFName.parse(path.name))


def _name_gaps(night: Night, files: NightFiles, results: NightResults) -> None:
    """Name the missing files without which the night gives no orbits."""
    if all("_imgdata" in source.name.lower() for source in night.sources):
        return
    if not files.named("automatic", night.station) and not results.listings:
        cure = "add it, or give this folder to `meteornet station process` to search its FF files"
        files.problems.append(FileError(files.place, f"there is no FTPdetectinfo file; {cure}"))
    automatic = [b for each in results.listings if each.kind == "automatic" for b in each.blocks]
    bare = sum(len(b.detections) for b in automatic if FFName.of(b) not in results.plates)
    if bare:
        state = "it has no plate for" if files.find(RECALIBRATED_NAME) else "it is missing for"
        cause = f"{state} {bare} of the night's detections, which cannot give orbits without one"
        files.complain(RECALIBRATED_NAME, cause)


def _check_site(archive: Archive, files: NightFiles, results: NightResults) -> None:
    sites = {each.plate.site for each in results.plates.values()}
    here_m = site_position_m(archive.camera.site)
    apart_m = max((float(length(site_position_m(site) - here_m)) for site in sites), default=0.0)
    if apart_m > _SAME_SITE_M:
        cause = f"its plates stand {apart_m:.0f} m from the site in {SETTINGS_NAME}"
        files.complain(RECALIBRATED_NAME, f"{cause}; correct whichever is wrong")
