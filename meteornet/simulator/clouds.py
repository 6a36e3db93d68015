"""A layer of broken cloud that moves with the wind."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera
from sky.vectors import Array, Numbers

_CELLS = 512
_CELL_M = 60.0


@dataclass(frozen=True)
class Clouds:
    """`cover` is the share of the sky that is hidden. Each camera has its own part of the pattern.

    Town lights add `glow` counts to thick cloud, and the Moon adds `moonlight` to its thin edges.
    """

    cover: float = 0.0
    glow: float = 15.0
    moonlight: float = 0.0
    wind_m_s: float = 12.0
    wind_azimuth_deg: float = 70.0
    height_m: float = 2500.0
    seed: int = 0

    def depth(self, camera: SimulatedCamera, directions: Array, unix_s: Numbers) -> Array:
        """The optical depth along Earth-fixed directions."""
        if self.cover <= 0:
            return np.zeros(np.broadcast(directions[..., 0], unix_s).shape, np.float32)
        north, east, up = np.moveaxis(directions @ earth.local_axes(camera.site).T, -1, 0)
        reach = self.height_m / _CELL_M / (np.maximum(up, 0) + 0.1)
        blown = self.wind_m_s / _CELL_M * np.asarray(unix_s)
        wind_rad = np.radians(self.wind_azimuth_deg)
        row, column = earth.generator("cloud", camera.code, self.seed).uniform(0, _CELLS, 2)
        rows = (north * reach).astype("f4") + _wrapped(row - blown * np.cos(wind_rad))
        columns = (east * reach).astype("f4") + _wrapped(column - blown * np.sin(wind_rad))
        pattern, ranked = _pattern(self.seed)
        edge = ranked[round((1 - min(self.cover, 1)) * (len(ranked) - 1))]
        inside = np.maximum(_sample(pattern, rows, columns) - edge + 0.5, 0)
        return np.asarray(6 * inside**2 / (1 + inside))

    def transmission(self, camera: SimulatedCamera, directions: Array, unix_s: Numbers) -> Array:
        return np.asarray(np.exp(-self.depth(camera, directions, unix_s)))

    def brightness(self, depth: Array) -> Array:
        """The counts that cloud adds to the sky."""
        lit_edge = depth * np.exp(1 - depth)
        return np.asarray(self.glow * depth / (2 + depth) + self.moonlight * lit_edge)


CLEAR = Clouds()


def _wrapped(cells: Array) -> Array:
    return np.asarray(cells % _CELLS, np.float32)


@lru_cache(maxsize=8)
def _pattern(seed: int) -> tuple[Array, Array]:
    """A fractal that repeats, of unit deviation, and its values in order."""
    frequency = np.hypot(np.fft.fftfreq(_CELLS)[:, None], np.fft.rfftfreq(_CELLS))
    white = np.fft.rfft2(earth.generator("pattern", seed).normal(size=(_CELLS, _CELLS)))
    pattern = np.fft.irfft2(white * (frequency**2 + (5 / _CELLS) ** 2) ** -0.95)
    pattern = ((pattern - pattern.mean()) / pattern.std()).astype(np.float32)
    return np.pad(pattern, (0, 1), mode="wrap"), np.sort(pattern, axis=None)


def _sample(pattern: Array, rows: Array, columns: Array) -> Array:
    top, left = np.floor(rows), np.floor(columns)
    down, right, stride = rows - top, columns - left, _CELLS + 1
    at = (top.astype(np.int32) & _CELLS - 1) * stride + (left.astype(np.int32) & _CELLS - 1)
    upper = pattern.take(at) * (1 - right) + pattern.take(at + 1) * right
    lower = pattern.take(at + stride) * (1 - right) + pattern.take(at + stride + 1) * right
    return np.asarray(upper * (1 - down) + lower * down)
