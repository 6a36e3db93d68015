"""What the solver finds: a path through the air, an orbit, and how well each is known."""

from dataclasses import dataclass

from schemas.columns import Columns, column
from schemas.errors import MeteornetError
from sky.vectors import Array

ELEMENTS = ("q_au", "e", "i_deg", "peri_deg", "node_deg", "true_anomaly_deg")


class UnsolvableError(MeteornetError):
    """The observations give no trajectory. The message says why."""


@dataclass(frozen=True)
class Flight:
    """The path as seen from the ground.

    The apparent radiant (mean equator of date) and the speeds are relative to the turning Earth.
    Azimuth runs from north through east, and heights are above mean sea level.
    """

    ra_apparent_deg: float
    dec_apparent_deg: float
    azimuth_deg: float
    elevation_deg: float
    v_init_kms: float
    v_avg_kms: float
    begin_lat_deg: float
    begin_lon_deg: float
    begin_height_km: float
    end_lat_deg: float
    end_lon_deg: float
    end_height_km: float


@dataclass(frozen=True)
class Orbit:
    """The geocentric and heliocentric radiants and the elements, all J2000.

    `lon` and `lat` are ecliptic. A hyperbolic orbit has a negative `a_au` and `aphelion_au`, and
    NaN for its mean anomaly and period.
    """

    ra_geo_deg: float
    dec_geo_deg: float
    lon_geo_deg: float
    lat_geo_deg: float
    v_geo_kms: float
    lon_helio_deg: float
    lat_helio_deg: float
    v_helio_kms: float
    a_au: float
    e: float
    i_deg: float
    peri_deg: float
    node_deg: float
    lon_peri_deg: float
    lat_peri_deg: float
    q_au: float
    true_anomaly_deg: float
    mean_anomaly_deg: float
    aphelion_au: float
    mean_motion_deg_day: float
    period_years: float
    tisserand: float


@dataclass(frozen=True)
class Light:
    """The peak of the light curve, and the mass that its integral implies.

    `f_parameter` is how far down from the beginning the peak lies, from 0 to 1.
    """

    peak_abs_mag: float
    peak_height_km: float
    f_parameter: float
    mass_kg: float


@dataclass(frozen=True, eq=False)
class FittedPoints(Columns):
    """A camera's points on the fitted path, with time and length counted from its beginning.

    `lag_m` is the distance behind a body that keeps the initial speed, `residual_arcsec` the
    signed angle off the path, and `used` is 0 for a point that was left out of the fit.
    """

    time_s: Array = column(4)
    length_km: Array = column(3)
    lag_m: Array = column(0)
    height_km: Array = column(3)
    residual_arcsec: Array = column(1)
    abs_mag: Array = column(2)
    used: Array = column(0)


@dataclass(frozen=True)
class Contribution:
    """One camera's part in a trajectory. A camera that was left out has a `rejection`.

    `clock_offset_s` is how far its clock is ahead of the one that times the trajectory.
    """

    camera: str
    points: FittedPoints
    rms_arcsec: float | None = None
    clock_offset_s: float | None = None
    rejection: str | None = None

    @property
    def used_points(self) -> int:
        return int(self.points.used.sum())


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A solved meteor. Each `_sigma` record holds the standard deviations of its namesake.

    The sigma of a longitude is not multiplied by the cosine of the latitude. `state` is the
    geocentric J2000 position (m) and velocity (m/s) at `begin_s`, and `element_covariance` is in
    the order of `ELEMENTS`. A body below escape speed has no orbit; one that no camera measured
    the brightness of has no `light`. Unless both ends are in view, the mass is a lower limit.
    """

    begin_s: float
    duration_s: float
    solar_longitude_deg: float
    flight: Flight
    flight_sigma: Flight
    state: Array
    state_covariance: Array
    orbit: Orbit | None
    orbit_sigma: Orbit | None
    element_covariance: Array | None
    light: Light | None
    convergence_deg: float
    fit_error_arcsec: float
    begin_in_view: bool | None
    end_in_view: bool | None
    contributions: tuple[Contribution, ...]

    @property
    def used(self) -> tuple[Contribution, ...]:
        return tuple(each for each in self.contributions if each.rejection is None)
