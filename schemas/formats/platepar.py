"""Reading RMS's plates: `platepar_cmn2010.cal` and `platepars_all_recalibrated.json`.

No file says in which era's convention its pointing is. Plates are read as era C;
`Platepar.in_era` relabels one.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any, Self

import msgspec
import numpy as np

from schemas.errors import FileError, blaming
from schemas.formats.names import FFName
from schemas.formats.rows import Problems, are_swapped
from schemas.limits import LARGEST_TABLE_BYTES, check_image_size
from schemas.records import MatchedStars
from schemas.text import finite_number, read_text
from sky.distortion import Coefficients, Distortion, padded
from sky.geodesy import Site
from sky.plate import Photometry, Plate
from sky.pointing import Era, Pointing
from sky.times import julian_date, mean_sidereal_deg, unix_from_julian
from sky.vectors import Array

_FIRST_JD, _LAST_JD = 2_400_000, 2_800_000
_LARGEST = 1e9
# Site, date, image size, RA, Dec, angle, scale, photometry, then the terms of the distortion.
_OLD_FORM_WIDTHS = (3, 6, 2, 1, 1, 1, 1, 2, *[1] * 24)


@dataclass(frozen=True)
class BasePlate:
    """A camera's plate, from which those of its blocks are refitted, and where it came from."""

    plate: Plate
    source: str


@dataclass(frozen=True, eq=False)
class Platepar:
    """A plate with what RMS keeps beside it.

    `stars` are those it was fitted on, without residuals, and `stars_s` the time of each.
    `other` holds the keys that we do not use, so that they can be written again.
    """

    station: str
    plate: Plate
    stars: MatchedStars = field(default_factory=MatchedStars.of)
    stars_s: Array = field(default_factory=lambda: np.empty(0))
    recalibrated: bool = False
    gamma: float = 1.0
    other: Mapping[str, Any] = field(default_factory=dict)

    def in_era(self, era: Era) -> Self:
        pointing = replace(self.plate.pointing, era=era)
        return replace(self, plate=replace(self.plate, pointing=pointing))


@dataclass(frozen=True)
class RecalibratedPlates:
    """What could be read of a night's plates."""

    plates: Mapping[FFName, Platepar]
    problems: tuple[FileError, ...]


class _Keys(msgspec.Struct):
    """The keys that we use, with the values that RMS assumes in their absence."""

    station_code: str | int | None
    lat: float
    lon: float
    elev: float
    X_res: int
    Y_res: int
    JD: float
    Ho: float
    RA_d: float
    dec_d: float
    pos_angle_ref: float
    F_scale: float
    distortion_type: str = "poly3+radial"
    x_poly: Coefficients = ()
    y_poly: Coefficients = ()
    x_poly_fwd: Coefficients = ()
    y_poly_fwd: Coefficients = ()
    x_poly_rev: Coefficients = ()
    y_poly_rev: Coefficients = ()
    equal_aspect: bool = False
    asymmetry_corr: bool = False
    force_distortion_centre: bool = False
    refraction: bool = False
    measurement_apparent_to_true_refraction: bool = False
    mag_lev: float = Photometry.zero_point_mag
    mag_lev_stddev: float | None = None
    vignetting_coeff: float | msgspec.UnsetType | None = msgspec.UNSET
    extinction_scale: float = 1.0
    gamma: float = 1.0
    star_list: list[Any] | None = None
    auto_recalibrated: bool = False


def read_platepar(path: Path, with_flat: bool = False) -> Platepar:
    """JSON, or the older text form. `with_flat` says that the camera uses a flat field."""
    text = read_text(path, LARGEST_TABLE_BYTES).strip()
    with blaming(path):
        return _platepar(_decode(path, text) if "{" in text else _old_form(text), with_flat)


def read_recalibrated(path: Path, with_flat: bool = False) -> RecalibratedPlates:
    plates, problems = {}, Problems(path)
    for name, values in _decode(path, read_text(path)).items():
        try:
            plates[FFName.parse(name)] = _platepar(values, with_flat)
        except ValueError as error:
            problems.add(f"the plate of {name[:80]!r} is left out: {error}")
    return RecalibratedPlates(plates, problems.first_few())


def _decode(path: Path, text: str) -> dict[str, Any]:
    try:
        try:
            values = msgspec.json.decode(text)
        except msgspec.DecodeError:
            # Python writes NaN and Infinity, which only its own, slower reader accepts.
            values = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it is cut short or is not JSON; correct it, or copy it again"
        raise FileError(path, cause, getattr(error, "lineno", None)) from error
    if not isinstance(values, dict):
        raise FileError(path, "it holds no plate")
    return values


