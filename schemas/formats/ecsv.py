"""Global Fireball Exchange (GFE) files: one camera's points of one meteor, as ECSV."""

import re
import unicodedata
from dataclasses import astuple, dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.formats.delimited import has_values, is_comment, plain_name
from schemas.formats.ecsv_header import Meta, header_lines, read_meta, read_units
from schemas.formats.ecsv_points import EcsvPoints, read_points, require_degrees
from schemas.limits import LARGEST_TABLE_BYTES
from schemas.observation import Observation, ends_in_view
from schemas.records import MOST_POINTS
from schemas.text import finite_number, read_lines
from sky.frames import azimuth_altitude_deg, from_azimuth_altitude
from sky.geodesy import Site
from sky.times import to_iso
from sky.vectors import Array, angles_deg, normalise, separation_deg, unit_vector

AGREEMENT_DEG = 5 / 60
FAINTEST_PEAK_MAG = 8.0
_WILDEST_MAG = 30.0
_MOST_LINES = 5 * MOST_POINTS
_SITE_KEYS = ("obs_latitude", "obs_longitude", "obs_elevation")
_NUMERIC_KEY = re.compile(r"c[xy]|(obs|fov)_\w+|exposure_time|astrometry_number_stars|no_frags")


@dataclass(frozen=True)
class EcsvFile:
    """`size` is the image's width and height; `details` is the rest of the header's `meta`."""

    camera: str
    site: Site
    points: EcsvPoints
    size: tuple[int, int] | None = None
    details: Meta = field(default_factory=dict)


def read_ecsv(path: Path) -> Observation:
    content = read_ecsv_file(path)
    with blaming(path):
        return to_observation(content)


def read_ecsv_file(path: Path) -> EcsvFile:
    """What the file says, in its own order, with NaN for what it leaves out."""
    lines = list(islice(read_lines(path, LARGEST_TABLE_BYTES), _MOST_LINES + 1))
    if len(lines) > _MOST_LINES:
        raise FileError(path, f"it has over {_MOST_LINES:,} lines; give one meteor to a file")
    comments = [(number, line) for number, line in lines if is_comment(line)]
    table = [(n, line) for n, line in lines if has_values(line)]
    meta, units = read_meta(path, comments), read_units(path, comments)
    with blaming(path):
        site, camera, size = _take_site(meta), _take_camera(meta), _take_size(meta)
        require_degrees(units)
    points = read_points(path, table, plain_name(meta.pop("mag_label", "")))
    return EcsvFile(camera, site, points, size, {key: _detail(key, meta[key]) for key in meta})


def _take_site(meta: dict[str, str]) -> Site:
    for key in _SITE_KEYS:
        if key not in meta:
            raise ValueError(f"this is no GFE ECSV file, or its header lacks `# - {{{key}: ...}}`")
    return Site(*(finite_number(meta.pop(key), key) for key in _SITE_KEYS))


def _take_camera(meta: dict[str, str]) -> str:
    if camera := meta.pop("camera_id", "") or meta.get("dfn_camera_codename"):
        return " ".join(unicodedata.normalize("NFC", camera).split())
    raise ValueError("the header names no camera; add `# - {camera_id: NAME}` under `meta`")


def _take_size(meta: dict[str, str]) -> tuple[int, int] | None:
    width, height = (_detail(key, meta.pop(key, "")) for key in ("cx", "cy"))
    if isinstance(width, str) or isinstance(height, str) or min(width, height) < 1:
        return None
    return int(width), int(height)


def _detail(key: str, text: str) -> str | int | float:
    if not (_NUMERIC_KEY.fullmatch(key) and re.fullmatch(r"[+-]?\d{1,9}(\.\d*)?", text)):
        return text
    return float(text) if "." in text else int(text)


def to_observation(content: EcsvFile) -> Observation:
    """The points that have a position, in time order. Those that share a time become one."""
    directions = sight_lines(content)
    placed = np.isfinite(directions.sum(axis=1))
    points, directions = content.points[placed], directions[placed]
    unix_s, first, moment = np.unique(points.unix_s, return_index=True, return_inverse=True)
    if len(unix_s) < 2:
        raise ValueError("a meteor needs positions at two different times at least")
    if len(np.unique(directions, axis=0)) > 2 * len(unix_s):
        raise ValueError("most points share their time with others; give fractions of a second")
    summed, mag = np.zeros((len(unix_s), 3)), np.full(len(unix_s), np.nan)
    np.add.at(summed, moment, directions)
    np.fmin.at(mag, moment, _believable(points.mag))
    in_view = _ends_in_view(points[first], content.size)
    return Observation(content.camera, content.site, unix_s, normalise(summed), mag, *in_view)


