"""Making a station's folder, from nothing or from the files of an RMS station."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from archive.images import FLAT_NAME, MASK_NAME
from archive.plates import add_plate
from archive.store import Archive
from schemas.errors import FileError, blaming
from schemas.formats.names import CONFIG_NAME, PLATEPAR_NAME, RECALIBRATED_NAME, RMS_MASK_NAME
from schemas.formats.platepar import BasePlate, Platepar, read_platepar
from schemas.formats.rms_config import RmsConfig
from schemas.paths import AnyPath
from schemas.records import code_from_rms, same_code
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import CameraSettings, StationSettings
from station.rms.eras import era_of_lone_plate
from station.rms.files import NightFiles, opened
from station.rms.nights import find_nights
from station.rms.results import NightResults, read_config, read_results
from station.rms.roles import role_of


def init_station(
    folder: AnyPath,
    code: str,
    latitude_deg: float,
    longitude_deg: float,
    elevation_m: float,
    *,
    width_px: int = 1280,
    height_px: int = 720,
    fps: float = 25.0,
) -> None:
    """Make a station's folder. The elevation is above sea level; north and east are positive."""
    with blaming(folder):
        place = latitude_deg, longitude_deg, elevation_m
        camera = CameraSettings(code, *place, width_px, height_px, fps)
    with Archive.create(Path(folder), StationSettings(camera)):
        pass


def init_station_from_rms(folder: AnyPath, rms_folder: AnyPath) -> list[FileError]:
    """From RMS's own folder, a night's folder or tarball, or the latest night under a folder.

    Returns the problems that did not stop it.
    """
    folder = Path(folder)
    sources, station = _locate(Path(rms_folder))
    with opened(sources, images=False) as files:
        config = read_config(files)
        station = station or (config.camera().code if config else "")
        results = read_results(files, station, config)
        init_station_from_night(folder, station, files, config, results)
    with Archive(folder) as archive:
        for problem in files.problems:
            archive.note_problem(problem)
    return files.problems


def _locate(path: Path) -> tuple[tuple[Path, ...], str | None]:
    """Where the camera's files are, and the code in the names of the night there, if any."""
    if path.is_file() and role_of(path.name) == "setup":
        path = path.parent
    with blaming(path):
        names = [each.name for each in path.iterdir()] if path.is_dir() else []
    has_setup = any(name.lower().endswith((CONFIG_NAME, ".cal")) for name in names)
    if has_setup and all(role_of(name) in (None, "setup") for name in names):
        return (path,), None
    try:
        nights = find_nights([path])
    except FileError as error:
        if has_setup:
            return (path,), None
        if path.is_dir():
            raise FileError(path, f"there is no {CONFIG_NAME}, plate or RMS night here") from error
        raise
    nights = [night for night in nights if path in night.sources] or nights
    codes = sorted({night.station for night in nights})
    if len(codes) > 1:
        raise FileError(path, f"it holds nights of {', '.join(codes)}; give the folder of one")
    return nights[-1].sources, codes[0]


def init_station_from_night(
    folder: Path, station: str, files: NightFiles, config: RmsConfig | None, results: NightResults
) -> None:
    """`station` is the code that the night's files bear; if empty, that of the plate is used."""
    plate_name, platepar = _base_plate(files, config, results)
    camera = _camera(station, files, config, platepar, results)
    settings = StationSettings(camera, config.capture() if config else CaptureSettings())
    with Archive.create(folder, settings) as archive:
        size = camera.width_px, camera.height_px
        if platepar and platepar.plate.size != size:
            cause = "it is for {} x {} pixels, and the camera has {} x {}; fit a new one"
            files.complain(plate_name, cause.format(*platepar.plate.size, *size))
        elif platepar:
            # As in RMS, the configured site outranks the plate's.
            plate = replace(platepar.plate, site=camera.site)
            add_plate(archive, BasePlate(plate, f"RMS, {plate_name}"))
    _copy_pictures(folder, files, config, size)


def _base_plate(
    files: NightFiles, config: RmsConfig | None, results: NightResults
) -> tuple[str, Platepar | None]:
    """RMS's base plate, or else the night's best recalibrated one, and the name of its file."""
    name = config.platepar_name if config else PLATEPAR_NAME
    base = files.read(name, partial(read_platepar, with_flat=bool(config and config.flat_name)))
    if base:
        return name, base.in_era(results.era or era_of_lone_plate(base))
    best = max(results.plates.values(), key=lambda p: (p.recalibrated, len(p.stars)), default=None)
    return RECALIBRATED_NAME, best


def _camera(
    station: str,
    files: NightFiles,
    config: RmsConfig | None,
    platepar: Platepar | None,
    results: NightResults,
) -> CameraSettings:
    if config:
        camera = config.camera()
        if not same_code(camera.code, station):
            cause = f"its stationID is {camera.code}, but the night's files are named {station}"
            files.complain(config.path.name, f"{cause}, which is taken as the code")
        return replace(camera, code=station)
    if platepar is None:
        if files.problems:
            raise files.problems[0]
        cure = "add one, or make the station with `meteornet station init --code`"
        raise FileError(files.place, f"no {CONFIG_NAME} or plate says where the camera is; {cure}")
    rates = (block.fps for listing in results.listings for block in listing.blocks)
    with blaming(files.place):
        return CameraSettings(
            station or code_from_rms(platepar.station),
            **asdict(platepar.plate.site),
            width_px=platepar.plate.width_px,
            height_px=platepar.plate.height_px,
            fps=next(rates, CameraSettings.fps),
            gamma=platepar.gamma,
        )


def _copy_pictures(
    folder: Path, files: NightFiles, config: RmsConfig | None, size: tuple[int, int]
) -> None:
    mask_name = config.mask_name if config else RMS_MASK_NAME
    flat_name = config.flat_name if config else None
    if flat_name and not files.find(flat_name):
        files.complain(flat_name, f"it is missing, though {CONFIG_NAME} says use_flat")
    if not (files.find(mask_name) or files.find(flat_name or "")):
        return
    # Imported here, because OpenCV takes longer to load than most nights to import.
    from schemas.formats.mask import read_mask, read_picture, write_mask, write_picture

    if (mask := files.read(mask_name, partial(read_mask, size=size))) is not None:
        write_mask(folder / MASK_NAME, mask)
    if flat_name and (flat := files.read(flat_name, partial(read_picture, size=size))) is not None:
        write_picture(folder / FLAT_NAME, flat)
