"""Where a camera that is fixed to the ground points among the stars at a given time."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sky.frames import precession
from sky.refraction import true_to_apparent
from sky.times import J2000_JD, mean_sidereal_deg
from sky.vectors import (
    Array,
    Numbers,
    angles_deg,
    cross,
    dot,
    east_and_north,
    stack,
    turn_about_z,
    unit_vector,
    unrotate,
)

Era = Literal["A", "B", "C0", "C"]
ERAS: tuple[Era, ...] = ("C", "C0", "A", "B")


@dataclass(frozen=True)
class Pointing:
    """The centre of projection and its position angle at the reference time `jd`.

    RMS has changed the epoch of these angles without marking it in its files. The `era` says
    which one holds: A, J2000 (until mid-2024); B, of `jd` (development versions only);
    C0, of date (summer 2024); C, of date with nutation (since then, and all that we fit).
    """

    jd: float
    sidereal_deg: float
    ra_deg: float
    dec_deg: float
    angle_deg: float
    era: Era = "C"


def camera_axes(pointing: Pointing, jd: Numbers, zenith: Array | None) -> Array:
    """Rows x, y and optical axis of the camera, in J2000.

    With the J2000 `zenith` of each time, the axis is lifted by refraction.
    """
    turned_deg = mean_sidereal_deg(jd) - pointing.sidereal_deg
    centre = unit_vector(pointing.ra_deg + turned_deg, pointing.dec_deg)
    if zenith is not None:
        centre = true_to_apparent(centre, zenith)
    angle_rad: Numbers = np.radians(pointing.angle_deg)
    if pointing.era == "B":
        centre = unrotate(precession(pointing.jd), centre)
    elif pointing.era != "A":
        centre, twist_rad = _to_j2000(centre, jd, nutate=pointing.era == "C")
        angle_rad = angle_rad + twist_rad
    east, north = east_and_north(centre)
    sin, cos = np.asarray(np.sin(angle_rad))[..., None], np.asarray(np.cos(angle_rad))[..., None]
    return np.stack([north * sin - east * cos, -north * cos - east * sin, centre], axis=-2)


def pointing_from_axes(axes: Array, jd: float, zenith: Array | None) -> Pointing:
    """The era C pointing, referred to `jd`, whose `camera_axes` at that time are these."""
    sidereal_deg, to_date = float(mean_sidereal_deg(jd)), precession(jd)
    centre = to_date @ axes[2]
    for _ in range(20):
        ra_deg, dec_deg = angles_deg(centre)
        pointing = Pointing(jd, sidereal_deg, float(ra_deg), float(dec_deg), 0.0)
        x_axis, y_axis, reached = camera_axes(pointing, jd, zenith)
        if abs(axes[2] - reached).max() < 1e-11:
            break
        centre = centre + to_date @ (axes[2] - reached)
    # The angle comes last, and from the axes: near a pole, north swings with each step above.
    angle_deg = np.degrees(np.arctan2(-axes[0] @ y_axis, axes[0] @ x_axis)) % 360
    return replace(pointing, angle_deg=float(angle_deg))


def _to_j2000(of_date: Array, jd: Numbers, nutate: bool) -> tuple[Array, Array]:
    """The J2000 centre, and the change of position angle that comes with it."""
    matrix = precession(jd)
    centre = unrotate(matrix, of_date)
    if nutate:
        centre = _nutate(centre, jd)
    pole = cross(of_date, centre)
    return centre, _bearing_rad(unrotate(matrix, pole), centre) - _bearing_rad(pole, of_date)


def _bearing_rad(tangent: Array, at: Array) -> Array:
    east, north = east_and_north(at)
    return np.asarray(np.arctan2(-dot(tangent, north), dot(tangent, east)))


def _nutate(vectors: Array, jd: Numbers) -> Array:
    """RMS's own nutation step. It is not the IAU rotation, but its plates were fitted with it."""
    centuries = (np.asarray(jd) - J2000_JD) / 36525
    node = np.radians(125.04452 - 1934.136261 * centuries)
    sun = np.radians(280.4665 + 36000.7698 * centuries)
    moon = np.radians(218.3165 + 481267.8813 * centuries)
    arguments = np.stack([node, 2 * sun, 2 * moon, 2 * node], axis=-1)
    longitude_rad = np.radians(np.sin(arguments) @ [-17.2, -1.32, -0.23, 0.21] / 3600)
    obliquity_rad = np.radians(np.cos(arguments) @ [9.2, 0.57, 0.1, -0.09] / 3600)
    y, z, cos, sin = vectors[..., 1], vectors[..., 2], np.cos(obliquity_rad), np.sin(obliquity_rad)
    return turn_about_z(stack(vectors[..., 0], cos * y + sin * z, cos * z - sin * y), longitude_rad)
