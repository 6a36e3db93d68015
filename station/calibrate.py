"""Giving a station a plate that it finds by itself."""

from dataclasses import dataclass
from pathlib import Path

from archive.images import measuring_lock
from archive.store import Archive
from schemas.database import explaining
from schemas.errors import FileError, MeteornetError
from schemas.locks import locked
from schemas.paths import AnyPath, AnyPaths, as_paths
from schemas.progress import Progress, silent
from sky.distortion import Distortion
from sky.frames import azimuth_altitude_deg
from sky.plate import Plate, field_size_deg, pixel_to_sky
from station.calibration.blind.solve import Solution, StarList, solve_blind
from station.calibration.fitting.rough import rough_plate
from station.processing.context import Context, load_context
from station.processing.measurer import Measurer
from station.processing.plate_finder import keep_solution
from station.processing.process import measure, time_given, waiting_for_a_plate
from station.skies import lists_in_archive, lists_in_files


@dataclass(frozen=True)
class CalibrationReport:
    """The new plate: where its middle points, what it spans, and how well it fits.

    `stars` in `pictures` were fitted, with a mean `residual_arcmin`. `calibrated` counts the
    stored meteors that had been waiting for a plate.
    """

    version: int
    model: str
    azimuth_deg: float
    altitude_deg: float
    width_deg: float
    height_deg: float
    stars: int
    pictures: int
    residual_arcmin: float
    scatter_mag: float
    calibrated: int
    problems: tuple[FileError, ...]


def calibrate_station(
    folder: AnyPath,
    paths: AnyPaths = (),
    *,
    time: str | None = None,
    model: str = "radial7-odd",
    width_deg: float | None = None,
    progress: Progress = silent,
) -> CalibrationReport:
    """Find and fit a plate on FF files, videos or pictures, and put it to use.

    With no `paths`, it takes the station's last starry night. `time` is the UTC time of a picture
    or video whose name has none. The field's rough `width_deg` shortens the search. If no plate can
    be believed, it raises the reason and changes nothing.
    """
    given, lens = as_paths(paths), _lens(model)
    with Archive(Path(folder)) as archive, explaining(archive.folder):
        context = load_context(archive, with_plate=False)
        if given:
            lists, problems = lists_in_files(archive, given, time_given(time), context, progress)
        else:
            least_stars = context.settings.calibration.least_stars
            lists, problems = lists_in_archive(archive, least_stars), []
        if not lists:
            raise _nothing_to_fit(archive.folder, problems)
        progress("Matching stars", 0, 1)
        solution = solve_blind(lists, context.view, lens, _hint(width_deg, context, lists))
        progress("Matching stars", 1, 1)
        if isinstance(solution, str):
            where = given[0] if len(given) == 1 else archive.folder
            lines = f"no plate was found: {solution}", *map(str, problems)
            raise FileError(where, "\n".join(lines))
        version = keep_solution(archive, solution, "station calibrate")
        measurer = _calibrate_waiting_meteors(archive, progress)
        return _report(version, solution, measurer, problems)


def _lens(model: str) -> Distortion:
    try:
        return Distortion(model)
    except ValueError as error:
        raise MeteornetError(str(error)) from error


def _nothing_to_fit(folder: Path, problems: list[FileError]) -> MeteornetError:
    if len(problems) == 1:
        return problems[0]
    if problems:
        return MeteornetError("\n".join(["none of the files could be used", *map(str, problems)]))
    return FileError(folder, "it has measured no starry sky; give FF files, a video or a picture")


def _hint(width_deg: float | None, context: Context, lists: list[StarList]) -> Plate | None:
    if width_deg is None:
        return None
    if not 1 <= width_deg <= 400:
        raise MeteornetError(f"the field width is 1 to 400 degrees, not {width_deg:g}")
    camera = context.settings.camera
    size, unix_s = (camera.width_px, camera.height_px), lists[-1].unix_s
    return rough_plate(camera.site, size, unix_s, 0.0, 90.0, 0.0, width_deg)


def _calibrate_waiting_meteors(archive: Archive, progress: Progress) -> Measurer:
    with locked(measuring_lock(archive.folder)):
        measurer = Measurer(archive, load_context(archive))
        measure(measurer, [], waiting_for_a_plate(measurer), progress)
        measurer.flush()
    return measurer


def _report(
    version: int, solution: Solution, measurer: Measurer, problems: list[FileError]
) -> CalibrationReport:
    fit, unix_s = solution.fit, float(solution.pairs.times_s[-1])
    middle = pixel_to_sky(fit.plate, fit.plate.width_px / 2, fit.plate.height_px / 2, unix_s)
    azimuth_deg, altitude_deg = azimuth_altitude_deg(middle, fit.plate.site, unix_s)
    return CalibrationReport(
        version,
        fit.plate.distortion.model,
        float(azimuth_deg),
        float(altitude_deg),
        *field_size_deg(fit.plate),
        int(fit.used.sum()),
        len(fit.plates),
        fit.mean_arcmin,
        fit.plate.photometry.scatter_mag,
        measurer.counts["calibrated"],
        (*problems, *measurer.problems),
    )
