"""The 86 columns of the GMN's trajectory summary, and our name for each."""

from dataclasses import dataclass

SIGMA_TITLE = "+/-"
ABSENT = {"shower_number": "-1", "shower": "...", "begin_in_view": "False", "end_in_view": "False"}
"""What stands for an undefined value, where that is not nan."""


@dataclass(frozen=True)
class Column:
    """`title` and `unit` are its two header cells. `form` is a float format or a kind of value."""

    key: str
    title: str
    unit: str
    width: int
    form: str


def _with_sigma(
    key: str, title: str, unit: str, width: int, form: str, sigma: tuple[int, str] = (7, ".4f")
) -> tuple[Column, Column]:
    return Column(key, title, unit, width, form), Column(
        f"{key}_sigma", SIGMA_TITLE, "sigma", *sigma
    )


COLUMNS = (
    Column("id", "Unique trajectory", "identifier", 20, "text"),
    Column("begin_jd", "Beginning", "Julian date", 20, ".12f"),
    Column("begin_utc", "Beginning", "UTC Time", 26, "time"),
    Column("shower_number", "IAU", "No", 5, "integer"),
    Column("shower", "IAU", "code", 5, "text"),
    Column("solar_longitude_deg", "Sol lon", "deg", 10, ".6f"),
    Column("sidereal_deg", "App LST", "deg", 10, ".6f"),
    *_with_sigma("ra_geo_deg", "RAgeo", "deg", 9, ".5f"),
    *_with_sigma("dec_geo_deg", "DECgeo", "deg", 9, "+.5f"),
    *_with_sigma("lon_geo_deg", "LAMgeo", "deg", 9, ".5f"),
    *_with_sigma("lat_geo_deg", "BETgeo", "deg", 9, "+.5f"),
    *_with_sigma("v_geo_kms", "Vgeo", "km/s", 9, ".5f"),
    *_with_sigma("lon_helio_deg", "LAMhel", "deg", 9, ".5f"),
    *_with_sigma("lat_helio_deg", "BEThel", "deg", 9, "+.5f"),
    *_with_sigma("v_helio_kms", "Vhel", "km/s", 9, ".5f"),
    *_with_sigma("a_au", "a", "AU", 11, ".6f"),
    *_with_sigma("e", "e", "", 10, ".6f"),
    *_with_sigma("i_deg", "i", "deg", 10, ".6f"),
    *_with_sigma("peri_deg", "peri", "deg", 10, ".6f", sigma=(8, ".4f")),
    *_with_sigma("node_deg", "node", "deg", 10, ".6f", sigma=(8, ".4f")),
    *_with_sigma("lon_peri_deg", "Pi", "deg", 10, ".6f"),
    *_with_sigma("lat_peri_deg", "b", "deg", 10, ".6f"),
    *_with_sigma("q_au", "q", "AU", 10, ".6f"),
    *_with_sigma("true_anomaly_deg", "f", "deg", 10, ".6f"),
    *_with_sigma("mean_anomaly_deg", "M", "deg", 10, ".6f"),
    *_with_sigma("aphelion_au", "Q", "AU", 11, ".6f"),
    *_with_sigma("mean_motion_deg_day", "n", "deg/day", 10, ".6f"),
    *_with_sigma("period_years", "T", "years", 10, ".6f"),
    *_with_sigma("tisserand", "TisserandJ", "", 10, ".6f"),
    *_with_sigma("ra_apparent_deg", "RAapp", "deg", 9, ".5f"),
    *_with_sigma("dec_apparent_deg", "DECapp", "deg", 9, "+.5f"),
    *_with_sigma("azimuth_deg", "Azim +E", "of N  deg", 9, ".5f"),
    *_with_sigma("elevation_deg", "Elev", "deg", 9, ".5f"),
    *_with_sigma("v_init_kms", "Vinit", "km/s", 9, ".5f"),
    *_with_sigma("v_avg_kms", "Vavg", "km/s", 9, ".5f"),
    *_with_sigma("begin_lat_deg", "LatBeg", "+N deg", 12, ".6f"),
    *_with_sigma("begin_lon_deg", "LonBeg", "+E deg", 12, ".6f"),
    *_with_sigma("begin_height_km", "HtBeg", "km", 8, ".4f", sigma=(7, ".2f")),
    *_with_sigma("end_lat_deg", "LatEnd", "+N deg", 12, ".6f"),
    *_with_sigma("end_lon_deg", "LonEnd", "+E deg", 12, ".6f"),
    *_with_sigma("end_height_km", "HtEnd", "km", 8, ".4f", sigma=(7, ".2f")),
    Column("duration_s", "Duration", "sec", 8, ".2f"),
    Column("peak_abs_mag", "Peak", "AbsMag", 6, "+.2f"),
    Column("peak_height_km", "Peak Ht", "km", 8, ".4f"),
    Column("f_parameter", "F", "param", 5, ".3f"),
    Column("mass_kg", "Mass kg", "tau=0.7%", 8, ".2e"),
    Column("convergence_deg", "Qc", "deg", 5, ".2f"),
    Column("fit_error_arcsec", "MedianFitErr", "arcsec", 12, ".2f"),
    Column("begin_in_view", "Beg in", "FOV", 6, "flag"),
    Column("end_in_view", "End in", "FOV", 6, "flag"),
    Column("camera_count", "Num", "stat", 4, "integer"),
    Column("cameras", "Participating", "stations", 22, "text"),
)
KEYS = tuple(column.key for column in COLUMNS)
