"""Every value of a trajectory, named and grouped for reading."""

from typing import NamedTuple

from archive.web import wording
from schemas.measurements import Row


class Value(NamedTuple):
    column: str
    name: str
    unit: str = ""
    decimals: int = 2


GROUPS = {
    "Beginning and end": (
        Value("begin_utc", "Began, UTC"),
        Value("duration_s", "Duration", "s"),
        Value("begin_height_km", "First height", "km"),
        Value("begin_lat_deg", "First latitude", "°", 4),
        Value("begin_lon_deg", "First longitude", "°", 4),
        Value("end_height_km", "Last height", "km"),
        Value("end_lat_deg", "Last latitude", "°", 4),
        Value("end_lon_deg", "Last longitude", "°", 4),
    ),
    "Seen from the ground": (
        Value("v_init_kms", "Initial speed", "km/s"),
        Value("v_avg_kms", "Average speed", "km/s"),
        Value("azimuth_deg", "Radiant's azimuth", "°"),
        Value("elevation_deg", "Radiant's elevation", "°"),
        Value("ra_apparent_deg", "Right ascension, of date", "°"),
        Value("dec_apparent_deg", "Declination, of date", "°"),
    ),
    "Light": (
        Value("peak_abs_mag", "Peak magnitude at 100 km"),
        Value("peak_height_km", "Height of the peak", "km", 1),
        Value("f_parameter", "Place of the peak, F"),
        Value("mass_kg", "Photometric mass"),
    ),
    "Quality": (
        Value("camera_count", "Cameras used", "", 0),
        Value("convergence_deg", "Convergence angle", "°", 1),
        Value("fit_error_arcsec", "Median fit error", "\N{DOUBLE PRIME}", 1),
        Value("begin_in_view", "Beginning in view"),
        Value("end_in_view", "End in view"),
    ),
    "Geocentric radiant, J2000": (
        Value("solar_longitude_deg", "Solar longitude", "°", 4),
        Value("ra_geo_deg", "Right ascension", "°"),
        Value("dec_geo_deg", "Declination", "°"),
        Value("lon_geo_deg", "Ecliptic longitude", "°"),
        Value("lat_geo_deg", "Ecliptic latitude", "°"),
        Value("v_geo_kms", "Speed", "km/s"),
        Value("shower", "Shower's IAU code"),
        Value("shower_number", "Shower's IAU number"),
    ),
    "Heliocentric radiant, J2000": (
        Value("lon_helio_deg", "Ecliptic longitude", "°"),
        Value("lat_helio_deg", "Ecliptic latitude", "°"),
        Value("v_helio_kms", "Speed", "km/s"),
    ),
    "Orbit's size and shape": (
        Value("a_au", "Semi-major axis, a", "au"),
        Value("e", "Eccentricity, e", "", 3),
        Value("q_au", "Perihelion, q", "au", 3),
        Value("aphelion_au", "Aphelion, Q", "au"),
        Value("period_years", "Period", "years"),
        Value("mean_motion_deg_day", "Mean motion", "°/day", 3),
        Value("tisserand", "Tisserand's parameter"),
    ),
    "Orbit's angles, J2000": (
        Value("i_deg", "Inclination, i", "°"),
        Value("peri_deg", "Perihelion argument, ω", "°"),
        Value("node_deg", "Node, Ω", "°"),
        Value("lon_peri_deg", "Longitude of perihelion", "°"),
        Value("lat_peri_deg", "Latitude of perihelion", "°"),
        Value("true_anomaly_deg", "True anomaly", "°"),
        Value("mean_anomaly_deg", "Mean anomaly", "°"),
    ),
}


def grouped_values(row: Row) -> dict[str, list[tuple[Value, str]]]:
    """A group of which nothing is known is left out."""
    return {
        title: [(value, _text(row, value)) for value in values]
        for title, values in GROUPS.items()
        if any(row[value.column] is not None for value in values)
    }


def _text(row: Row, value: Value) -> str:
    known = row[value.column]
    if known is None:
        return wording.UNKNOWN
    match value.column:
        case "begin_utc":
            return wording.moment(known, 23)
        case "shower" | "shower_number":
            return str(known)
        case "begin_in_view" | "end_in_view":
            return "yes" if known else "no"
        case "peak_abs_mag":
            return wording.magnitude(known)
        case "mass_kg":
            return wording.mass(known)
    return wording.measured(known, row.get(f"{value.column}_sigma"), value.unit, value.decimals)
