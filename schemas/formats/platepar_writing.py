"""Writing plates as today's RMS reads them: in era C, with equal arrays of floats."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from schemas.formats.names import FFName
from schemas.formats.platepar import Platepar
from schemas.output import write_output
from schemas.records import Block, Calibration
from sky.distortion import Distortion, padded
from sky.frames import azimuth_altitude_deg
from sky.plate import Plate, field_size_deg, pixel_to_sky, plate_axes, with_axes
from sky.times import julian_date, unix_from_julian
from sky.vectors import wrap_deg


def write_platepar(path: Path, platepar: Platepar) -> None:
    write_output(path, [platepar_json(platepar)])


def platepar_json(platepar: Platepar) -> str:
    unix_s = platepar.stars_s.max(initial=unix_from_julian(platepar.plate.pointing.jd))
    return _json(_keys(platepar, float(unix_s))) + "\n"


def write_recalibrated(
    path: Path,
    blocks: Iterable[Block],
    gamma: float = 1.0,
    *,
    name_of: Callable[[Block], FFName | str] = FFName.of,
) -> None:
    """`platepars_all_recalibrated.json`, for those of the blocks that have a calibration."""
    plates = (
        (str(name_of(block)), _keys(platepar_of(block, block.calibration, gamma), block.start_s))
        for block in blocks
        if block.calibration
    )
    write_output(path, _json_object(plates))


def platepar_of(block: Block, calibration: Calibration, gamma: float) -> Platepar:
    stars_s = np.full(len(calibration.stars), block.start_s + block.frames / 2 / block.fps)
    passed = calibration.failure is None
    return Platepar(block.station, calibration.plate, calibration.stars, stars_s, passed, gamma)


def _json_object(members: Iterable[tuple[str, Any]]) -> Iterator[str]:
    """One member at a time, since a year's plates do not fit in a Pi's memory."""
    yield "{"
    for number, (name, value) in enumerate(members):
        yield "," * bool(number) + _json({name: value}).removeprefix("{").removesuffix("\n}")
    yield "\n}\n"


def _json(values: dict[str, Any]) -> str:
    return json.dumps(values, indent=4, sort_keys=True, default=np.generic.item)


def _keys(platepar: Platepar, unix_s: float) -> dict[str, Any]:
    """A plate of another era is converted so that it points the same way at `unix_s`."""
    plate = platepar.plate
    if plate.pointing.era != "C":
        plate = with_axes(plate, plate_axes(plate, unix_s), unix_s)
    usual = {"UT_corr": 0, "mag_0": -2.5, "vignetting_fixed": True, "auto_check_fit_refined": False}
    return {
        **usual,
        **platepar.other,
        **_lens_keys(plate.distortion),
        **_derived_keys(plate),
        "version": 2,
        "station_code": platepar.station,
        "lat": float(plate.site.latitude_deg),
        "lon": float(plate.site.longitude_deg),
        "elev": float(plate.site.elevation_m),
        "X_res": plate.width_px,
        "Y_res": plate.height_px,
        "F_scale": float(plate.scale_px_deg),
        "JD": plate.pointing.jd,
        "Ho": plate.pointing.sidereal_deg,
        "RA_d": plate.pointing.ra_deg,
        "dec_d": plate.pointing.dec_deg,
        "pos_angle_ref": plate.pointing.angle_deg,
        "refraction": plate.refraction,
        "measurement_apparent_to_true_refraction": plate.unrefract_meteors,
        "mag_lev": plate.photometry.zero_point_mag,
        "mag_lev_stddev": plate.photometry.scatter_mag,
        "vignetting_coeff": plate.photometry.vignetting_rad_px,
        "extinction_scale": plate.photometry.extinction_scale,
        "gamma": platepar.gamma,
        "auto_recalibrated": platepar.recalibrated,
        "star_list": _star_list(platepar),
    }


def _lens_keys(lens: Distortion) -> dict[str, Any]:
    arrays = {
        "x_poly": lens.x_forward,
        "y_poly": lens.y_forward,
        "x_poly_fwd": lens.x_forward,
        "y_poly_fwd": lens.y_forward,
        "x_poly_rev": lens.x_reverse,
        "y_poly_rev": lens.y_reverse,
    }
    return {
        **{key: list(map(float, padded(terms, lens.length))) for key, terms in arrays.items()},
        "distortion_type": lens.model,
        "poly_length": lens.length,
        "equal_aspect": lens.equal_aspect,
        "asymmetry_corr": lens.asymmetry,
        "force_distortion_centre": lens.fixed_centre,
    }


def _derived_keys(plate: Plate) -> dict[str, float]:
    """No transform uses these, but wmpl's pairing and RMS's tools do."""
    unix_s = unix_from_julian(plate.pointing.jd)
    across = pixel_to_sky(
        plate, plate.width_px / 2 + np.array([0, 10]), plate.height_px / 2, unix_s
    )
    azimuth, altitude = azimuth_altitude_deg(across, plate.site, unix_s)
    # As in RMS, the step in azimuth is not shortened by the cosine of the altitude.
    rotation = math.atan2(altitude[1] - altitude[0], wrap_deg(azimuth[1] - azimuth[0]))
    centre = azimuth_altitude_deg(plate_axes(plate, unix_s)[2], plate.site, unix_s)
    width_deg, height_deg = field_size_deg(plate)
    return {
        "az_centre": float(centre[0]),
        "alt_centre": float(centre[1]),
        "rotation_from_horiz": math.degrees(rotation),
        "fov_h": width_deg,
        "fov_v": height_deg,
    }


def _star_list(platepar: Platepar) -> list[list[float]]:
    stars = platepar.stars
    pixels = (stars.y_px, stars.x_px) if platepar.recalibrated else (stars.x_px, stars.y_px)
    catalogue = stars.ra_deg, stars.dec_deg, stars.mag
    table = np.column_stack([julian_date(platepar.stars_s), *pixels, stars.intensity, *catalogue])
    rows: list[list[float]] = table[np.isfinite(table).all(axis=1)].tolist()
    return rows
