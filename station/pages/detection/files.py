"""What can be downloaded of a detection."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from archive.images import ImageKind, image_path
from archive.store import Archive
from archive.web.site import File, NotFoundError, Request
from schemas.errors import MeteornetError, blaming
from schemas.formats.ecsv import ecsv_name, ecsv_text
from schemas.formats.ftpdetectinfo import write_ftpdetectinfo
from schemas.formats.names import PLATEPAR_NAME
from schemas.formats.platepar_writing import platepar_of, write_platepar
from schemas.records import Block, Detection
from station.export.meteors import ecsv_of
from station.pages.detection.finding import named
from station.pages.sightings import reading

_TEXT = "text/plain; charset=utf-8"
_IMAGES: tuple[ImageKind, ...] = "FF", "FR"


def offered(archive: Archive, block: Block, detection: Detection, on_sky: bool) -> list[str]:
    held: dict[str, bool] = {
        "ECSV": on_sky,
        **{kind: bool(_image(archive, block, kind)) for kind in _IMAGES},
        "FTPdetectinfo": detection.rejection is None,
        "platepar": block.calibration is not None,
    }
    return [kind for kind, there in held.items() if there]


def download(request: Request) -> File:
    kind = request.names["kind"]
    with reading(request.folder) as archive:
        block, detection = named(archive, request)
        images = {each: _image(archive, block, each) for each in _IMAGES if each == kind}
    if kind == "ECSV":
        return _ecsv(archive, block, detection)
    for path in filter(None, images.values()):
        with blaming(path):
            return File(path.read_bytes(), "application/octet-stream", path.name)
    with TemporaryDirectory() as scratch:
        if kind == "FTPdetectinfo" and detection.rejection is None:
            path = Path(scratch, f"FTPdetectinfo_{block.detection_id(detection)}.txt")
            write_ftpdetectinfo(path, [replace(block, detections=(detection,))], archive.camera)
        elif kind == "platepar" and block.calibration:
            path, gamma = Path(scratch, PLATEPAR_NAME), archive.settings.camera.gamma
            write_platepar(path, platepar_of(block, block.calibration, gamma))
        else:
            raise NotFoundError(f"the station holds no {kind[:40]} file of this detection")
        return File(path.read_bytes(), _TEXT, path.name)


def _ecsv(archive: Archive, block: Block, detection: Detection) -> File:
    try:
        content = ecsv_of(block, detection, archive.camera)
    except ValueError as error:
        raise MeteornetError(f"{error}: ECSV needs a plate, and two points") from error
    return File(ecsv_text(content).encode(), _TEXT, ecsv_name(content))


def _image(archive: Archive, block: Block, kind: ImageKind) -> Path | None:
    path = image_path(archive, block.id, kind)
    return path if path and path.is_file() else None
