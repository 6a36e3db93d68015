"""Directions as unit vectors. The last axis of every vector array holds x, y and z."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Numbers: TypeAlias = float | Array


def unit_vector(longitude_deg: Numbers, latitude_deg: Numbers) -> Array:
    """The direction with this longitude and latitude, or right ascension and declination."""
    longitude, latitude = np.radians(longitude_deg), np.radians(latitude_deg)
    radius = np.cos(latitude)
    return stack(radius * np.cos(longitude), radius * np.sin(longitude), np.sin(latitude))


def angles_deg(vectors: Array) -> tuple[Array, Array]:
    """Longitude (0 to 360) and latitude of vectors of any length."""
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    # The first remainder of a tiny negative angle rounds to 360.
    return np.degrees(np.arctan2(y, x)) % 360 % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))


def stack(x: Numbers, y: Numbers, z: Numbers) -> Array:
    vectors = np.empty((*np.broadcast(x, y, z).shape, 3))
    vectors[..., 0], vectors[..., 1], vectors[..., 2] = x, y, z
    return vectors


def dot(a: Array, b: Array) -> Array:
    return np.asarray(np.vecdot(a, b))


def cross(a: Array, b: Array) -> Array:
    """As `numpy.cross`, at a third of its cost on small arrays."""
    ax, ay, az, bx, by, bz = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    return stack(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


def length(vectors: Array) -> Array:
    return np.asarray(np.sqrt(dot(vectors, vectors)))


def normalise(vectors: Array) -> Array:
    """Unit vectors; a zero vector stays zero."""
    return np.asarray(vectors / np.maximum(length(vectors), 1e-300)[..., None])


def separation_deg(a: Array, b: Array) -> Array:
    """The angle between vectors of any length, accurate near 0 and 180 degrees too."""
    return np.asarray(np.degrees(np.arctan2(length(cross(a, b)), dot(a, b))))


def wrap_deg(angle_deg: Numbers) -> Array:
    """The same angle between -180 and 180 degrees."""
    return np.asarray((angle_deg + 180.0) % 360 - 180)


def east_and_north(directions: Array) -> tuple[Array, Array]:
    """The unit vectors towards growing longitude and growing latitude."""
    longitude = np.arctan2(directions[..., 1], directions[..., 0])
    east = stack(-np.sin(longitude), np.cos(longitude), 0.0)
    return east, cross(directions, east)


def rotate(matrices: Array, vectors: Array) -> Array:
    return dot(matrices, vectors[..., None, :])


def unrotate(matrices: Array, vectors: Array) -> Array:
    return rotate(np.swapaxes(matrices, -1, -2), vectors)


def turn_about_z(vectors: Array, angle_rad: Numbers) -> Array:
    """Vectors turned eastwards about the z axis."""
    x, y, cos, sin = vectors[..., 0], vectors[..., 1], np.cos(angle_rad), np.sin(angle_rad)
    return stack(cos * x - sin * y, sin * x + cos * y, vectors[..., 2])


def tilt_towards(directions: Array, pole: Array, angle_deg: Numbers) -> Array:
    """Unit vectors moved along the great circle towards `pole`, or away if the angle is < 0."""
    towards = normalise(pole - dot(directions, pole)[..., None] * directions)
    angle = np.asarray(np.radians(angle_deg))[..., None]
    return np.asarray(directions * np.cos(angle) + towards * np.sin(angle))


def great_circle_pole(directions: Array) -> Array:
    """The pole of the circle that best fits a path, which runs anticlockwise about it."""
    pole: Array = np.linalg.eigh(directions.T @ directions)[1][:, 0]
    return pole if pole @ cross(directions[0], directions[-1]) >= 0 else -pole