def sight_lines(content: EcsvFile) -> Array:
    """J2000 directions: RA and Dec, unless azimuth and altitude contradict them."""
    points = content.points
    equatorial = unit_vector(*_unless_zeros(points.ra_deg, points.dec_deg))
    local_deg = _unless_zeros(points.azimuth_deg, points.altitude_deg)
    horizontal = from_azimuth_altitude(*local_deg, content.site, points.unix_s)
    apart_deg = separation_deg(equatorial, horizontal)
    compared = np.isfinite(apart_deg)
    if compared.any() and np.median(apart_deg[compared]) > AGREEMENT_DEG:
        return horizontal
    return np.where(np.isfinite(equatorial).all(axis=1, keepdims=True), equatorial, horizontal)


def _unless_zeros(a: Array, b: Array) -> tuple[Array, Array]:
    """Writers fill the coordinates that they lack with zeros."""
    lacking = (a == 0) & (b == 0)
    return np.where(lacking, np.nan, a), np.where(lacking, np.nan, b)


def _believable(mag: Array) -> Array:
    """NaN for fillers: 99.9, one value throughout, or a meteor too faint for any camera.

    The last is what RMS writes for points with no intensity: its zero point, of about 10.
    """
    known = np.abs(mag) < _WILDEST_MAG
    values = mag[known]
    constant = len(values) > 2 and np.ptp(values) == 0
    measured = (values <= FAINTEST_PEAK_MAG).any() and not constant
    return np.where(known & measured, mag, np.nan)


def _ends_in_view(
    points: EcsvPoints, size: tuple[int, int] | None
) -> tuple[bool, bool] | tuple[None, None]:
    x_px, y_px = _unless_zeros(points.x_px, points.y_px)
    if size is None or not np.isfinite((x_px + y_px)[[0, -1]]).all():
        return None, None
    frame = (points.unix_s - points.unix_s[0]) / np.median(np.diff(points.unix_s))
    return ends_in_view(frame, x_px, y_px, size)


def write_ecsv(path: Path, content: EcsvFile) -> None:
    write_file(path, ecsv_text(content))


def ecsv_text(content: EcsvFile) -> str:
    """Both kinds of coordinates are written, whichever is given: wmpl reads only azimuths."""
    directions = sight_lines(content)
    placed = np.isfinite(directions.sum(axis=1))
    points, directions = content.points[placed], directions[placed]
    azimuth_deg, altitude_deg = azimuth_altitude_deg(directions, content.site, points.unix_s)
    ra_deg, dec_deg = angles_deg(directions)
    mag_label = "mag_data" if np.isfinite(points.mag).any() else "no_mag_data"
    columns = [
        ("ra", "deg", ".6f", ra_deg),
        ("dec", "deg", "+.6f", dec_deg),
        ("azimuth", "deg", ".6f", azimuth_deg),
        ("altitude", "deg", "+.6f", altitude_deg),
        ("x_image", "pix", ".3f", np.nan_to_num(points.x_px)),
        ("y_image", "pix", ".3f", np.nan_to_num(points.y_px)),
        (mag_label, "mag", ".2f", points.mag),
    ]
    if np.isfinite(points.intensity).any():
        columns.append(("integrated_pixel_value", "ct", ".0f", points.intensity))
    declared = [{"name": "datetime", "datatype": "string"}]
    declared += [{"name": name, "unit": unit, "datatype": "float64"} for name, unit, *_ in columns]
    cells = [[format(value, form) for value in values] for *_, form, values in columns]
    lines = header_lines(declared, _meta(content) | {"mag_label": mag_label})
    lines.append(",".join(each["name"] for each in declared))
    lines += map(",".join, zip(map(to_iso, points.unix_s), *cells, strict=True))
    return "\n".join(lines) + "\n"


def _meta(content: EcsvFile) -> dict[str, str | int | float]:
    meta: dict[str, str | int | float] = dict(zip(_SITE_KEYS, astuple(content.site), strict=True))
    meta["camera_id"] = content.camera
    if content.size:
        meta["cx"], meta["cy"] = map(int, content.size)
    return meta | {key: value for key, value in content.details.items() if key not in meta}


def ecsv_name(content: EcsvFile, network: str = "meteornet") -> str:
    """The standard's file name, such as `2021-02-28T21_54_16_FRIPON_GBWL01.ecsv`."""
    stem = f"{to_iso(content.points.unix_s.min())[:19]}_{network}_{content.camera}"
    return re.sub(r"[^\w-]", "_", stem) + ".ecsv"
