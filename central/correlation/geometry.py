"""Each track reduced to a few Earth-fixed vectors, for compiled code to compare."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from central.correlation.tracks import Track
from sky.compiled import Triple, compiled, dot3, length3, minus3, row, step3
from sky.frames import j2000_to_earth
from sky.geodesy import EARTH_ROTATION_RAD_S, site_position_m
from sky.plate import field_radius_deg
from sky.vectors import Array, cross, normalise, rotate, turn_about_z, unit_vector

_EQUATOR_M, _POLE_M = 6_378_137.0, 6_356_752.3


class Geometry(NamedTuple):
    """One row per track. `first` and `last` are its ends, on its great circle with this `pole`.

    `axis` is the camera's pointing, and `field_cosine` that of the angle from it to a corner.
    """

    begin_s: Array
    end_s: Array
    site_m: Array
    first: Array
    last: Array
    pole: Array
    axis: Array
    field_cosine: Array


def geometry_of(tracks: Sequence[Track]) -> Geometry:
    begin_s, end_s = np.array([(track.begin_s, track.end_s) for track in tracks]).T.copy()
    ends = np.array([track.on_circle(track.directions[[0, -1]]) for track in tracks])
    to_earth = j2000_to_earth(begin_s)
    first = rotate(to_earth, ends[:, 0])
    last = turn_about_z(rotate(to_earth, ends[:, 1]), EARTH_ROTATION_RAD_S * (begin_s - end_s))
    # A plate's own angles give its pointing on the ground to half a degree, in any era.
    pointings = [track.plate.pointing for track in tracks]
    axis = unit_vector(*np.array([(p.ra_deg - p.sidereal_deg, p.dec_deg) for p in pointings]).T)
    field_cosine = np.cos(np.radians([field_radius_deg(track.plate) for track in tracks]))
    site_m = np.array([site_position_m(track.plate.site) for track in tracks])
    pole = normalise(cross(first, last))
    return Geometry(begin_s, end_s, site_m, first, last, pole, axis, field_cosine)


@compiled
def height_m(position_m: Triple) -> float:
    """The height above the ellipsoid, to a few metres."""
    radius_m = length3(position_m)
    return radius_m - _EQUATOR_M + (_EQUATOR_M - _POLE_M) * (position_m[2] / radius_m) ** 2


@compiled
def point_at_height_m(site_m: Triple, direction: Triple, wanted_m: float) -> Triple:
    """Where a sight line reaches a height."""
    radius_m, along_m = length3(site_m), dot3(site_m, direction)
    sphere_m = radius_m - height_m(site_m) + wanted_m
    return step3(site_m, math.sqrt(along_m**2 + sphere_m**2 - radius_m**2) - along_m, direction)


@compiled
def range_to_plane_m(tracks: Geometry, own: int, direction: Triple, other: int) -> float:
    """How far from its camera a sight line meets the plane of another track."""
    pole = row(tracks.pole, other)
    baseline_m = minus3(row(tracks.site_m, other), row(tracks.site_m, own))
    return dot3(baseline_m, pole) / dot3(direction, pole)
