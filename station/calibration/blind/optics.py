"""A camera that is only partly known: a model for any lens, with the errors of its values.

A plate's polynomial runs wild beyond its stars. This model bends as real lenses do, so it can
say where to look for the next star, and how far from there.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from sky.vectors import Array, dot, stack
from station.calibration.fitting.forward import nearest_rotation

# Values of the bend, which is 0.25 for a stereographic lens and about -0.13 for an equisolid one.
RECTILINEAR, EQUIDISTANT, BARREL = 1.0, 0.0, -0.42

# How far cameras differ from a guess. Lengths are in half diagonals.
_SIGMAS = {
    "turn": (0.3, 0.3, 0.3),
    "zoom": (0.3,),
    "bend": (0.45,),
    "centre": (0.05, 0.05),
    "aspect": (0.01,),
    "tilt": (0.005, 0.005),
    "radial": (0.05, 0.02, 0.01),
}
_PRIOR = np.diag(np.concatenate(list(_SIGMAS.values())) ** 2)
_ZOOM, _BEND, _ASPECT = 3, 4, 7
_STEP, _MOST_STEPS, _SETTLED, _MOST_HALVINGS = 1e-6, 8, 0.2, 8
_CAUCHY_SIGMAS, _ZOOM_SIGMAS = 3.0, 4.0


@dataclass(frozen=True, eq=False)
class Optics:
    """`axes` are the camera's rough x, y and optical axis. `values` are in the order of _SIGMAS."""

    size: tuple[int, int]
    axes: Array
    values: Array
    covariance: Array

    @classmethod
    def guess(
        cls, size: tuple[int, int], width_deg: float, bend: float, aspect: float = 1.0
    ) -> "Optics":
        """The width is that of the longer side. `aspect` is a pixel's height over its width."""
        radii = np.linspace(0, 4, 200)
        edge = np.interp(math.radians(width_deg / 2), _off_axis_rad(radii, np.array(bend)), radii)
        values = np.zeros(len(_PRIOR))
        zoom = math.log(edge * math.hypot(*size) / max(size))
        values[[_ZOOM, _BEND, _ASPECT]] = zoom, bend, aspect - 1
        return cls(size, np.eye(3), values, _PRIOR)

    @property
    def pixel_rad(self) -> float:
        """The angle of a pixel at the centre."""
        return 2 * math.exp(self.values[_ZOOM]) / math.hypot(*self.size)

    @property
    def aspect(self) -> float:
        return 1 + float(self.values[_ASPECT])

    @property
    def axis(self) -> Array:
        return np.asarray(self.directions(*np.array([self.size]).T / 2)[0])

    def directions(self, x_px: Array, y_px: Array) -> Array:
        return np.asarray(self._project(self.values[None], x_px, y_px)[0])

    def error_rad(self, x_px: Array, y_px: Array) -> Array:
        """The standard error of each pixel's direction."""
        slopes = self._slopes(self.values, x_px, y_px)[1]
        return np.asarray(np.sqrt(((slopes @ self.covariance) * slopes).sum(axis=(1, 2))))

    def has_zoomed(self, prior: "Optics") -> bool:
        """Whether the scale has changed by more than the prior allows."""
        change = self.values[_ZOOM] - prior.values[_ZOOM]
        return bool(change**2 > _ZOOM_SIGMAS**2 * prior.covariance[_ZOOM, _ZOOM])

    def aimed(self, x_px: Array, y_px: Array, known: Array) -> "Optics":
        """A guess, zoomed and turned so that these pixels look near the `known` directions."""
        seen, values = self.directions(x_px, y_px), self.values.copy()
        values[_ZOOM] += math.log(known.var(axis=0).sum() / seen.var(axis=0).sum()) / 2
        zoomed = replace(self, values=values)
        return replace(zoomed, axes=nearest_rotation(zoomed.directions(x_px, y_px).T @ known))

    def loosened(self, turn_rad: float, zoom: float) -> "Optics":
        """The same camera at another time, when it may have drifted by so much."""
        drift = np.zeros(len(self.values))
        drift[:_ZOOM], drift[_ZOOM] = turn_rad, zoom
        return replace(self, covariance=self.covariance + np.diag(drift**2))

    def fitted(
        self, prior: "Optics", x_px: Array, y_px: Array, known: Array, noise_rad: float
    ) -> "Optics":
        """What the `prior` and these pairs say together: Gauss-Newton steps from these values."""
        values, stiffness = self.values, np.linalg.inv(prior.covariance)

        def cost(trial: Array, weights: Array) -> float:
            misses, away = known - self._project(trial[None], x_px, y_px)[0], trial - prior.values
            return float(weights @ dot(misses, misses) + away @ stiffness @ away)

        for steps_left in reversed(range(_MOST_STEPS)):
            seen, slopes = self._slopes(values, x_px, y_px)
            weights = _weights(known - seen, noise_rad)
            weighted = (slopes * weights[:, None, None]).reshape(-1, len(values)).T
            covariance = np.linalg.inv(weighted @ slopes.reshape(-1, len(values)) + stiffness)
            pull = weighted @ (known - seen).ravel() + stiffness @ (prior.values - values)
            step = covariance @ pull
            # The bend and the radial terms nearly stand in for each other, so the covariance holds
            # only at the very values it was found for, and a whole step may overshoot.
            if not steps_left or abs(slopes @ step).max() < _SETTLED * noise_rad:
                break
            before = cost(values, weights)
            trials = (values + step / 2**halvings for halvings in range(_MOST_HALVINGS))
            values = next((trial for trial in trials if cost(trial, weights) < before), values)
        return replace(self, values=values, covariance=covariance)

    def _slopes(self, values: Array, x_px: Array, y_px: Array) -> tuple[Array, Array]:
        """The directions, and their derivatives as [star, axis, value]."""
        trials = np.vstack([values, values + _STEP * np.eye(len(values))])
        seen = self._project(trials, x_px, y_px)
        return seen[0], np.ascontiguousarray(np.moveaxis(seen[1:] - seen[0], 0, -1)) / _STEP

    def _project(self, trials: Array, x_px: Array, y_px: Array) -> Array:
        """[trial, star, axis], for rows of values."""
        zoom, bend, x0, y0, aspect, tilt_x, tilt_y, k3, k5, k7 = trials.T[_ZOOM:, :, None]
        unit_px = math.hypot(*self.size) / 2
        x = (x_px - self.size[0] / 2) / unit_px - x0
        y = ((y_px - self.size[1] / 2) / unit_px - y0) * (1 + aspect)
        square = x * x + y * y + 1e-18
        radius = np.sqrt(square)
        stretch = 1 + tilt_x * x + tilt_y * y + square * (k3 + square * (k5 + square * k7))
        off_axis = _off_axis_rad(np.exp(zoom) * radius * stretch, bend)
        shrink = np.sin(off_axis) / radius
        turns = Rotation.from_rotvec(trials[:, :_ZOOM]).as_matrix()
        return np.asarray(stack(x * shrink, y * shrink, np.cos(off_axis)) @ (turns @ self.axes))


def _weights(misses: Array, noise_rad: float) -> Array:
    """Cauchy's, under which false pairs count for little."""
    squares = dot(misses, misses)
    width = max((_CAUCHY_SIGMAS * noise_rad) ** 2, 2 * float(np.median(squares)))
    return np.asarray(1 / (1 + squares / width) / noise_rad**2)


def _off_axis_rad(r: Array, bend: Array) -> Array:
    """atan(k r) / k, for a radius r in focal lengths and a bend of k squared.

    A negative bend takes the start of the series, which has no pole for a fit to fall into.
    """
    k, square = np.sqrt(np.maximum(bend, 1e-12)), bend * r * r
    angle_rad = np.where(bend > 0, np.arctan(k * r) / k, r * (1 - square / 3 + square**2 / 5))
    return np.asarray(np.minimum(angle_rad, math.pi))
