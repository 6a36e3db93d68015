"""Pointing, scale and the forward distortion, fitted together.

Each picture has a pointing of its own, because a camera drifts by arcminutes in a night.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from sky.distortion import Distortion, undistort
from sky.plate import Plate, camera_to_ideal, pixel_to_camera, plate_axes, sky_to_camera, with_axes
from sky.vectors import Array, rotate, separation_deg
from station.calibration.field import tolerance_scale
from station.calibration.fitting.pairs import StarPairs
from station.calibration.fitting.radial import coefficients, prior_sigmas

_STARS_FOR_OWN_POINTING = 6
_USUAL_ERROR_PX = 0.3
_CAUCHY_MEDIANS = 2.5
# At this signal-to-noise ratio, noise adds as much to a centroid's error as all else does.
_NOISY_SNR = 20.0
_COLOUR_ZOOM_SIGMA = 0.001
_STEP, _MOST_STEPS, _SETTLED_PX = 1e-7, 60, 0.002


@dataclass(frozen=True, eq=False)
class Forward:
    """`plates` has one for each picture. `ideal` is where each catalogue star would be seen through
    a lens with no distortion, as x and y offsets from the centre. `zoom_per_mag` is how much more
    the lens magnifies light that is a magnitude redder.
    """

    plates: list[Plate]
    ideal: Array
    zoom_per_mag: float


def fit_forward(start: Plate, pairs: StarPairs, lens: Distortion | None) -> Forward:
    """`lens` is a radial model to fit; with None, the start's stays. Any start pointing will do."""
    known = sky_to_camera(start, pairs.directions, pairs.unix_s)
    first = _with_rough_scale(start, pairs, known)
    seen = pixel_to_camera(first, pairs.x_px, pairs.y_px)
    rough_turn = nearest_rotation(seen.T @ known)
    problem = _Problem(first, pairs, known @ rough_turn.T, lens)
    values = problem.solve()
    plate = replace(first, scale_px_deg=problem.scale(values), distortion=problem.lens(values))
    turns = problem.turns(values) @ rough_turn
    plates = [
        with_axes(plate, turns[group] @ plate_axes(start, unix_s), unix_s)
        for unix_s, group in zip(pairs.times_s.tolist(), problem.groups, strict=True)
    ]
    return Forward(plates, problem.ideal(values), float(values[1]))


def aimed_at_middle(forward: Forward, pairs: StarPairs) -> Forward:
    """The same cameras with their axes through the middle pixel, and a lens yet to be fitted."""
    first, times_s = forward.plates[0], pairs.times_s.tolist()
    x, y, _ = pixel_to_camera(first, first.width_px / 2, first.height_px / 2)
    tilt = Rotation.from_rotvec([y, -x, 0]).as_matrix()
    plates, known = [], np.empty((len(pairs), 3))
    for plate, unix_s in zip(forward.plates, times_s, strict=True):
        plates.append(with_axes(plate, tilt @ plate_axes(plate, unix_s), unix_s))
        rows = pairs.unix_s == unix_s
        known[rows] = sky_to_camera(plates[-1], pairs.directions[rows], unix_s)
    ideal = np.array(camera_to_ideal(known, first.scale_px_deg))
    return replace(forward, plates=plates, ideal=ideal)


def nearest_rotation(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right)


def _with_rough_scale(start: Plate, pairs: StarPairs, known: Array) -> Plate:
    """From the angles between stars, which no pointing changes."""
    seen = pixel_to_camera(start, pairs.x_px, pairs.y_px)
    half = len(pairs) // 2
    by_plate, true = (separation_deg(each, np.roll(each, half, axis=0)) for each in (seen, known))
    apart = (by_plate > 0) & (true > 0)
    if not apart.any():
        raise ValueError("the pairs are all of one star")
    ratio = float(np.median(by_plate[apart] / true[apart]))
    return replace(start, scale_px_deg=start.scale_px_deg * ratio)


def relative_errors(pairs: StarPairs) -> Array:
    """How uncertain each centroid is: 1 for the median one, and where that is not known."""
    errors = np.hypot(1, _NOISY_SNR / pairs.snr.clip(1))
    known = np.isfinite(errors)
    return np.where(known, errors / np.median(errors[known]) if known.any() else 1, 1.0)


