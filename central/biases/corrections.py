"""Taking each camera's standing bias out of its sight lines."""

import math
import sqlite3
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import msgspec
import numpy as np

from central.correlation.tracks import Track
from sky.frames import j2000_to_earth
from sky.plate import Plate, plate_axes
from sky.times import from_iso
from sky.vectors import Array, angles_deg, cross

# A camera that points further than this from where it did has been moved.
SAME_AIM_COSINE = math.cos(math.radians(2.0))


class Bias(NamedTuple):
    since_s: float
    rotation_rad: list[float]
    axis: list[float]


@dataclass(frozen=True)
class Corrections:
    """Each camera's biases, in time order."""

    biases: dict[str, list[Bias]]

    def applied(self, track: Track) -> Track:
        known = self.biases.get(track.camera, [])
        if not (begun := bisect_right(known, track.begin_s, key=lambda bias: bias.since_s)):
            return track
        bias = known[begun - 1]
        if earth_fixed_axis(track.plate, track.begin_s) @ bias.axis < SAME_AIM_COSINE:
            return track
        rotation_rad = np.array(bias.rotation_rad) @ j2000_to_earth(track.begin_s)
        ra_deg, dec_deg = angles_deg(track.directions - cross(rotation_rad, track.directions))
        return replace(track, points=replace(track.points, ra_deg=ra_deg, dec_deg=dec_deg))


def load_corrections(db: sqlite3.Connection) -> Corrections:
    biases = defaultdict(list)
    for row in db.execute("SELECT * FROM biases ORDER BY code, since_utc"):
        vectors = (msgspec.json.decode(row[name]) for name in ("rotation_rad", "axis"))
        biases[row["code"]].append(Bias(from_iso(row["since_utc"]), *vectors))
    return Corrections(dict(biases))


def bias_arcmin(db: sqlite3.Connection, code: str) -> float | None:
    """The size of the latest one."""
    sql = "SELECT size_arcmin FROM biases WHERE code = ? ORDER BY since_utc DESC LIMIT 1"
    return next((row[0] for row in db.execute(sql, (code,))), None)


def earth_fixed_axis(plate: Plate, unix_s: float) -> Array:
    return np.asarray(j2000_to_earth(unix_s) @ plate_axes(plate, unix_s)[2])
