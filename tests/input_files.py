"""A made-up file of any size for each reader, to be saved otherwise, damaged or timed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import cv2
import numpy as np

from schemas.formats.calstars import read_calstars, write_calstars
from schemas.formats.ecsv import EcsvFile, read_ecsv, write_ecsv
from schemas.formats.ecsv_points import EcsvPoints
from schemas.formats.ff import read_ff, write_ff
from schemas.formats.fieldsums import read_fieldsums, write_fieldsums
from schemas.formats.fr import Cutout, read_fr, write_fr
from schemas.formats.ftpdetectinfo import read_ftpdetectinfo, write_ftpdetectinfo
from schemas.formats.names import FFName
from schemas.formats.photo import read_photo
from schemas.formats.platepar import Platepar, read_platepar, read_recalibrated
from schemas.formats.platepar_writing import write_platepar, write_recalibrated
from schemas.formats.rms_config import read_rms_config
from schemas.formats.shower_table import read_shower_table
from schemas.formats.winds import read_winds
from schemas.settings.central import CentralSettings
from schemas.settings.station import StationSettings
from schemas.settings.toml import read_settings, write_settings
from sky.showers import TABLE_COLUMNS
from tests import rms_nights, samples

CODE = "Zoë-1"
NAME = FFName(CODE, samples.START_S)


@dataclass(frozen=True)
class Format:
    """`write(path, count)` makes `count` of what the file grows by, and `read` gives plain data."""

    name: str
    write: Callable
    read: Callable

    def made(self, folder, count=3):
        folder.mkdir(parents=True, exist_ok=True)
        written = self.write(path := folder / self.name, count)
        if isinstance(written, str):
            path.write_text(written, "utf-8")
        return path


@cache
def _block():
    return rms_nights.block(code=CODE)


def _blocks(count):
    return [replace(_block(), start_s=samples.START_S + 10 * n) for n in range(count)]


def _detections(path, count):
    write_ftpdetectinfo(path, _blocks(count), rms_nights.camera(CODE))


def _stars(path, count):
    stars = {FFName.of(each): rms_nights.STARS for each in _blocks(count)}
    write_calstars(path, stars, rms_nights.camera(CODE))


def _plate(path, count):
    stars = _block().calibration.stars[np.arange(count) % 4]
    write_platepar(path, Platepar(CODE, samples.PLATE, stars, np.full(count, samples.START_S)))


def _old_plate(path, count):
    head = "15 45 200\n1 1 2000 12 0 0\n720 576 4\n10.0 0 40 0\n60.0 60 0 0\n120\n240\n-2.5 9\n"
    return head + "0.001\n" * 24 + f"{CODE}\n" + "a remark\n" * count


def _plate_values(platepar):
    return platepar.station, platepar.plate, platepar.stars


def _read_plates(path):
    found = read_recalibrated(path)
    return {name: _plate_values(each) for name, each in found.plates.items()}, found.problems


def _config(path, count):
    return rms_nights.CONFIG.format(code=CODE) + "".join(f"k{n}: 1 ; a\n" for n in range(count))


def _read_config(path):
    config = read_rms_config(path)
    return config.camera(), config.capture(), config.mask_name, config.flat_name


def _ecsv(path, count):
    step = np.linspace(0, 1, count)
    sky = {"ra_deg": 10 + step, "dec_deg": 60 + step, "mag": 2 + step}
    points = EcsvPoints.of(unix_s=samples.START_S + 4 * step, x_px=9 + step, y_px=9 + step, **sky)
    write_ecsv(path, EcsvFile(CODE, samples.SITE, points, (1280, 720)))


def _read_ecsv(path):
    return {name: np.asarray(each).tolist() for name, each in vars(read_ecsv(path)).items()}


def _showers(path, count):
    row = "{0},S{0},Boötids,10.5,20.5,15.5,200.5,10.5,30.5,5.5,3.5,1.5,0.1,0.1,0.1\n"
    return ",".join(TABLE_COLUMNS) + "\n" + "".join(map(row.format, range(count)))


def _look_up(path, count):
    rows = (f"{n % 360:5.1f}  200.000   10.000   30.000  2.00 {n:4} S{n}\n" for n in range(count))
    return "# Sol  SCE lon  SCE lat       Vg  Disp  IAU IAU\n" + "".join(rows)


def _read_showers(path):
    return read_shower_table(path).activities


def _winds(path, count):
    rows = (f"{height_m:.2f},12.5,270,-20.5,500\n" for height_m in np.linspace(0, 3e4, count))
    return "height_m,speed_m_s,direction (°),temperature_c,pressure_hpa\n" + "".join(rows)


def _wyoming(path, count):
    rows = (f"  500.0{z:7.0f}  -20.5    270     25\n" for z in np.linspace(0, 3e4, count))
    return (
        "<H2>99999 XXX Nowhere Observations at 12Z 04 May 2020</H2>\n<PRE>\n"
        "   PRES   HGHT   TEMP   DRCT   SKNT\n    hPa     m      C    deg   knot\n"
        f"{''.join(rows)}</PRE>\nStation latitude: 35.18\nStation longitude: -97.44\n"
    )


def _settings(settings, path, count):
    """With every default in force, and few other words, so that most damage hits a value."""
    write_settings(path, settings)
    lines = (line.removeprefix("# ") for line in path.read_text("utf-8").splitlines())
    return "".join(f"{line}\n" for line in lines if line and line[0] != "#") + "# a note\n" * count


def _ff(path, count):
    write_ff(path.parent, rms_nights.four_frames(NAME, (count, 500)))


def _legacy_ff(path, count):
    header = np.array([-1, count, 9, 256, 0, 453, 1, 0, 25_000], "<i4")
    path.write_bytes(header.tobytes() + bytes(4 * count * 9))


def _fr(path, count):
    write_fr(path.parent, NAME, [[Cutout(7, 300, 20, np.ones((4, 4), np.uint8))] * count])


def _sums(path, count):
    write_fieldsums(path.parent, NAME, np.arange(count))


def _picture(path, count, options=()):
    picture = np.random.default_rng(1).integers(0, 64, (count, 500), np.uint8)
    path.write_bytes(cv2.imencode(path.suffix, picture, options)[1].tobytes())


_read_winds = partial(read_winds, unix_s=samples.START_S)
TEXT_FORMATS = {
    "FTPdetectinfo": Format("FTPdetectinfo.txt", _detections, read_ftpdetectinfo),
    "CALSTARS": Format("CALSTARS.txt", _stars, read_calstars),
    "plate": Format("plate.cal", _plate, lambda path: _plate_values(read_platepar(path))),
    "old plate": Format("old.cal", _old_plate, lambda path: _plate_values(read_platepar(path))),
    "recalibrated plates": Format(
        "plates.json", lambda path, count: write_recalibrated(path, _blocks(count)), _read_plates
    ),
    ".config": Format(".config", _config, _read_config),
    "ECSV": Format("meteor.ecsv", _ecsv, _read_ecsv),
    "shower table": Format("showers.csv", _showers, _read_showers),
    "look-up table": Format("look-up.txt", _look_up, _read_showers),
    "wind table": Format("winds.csv", _winds, _read_winds),
    "Wyoming sounding": Format("sounding.html", _wyoming, _read_winds),
    "station.toml": Format(
        "station.toml",
        partial(_settings, samples.station_settings(CODE)),
        partial(read_settings, kind=StationSettings),
    ),
    "central.toml": Format(
        "central.toml",
        partial(_settings, CentralSettings()),
        partial(read_settings, kind=CentralSettings),
    ),
}
BINARY_FORMATS = {
    "FF": Format(str(NAME), _ff, read_ff),
    "legacy FF": Format("FF453_20150419_201043_494_0053248.bin", _legacy_ff, read_ff),
    "FR": Format(f"FR_{NAME.block_id}_0000000.bin", _fr, read_fr),
    "FS": Format(f"FS_{NAME.block_id}_0000000_fieldsum.bin", _sums, read_fieldsums),
    **{
        kind: Format(f"picture.{kind.lower()}", _picture, read_photo)
        for kind in ("BMP", "PNG", "JPEG", "PGM", "TIFF", "WebP")
    },
    "lossy WebP": Format(
        "lossy.webp", partial(_picture, options=(cv2.IMWRITE_WEBP_QUALITY, 90)), read_photo
    ),
}
FORMATS = TEXT_FORMATS | BINARY_FORMATS
