"""Where the Sun is, and when it is dark."""

import numpy as np

from sky.ephemeris import earth_state
from sky.frames import azimuth_altitude_deg
from sky.geodesy import Site
from sky.times import DAY_S
from sky.vectors import Array, Numbers, normalise


def sun_altitude_deg(site: Site, unix_s: Numbers) -> Array:
    """Of its centre, with no refraction; good to 0.01 degrees."""
    return azimuth_altitude_deg(normalise(-earth_state(unix_s)[0]), site, unix_s)[1]


def next_darkness(site: Site, unix_s: float, below_deg: float) -> tuple[float, float] | None:
    """The start and end of the first time with the Sun this low, within the day from `unix_s`.

    It starts at `unix_s` if it is dark already, and lasts a day at most. None in continuous day.
    """
    times_s = unix_s + np.arange(0, 2 * DAY_S + 1, 300)
    above_deg = sun_altitude_deg(site, times_s) - below_deg
    dark = above_deg < 0
    before = np.flatnonzero(dark[:-1] != dark[1:])
    shares = above_deg[before] / (above_deg[before] - above_deg[before + 1])
    edges_s = [unix_s] * int(dark[0]) + (times_s[before] + 300 * shares).tolist() + [np.inf] * 2
    start_s, end_s = edges_s[:2]
    return (start_s, min(end_s, start_s + DAY_S)) if start_s < unix_s + DAY_S else None
