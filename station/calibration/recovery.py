"""Guesses at a lost pointing, by phase correlation (Reddy and Chatterji 1996).

The steps between all pairs of stars do not change when the camera shifts. Drawn by direction and
logarithm of length, they only slide when it turns or zooms, so one correlation finds turn and zoom.
A second one, of the stars themselves, finds the shift.
"""

import math
from collections.abc import Iterator

import cv2
import erfa
import numpy as np

from sky.plate import Plate, camera_to_ideal, field_radius_deg, pixel_to_camera
from sky.vectors import Array
from station.calibration.alignment import Alignment

BRIGHT_STARS = 60
_CELLS = 256
# The width of a picture of the stars, in radii of the field.
_PICTURE_WIDTH = 3
_SHORTEST, _LOG_SPAN = 0.08, 3.2
_LARGEST_ZOOM = 1.5
_TURNS_TRIED = 2
_RING, _RING_RADIUS = 6, 0.3


def guess_alignments(plate: Plate, x_px: Array, y_px: Array, known: Array) -> Iterator[Alignment]:
    """The likeliest first. Both lists are brightest first, and `known` is in the camera's axes.

    A wide field changes shape as it shifts, so a ring of other centres is tried after the plate's.
    """
    radius_deg = field_radius_deg(plate)
    seen = _flat(pixel_to_camera(plate, x_px[:BRIGHT_STARS], y_px[:BRIGHT_STARS]), radius_deg)
    seen_steps = _spectrum(_log_polar_steps(seen))
    for centre in [0, *(_RING_RADIUS * np.exp(1j * math.tau * np.arange(_RING) / _RING))]:
        tilt = _tilt(centre * radius_deg)
        around = _flat(known @ tilt.T, radius_deg)
        around = around[abs(around) < 1][: 2 * BRIGHT_STARS]
        picture = _spectrum(_picture(around))
        guesses = [
            (*_shift(seen / factor, picture), factor)
            for factor in _turns_and_zooms(seen_steps, _spectrum(_log_polar_steps(around)))
        ]
        _, shift, factor = max(guesses, key=lambda guess: guess[0])
        roll = erfa.rz(-np.angle(factor), np.eye(3))
        yield Alignment(roll @ _tilt(shift * radius_deg) @ tilt, abs(factor))


def _flat(in_camera: Array, radius_deg: float) -> Array:
    """Directions as complex numbers, of size 1 in the farthest corner."""
    x, y = camera_to_ideal(in_camera, 1 / radius_deg)
    return np.asarray(x + 1j * y)


def _tilt(centre_deg: complex) -> Array:
    """The rotation that brings this point of the flat field to the optical axis."""
    return np.asarray(erfa.rv2m(np.radians([-centre_deg.imag, centre_deg.real, 0.0])))


def _log_polar_steps(points: Array) -> Array:
    first, second = np.triu_indices(len(points), 1)
    steps = points[first] - points[second]
    logs = np.log(steps[abs(steps) > _SHORTEST] / _SHORTEST)
    return _draw(logs.imag / math.pi, logs.real / _LOG_SPAN)


def _picture(points: Array) -> Array:
    return _draw(points.real / _PICTURE_WIDTH, points.imag / _PICTURE_WIDTH)


def _draw(x: Array, y: Array) -> Array:
    """White points on black. The picture runs from 0 to 1 and wraps round."""
    columns, rows = (np.rint(each * _CELLS).astype(int) % _CELLS for each in (x, y))
    counts = np.bincount(rows * _CELLS + columns, minlength=_CELLS**2)
    return counts.reshape(_CELLS, _CELLS).astype(np.float32)


def _spectrum(picture: Array) -> Array:
    """The phases of a picture's Fourier transform."""
    spectrum = np.fft.rfft2(picture)
    return np.asarray(spectrum / (abs(spectrum) + 1e-6))


def _correlation(moved: Array, fixed: Array) -> Array:
    """High at the shift between two pictures, which is in the middle if there is none."""
    sharp = np.fft.fftshift(np.fft.irfft2(moved * fixed.conj()))
    return np.asarray(cv2.GaussianBlur(sharp, (5, 5), 1.0))


def _turns_and_zooms(seen_steps: Array, known_steps: Array) -> Iterator[complex]:
    """Factors that may take catalogue stars to image stars. Steps cannot tell a half turn."""
    reach = round(math.log(_LARGEST_ZOOM) / _LOG_SPAN * _CELLS)
    surface = _correlation(seen_steps, known_steps)[_CELLS // 2 - reach : _CELLS // 2 + reach + 1]
    for _ in range(_TURNS_TRIED):
        row, column = divmod(int(surface.argmax()), _CELLS)
        surface[:, np.arange(column - 3, column + 4) % _CELLS] = -np.inf
        factor = np.exp(
            complex((row - reach) * _LOG_SPAN, (column - _CELLS / 2) * math.pi) / _CELLS
        )
        yield from (factor, -factor)


def _shift(points: Array, known_picture: Array) -> tuple[float, complex]:
    """The height of the best peak, and the shift that takes the points to the catalogue's."""
    surface = _correlation(known_picture, _spectrum(_picture(points)))
    row, column = divmod(int(surface.argmax()), _CELLS)
    shift = _PICTURE_WIDTH * complex(column / _CELLS - 0.5, row / _CELLS - 0.5)
    return float(surface[row, column]), shift
