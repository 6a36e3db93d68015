"""The path in the terms of someone on the ground."""

from central.solver.monte_carlo import Runs
from central.solver.sightlines import SPIN_RAD_S
from sky.frames import j2000_to_earth, precession
from sky.geodesy import EARTH_ROTATION_RAD_S, geodetic, horizon_axes
from sky.times import julian_date
from sky.vectors import Array, angles_deg, cross, length, rotate, turn_about_z


def earth_fixed(vectors: Array, time_s: float | Array) -> Array:
    """Vectors of the solver's frame in the Earth's axes, this long after the epoch."""
    return turn_about_z(vectors, -EARTH_ROTATION_RAD_S * time_s)


def flights(
    runs: Runs, drop_m: Array, epoch_s: float, first_s: float, last_s: float
) -> dict[str, Array]:
    """A column for each field of `Flight`. `drop_m` is the fall by the time of the last point."""
    begin_m, direction = earth_fixed(runs.begin_m, first_s), earth_fixed(runs.direction, first_s)
    ground_m_s = cross(SPIN_RAD_S, begin_m)
    velocity_m_s = direction * runs.v_init_m_s[:, None] - ground_m_s
    values = {
        "v_init_kms": length(velocity_m_s) / 1000,
        "v_avg_kms": length(direction * runs.v_avg_m_s[:, None] - ground_m_s) / 1000,
    }
    for end, position_m in ("begin", begin_m), ("end", earth_fixed(runs.end_m + drop_m, last_s)):
        values[f"{end}_lat_deg"], values[f"{end}_lon_deg"], height_m = geodetic(position_m)
        values[f"{end}_height_km"] = height_m / 1000
    to_date = precession(julian_date(epoch_s)) @ j2000_to_earth(epoch_s + first_s).T
    values["ra_apparent_deg"], values["dec_apparent_deg"] = angles_deg(-velocity_m_s @ to_date.T)
    horizon = horizon_axes(values["begin_lat_deg"], values["begin_lon_deg"])
    values["azimuth_deg"], values["elevation_deg"] = angles_deg(rotate(horizon, -velocity_m_s))
    return values