def _old_form(text: str) -> dict[str, Any]:
    widths = _OLD_FORM_WIDTHS
    lines = list(islice(filter(None, map(str.split, text.split("\n"))), len(widths) + 1))
    if len(lines) <= len(widths) or any(len(a) < n for a, n in zip(lines, widths, strict=False)):
        raise ValueError("this is not a platepar, either in JSON or in the old text form")
    site, date, size, (ra,), (dec,), (angle,), (arcsec_px,), (_, zero_point), *terms = (
        [finite_number(word, "a value") for word in line[:count]]
        for line, count in zip(lines, widths, strict=False)
    )
    if arcsec_px <= 0 or max(map(abs, date)) > 9999:
        raise ValueError("the scale or the date is impossible")
    day, month, year, hour, minute = map(int, date[:5])
    jd = julian_date(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + date[5])
    return {
        **dict(zip(("lon", "lat", "elev", "X_res", "Y_res"), site + size, strict=True)),
        **{"JD": jd, "Ho": float(mean_sidereal_deg(jd)), "RA_d": ra, "dec_d": dec},
        **{"pos_angle_ref": angle, "F_scale": 3600 / arcsec_px, "mag_lev": zero_point},
        "x_poly": [term for (term,) in terms[:12]],
        "y_poly": [term for (term,) in terms[12:]],
        "station_code": lines[len(widths)][0],
    }


def _platepar(values: Any, with_flat: bool) -> Platepar:
    try:
        keys = msgspec.convert(values, _Keys, strict=False)
    except msgspec.ValidationError as error:
        cause = str(error).replace("`", "").replace("$.", "").replace("Object missing", "it lacks")
        raise ValueError(cause[0].lower() + cause[1:]) from error
    _check_numbers(keys)
    plate = Plate(
        Site(keys.lat, keys.lon, keys.elev),
        keys.X_res,
        keys.Y_res,
        keys.F_scale,
        Pointing(keys.JD, keys.Ho, keys.RA_d, keys.dec_d, keys.pos_angle_ref),
        _distortion(keys),
        _photometry(keys, with_flat),
        keys.refraction,
        keys.measurement_apparent_to_true_refraction,
    )
    other = {key: values[key] for key in values.keys() - _Keys.__struct_fields__}
    station = str(keys.station_code or "")
    return Platepar(station, plate, *_stars(keys), keys.auto_recalibrated, keys.gamma, other)


def _check_numbers(keys: _Keys) -> None:
    for name, value in msgspec.structs.asdict(keys).items():
        size = sum(map(abs, value)) if isinstance(value, tuple) else value
        if isinstance(size, float | int) and not abs(size) < _LARGEST and name != "mag_lev_stddev":
            raise ValueError(f"{name} is not a usable number")
    check_image_size(keys.X_res, keys.Y_res)
    if not _FIRST_JD < keys.JD < _LAST_JD:
        raise ValueError(f"JD is {keys.JD}, which is not a Julian date of our time")
    if keys.F_scale < 1e-3:
        raise ValueError(f"F_scale is {keys.F_scale}, which is not a scale in pixels per degree")


def _distortion(keys: _Keys) -> Distortion:
    layout = Distortion(
        keys.distortion_type.lower(),
        equal_aspect=keys.equal_aspect,
        asymmetry=keys.asymmetry_corr,
        fixed_centre=keys.force_distortion_centre,
    )
    return replace(
        layout,
        x_forward=padded(keys.x_poly_fwd or keys.x_poly, layout.length),
        y_forward=padded(keys.y_poly_fwd or keys.y_poly, layout.length),
        x_reverse=padded(keys.x_poly_rev or keys.x_poly, layout.length),
        y_reverse=padded(keys.y_poly_rev or keys.y_poly, layout.length),
    )


def _photometry(keys: _Keys, with_flat: bool) -> Photometry:
    vignetting = keys.vignetting_coeff
    if isinstance(vignetting, msgspec.UnsetType):
        diagonal_px = math.hypot(keys.X_res, keys.Y_res)
        vignetting = 0.0 if with_flat else 0.001 * math.hypot(1280, 720) / diagonal_px
    scatter = keys.mag_lev_stddev or 0.0
    scatter = scatter if math.isfinite(scatter) else 0.0
    return Photometry(keys.mag_lev, scatter, vignetting or 0.0, keys.extinction_scale)


def _stars(keys: _Keys) -> tuple[MatchedStars, Array]:
    """Rows are [jd, x, y, ...] after a fit by hand, but [jd, y, x, ...] after recalibration."""
    try:
        table = np.array([row[:7] for row in keys.star_list or ()], float).reshape(-1, 7)
    except (ValueError, TypeError, KeyError, OverflowError):
        # The plate does not depend on its list.
        table = np.empty((0, 7))
    table = table[(abs(table) < _LARGEST).all(axis=1)]
    table = table[(table[:, 0] > _FIRST_JD) & (table[:, 0] < _LAST_JD)]
    jd, x_px, y_px, intensity, ra_deg, dec_deg, mag = table.T
    if keys.auto_recalibrated:
        x_px, y_px = y_px, x_px
    if are_swapped(x_px, y_px, (keys.X_res, keys.Y_res)):
        x_px, y_px = y_px, x_px
    stars = MatchedStars.of(
        x_px=x_px, y_px=y_px, intensity=intensity, ra_deg=ra_deg, dec_deg=dec_deg, mag=mag
    )
    return stars, unix_from_julian(jd)
