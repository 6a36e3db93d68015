"""One solved meteor as text, as JSON, or as a GMN summary."""

import json
import math
from collections.abc import Iterator
from typing import Any

from central.export import gmn_lines
from central.meteors.meteor import Meteor
from central.meteors.trajectory import Contribution
from central.sweep.identity import meteor_id
from schemas.errors import MeteornetError
from schemas.version import SOFTWARE

# Each line is a label, a column, and its unit.
_SECTIONS = {
    "Flight": (
        ("Initial speed", "v_init_kms", "km/s"),
        ("Average speed", "v_avg_kms", "km/s"),
        ("Radiant azimuth", "azimuth_deg", "deg"),
        ("Radiant elevation", "elevation_deg", "deg"),
        ("Begin latitude", "begin_lat_deg", "deg"),
        ("Begin longitude", "begin_lon_deg", "deg"),
        ("Begin height", "begin_height_km", "km"),
        ("End latitude", "end_lat_deg", "deg"),
        ("End longitude", "end_lon_deg", "deg"),
        ("End height", "end_height_km", "km"),
        ("Duration", "duration_s", "s"),
        ("Convergence angle", "convergence_deg", "deg"),
    ),
    "Geocentric radiant (J2000)": (
        ("Right ascension", "ra_geo_deg", "deg"),
        ("Declination", "dec_geo_deg", "deg"),
        ("Speed", "v_geo_kms", "km/s"),
    ),
    "Orbit (J2000)": (
        ("Semi-major axis", "a_au", "AU"),
        ("Eccentricity", "e", ""),
        ("Perihelion distance", "q_au", "AU"),
        ("Inclination", "i_deg", "deg"),
        ("Argument of perihelion", "peri_deg", "deg"),
        ("Ascending node", "node_deg", "deg"),
        ("Period", "period_years", "years"),
        ("Tisserand parameter", "tisserand", ""),
    ),
    "Light": (
        ("Peak at 100 km", "peak_abs_mag", "mag"),
        ("Height of the peak", "peak_height_km", "km"),
        ("Photometric mass", "mass_kg", "kg"),
    ),
}


def format_meteor(meteor: Meteor, format: str = "text") -> str:
    """`text` for reading, `json` with every value and covariance, or a `gmn` summary."""
    cameras = [each.camera for each in meteor.trajectory.contributions]
    values = {"id": meteor_id(meteor.trajectory.begin_s, cameras), **meteor.values()}
    if format == "gmn":
        return "".join(gmn_lines([values]))
    if format == "json":
        parts = [_camera_values(each) for each in meteor.trajectory.contributions]
        more = {"contributions": parts, "failed_cuts": meteor.failed_cuts, "software": SOFTWARE}
        return json.dumps(values | more, indent=2) + "\n"
    if format == "text":
        return "".join(f"{line.rstrip()}\n" for line in _text_lines(meteor, values))
    raise MeteornetError(f"there is no format {format!r}; there are text, json and gmn")


def _camera_values(part: Contribution) -> dict[str, Any]:
    names = "camera", "rejection", "used_points", "rms_arcsec", "clock_offset_s"
    return {name: getattr(part, name) for name in names} | {"point_count": len(part.points)}


def _text_lines(meteor: Meteor, values: dict[str, Any]) -> Iterator[str]:
    shower = meteor.shower and f"{meteor.shower.name} ({meteor.shower.code})"
    yield f"Meteor of {values['begin_utc'][:23].replace('T', ' ')} UTC: {shower or 'sporadic'}"
    for title, lines in _SECTIONS.items():
        if known := [line for line in lines if values[line[1]] is not None]:
            yield from ("", title)
        for label, name, unit in known:
            yield f"  {label:<24}{_rounded(values[name], values.get(f'{name}_sigma'))} {unit}"
    if meteor.trajectory.light and False in (values["begin_in_view"], values["end_in_view"]):
        yield "  The mass is a lower limit: no camera had one of the ends in view."
    yield from ("", f"{'Cameras':<26}Points used   RMS, arcsec   Clock ahead, s")
    for part in meteor.trajectory.contributions:
        name = "".join(c if c.isprintable() else "?" for c in part.camera)
        if part.rejection:
            yield f"  {name:<24}left out: {part.rejection}"
        else:
            points = f"{part.used_points} of {len(part.points)}"
            yield f"  {name:<24}{points:>11}{part.rms_arcsec:14.0f}{part.clock_offset_s:+17.3f}"


def _rounded(value: float, sigma: float | None) -> str:
    """To the second digit of the sigma."""
    if not sigma:
        return f"{value:.3g}" if abs(value) < 100 else f"{value:.1f}"
    decimals = min(max(1 - math.floor(math.log10(sigma)), 0), 6)
    return f"{value:.{decimals}f} +/- {sigma:.{decimals}f}"