class _Problem:
    """The values are the logarithm of the zoom, the zoom by colour, the lens's parameters, and
    rotation vectors.
    """

    def __init__(
        self, start: Plate, pairs: StarPairs, known: Array, lens: Distortion | None
    ) -> None:
        self._start, self._known, self._model = start, known, lens
        self._x, self._y = pairs.x_px - start.width_px / 2, pairs.y_px - start.height_px / 2
        counts = np.bincount(pairs.picture)
        # A picture with few stars shares the pointing of the richest.
        leaders = np.where(counts >= _STARS_FOR_OWN_POINTING, range(len(counts)), counts.argmax())
        self.groups = np.unique(leaders, return_inverse=True)[1]
        self._group = self.groups[pairs.picture]
        self._error_px = _USUAL_ERROR_PX * tolerance_scale(start.size)
        self._redness_mag, self._errors = pairs.redness_mag, relative_errors(pairs)
        sigmas = np.array([_COLOUR_ZOOM_SIGMA, *(prior_sigmas(lens) if lens else ())])
        self._priors = self._error_px / sigmas
        self._turns_at = 1 + len(self._priors)

    def solve(self) -> Array:
        """Gauss-Newton steps with Cauchy's weights, whose width follows the median residual."""
        values = np.zeros(self._turns_at + 3 * (self.groups.max() + 1))
        for _ in range(_MOST_STEPS):
            residuals = self._residuals(values)
            weights = self._weights(residuals)
            jacobian = self._jacobian(values, residuals) * weights[:, None]
            step = np.linalg.lstsq(jacobian, -residuals * weights, rcond=1e-10)[0]
            cost = np.sum((residuals * weights) ** 2)
            while np.sum((self._residuals(values + step) * weights) ** 2) > cost:
                step /= 2
            values += step
            if abs(jacobian @ step).max() < _SETTLED_PX:
                break
        return values

    def scale(self, values: Array) -> float:
        return self._start.scale_px_deg * math.exp(np.clip(values[0], -3, 3))

    def lens(self, values: Array) -> Distortion:
        if self._model is None:
            return self._start.distortion
        return replace(self._model, x_forward=coefficients(self._model, values[2 : self._turns_at]))

    def turns(self, values: Array) -> Array:
        vectors = values[self._turns_at :].reshape(-1, 3)
        return np.asarray(Rotation.from_rotvec(vectors).as_matrix())

    def ideal(self, values: Array) -> Array:
        turned = rotate(self.turns(values)[self._group], self._known)
        return np.array(camera_to_ideal(turned, self.scale(values)))

    def _residuals(self, values: Array) -> Array:
        usual = 1 - values[1] * self._redness_mag
        measured = undistort(self.lens(values), self._start.size, self._x * usual, self._y * usual)
        # In the start's pixels, or else shrinking the scale would shrink the residuals.
        misses_px = (measured - self.ideal(values)) * self._start.scale_px_deg / self.scale(values)
        misses_px /= self._errors
        return np.concatenate([misses_px.ravel(), self._priors * values[1 : self._turns_at]])

    def _weights(self, residuals: Array) -> Array:
        misses_px = np.hypot(*residuals[: 2 * len(self._x)].reshape(2, -1))
        width_px = _CAUCHY_MEDIANS * max(np.median(misses_px), self._error_px)
        weights = 1 / np.hypot(1, misses_px / width_px)
        return np.concatenate([weights, weights, np.ones(len(self._priors))])

    def _jacobian(self, values: Array, here: Array) -> Array:
        """A star depends on one picture's rotation, so all pictures are stepped at once."""
        rows = np.arange(2 * len(self._x))
        jacobian = np.zeros((len(here), len(values)))
        for n in range(self._turns_at + 3):
            stepped = values.copy()
            stepped[n if n < self._turns_at else slice(n, None, 3)] += _STEP
            slopes = (self._residuals(stepped) - here) / _STEP
            if n < self._turns_at:
                jacobian[:, n] = slopes
            else:
                jacobian[rows, n + 3 * np.tile(self._group, 2)] = slopes[rows]
        return jacobian
