"""The part of the meteor layer that a camera watches, and how faint a meteor counts in it.

Directions are north, east and up at the camera. The Earth is a sphere here.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.coarse_mask import COLUMNS, ROWS
from schemas.settings.flux import FluxSettings
from sky.frames import j2000_to_horizon
from sky.photometry import extinction_mag, vignetting_mag
from sky.plate import Plate, pixel_to_sky
from sky.vectors import Array, Numbers, cross, dot, length, normalise

STAR_SLOPE = 0.48
"""The logarithm of the number of stars grows by this with each magnitude."""
_EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True, eq=False)
class Rays:
    """Lines of sight, with the light that lens and air take from each."""

    directions: Array
    loss_mag: Array


@dataclass(frozen=True, eq=False)
class Field:
    """A camera's picture in the cells of a coarse mask. The plate holds at `unix_s`."""

    plate: Plate
    unix_s: float
    fps: float
    sky: Array

    def rays(self, x_px: Array, y_px: Array) -> Rays:
        to_horizon = j2000_to_horizon(self.plate.site, self.unix_s)
        directions = pixel_to_sky(self.plate, x_px, y_px, self.unix_s) @ to_horizon.T
        loss_mag = vignetting_mag(self.plate, x_px, y_px)
        return Rays(directions, loss_mag + extinction_mag(self.plate, directions[..., 2]))

    @cached_property
    def middles(self) -> Rays:
        return self._grid(np.arange(COLUMNS) + 0.5, np.arange(ROWS) + 0.5)

    @cached_property
    def corners(self) -> Rays:
        return self._grid(np.arange(COLUMNS + 1), np.arange(ROWS + 1))

    @cached_property
    def star_loss_mag(self) -> float:
        """How much brighter the whole field's limit is than that of its centre at the zenith."""
        seen = self.sky & (self.middles.directions[..., 2] > 0)
        richness = 10 ** (-STAR_SLOPE * self.middles.loss_mag[seen])
        return float(-np.log10(richness.mean()) / STAR_SLOPE) if seen.any() else 0.0

    def above(self, lowest_deg: float) -> Array:
        high = self.middles.directions[..., 2] >= np.sin(np.radians(lowest_deg))
        return np.asarray(self.sky & high)

    def counted(self, lowest_deg: float) -> Array:
        """Not the cells at an edge: a meteor that is brightest there may have peaked beyond it."""
        sky, inner = self.sky, np.zeros_like(self.sky)
        inner[1:-1, 1:-1] = sky[:-2, 1:-1] & sky[2:, 1:-1] & sky[1:-1, :-2] & sky[1:-1, 2:]
        return np.asarray(inner & self.above(lowest_deg))

    def cell_at(self, x_px: float, y_px: float) -> tuple[int, int]:
        row, column = y_px / self.plate.height_px * ROWS, x_px / self.plate.width_px * COLUMNS
        return int(min(max(row, 0), ROWS - 1)), int(min(max(column, 0), COLUMNS - 1))

    def range_km(self, directions: Array, height_km: float) -> Array:
        radius_km = _EARTH_RADIUS_KM + self.plate.site.elevation_m / 1000
        below_km = radius_km * directions[..., 2]
        return np.asarray(
            np.sqrt(below_km**2 + (_EARTH_RADIUS_KM + height_km) ** 2 - radius_km**2) - below_km
        )

    def areas_km2(self, height_km: float) -> Array:
        """Of each cell, on the layer at this height above the sea."""
        directions = self.corners.directions
        at_km = directions * self.range_km(directions, height_km)[..., None]
        return length(cross(at_km[1:, 1:] - at_km[:-1, :-1], at_km[1:, :-1] - at_km[:-1, 1:])) / 2

    def _grid(self, columns: Array, rows: Array) -> Rays:
        width_px, height_px = self.plate.size
        return self.rays(*np.meshgrid(columns * width_px / COLUMNS, rows * height_px / ROWS))


@dataclass(frozen=True, eq=False)
class Layer:
    """The counted cells at one height, in patches of two by two."""

    rays: Rays
    area_km2: Array
    range_km: Array
    verticals: Array


def layer_at(field: Field, height_km: float, lowest_deg: float) -> Layer:
    area_km2 = np.where(field.counted(lowest_deg), field.areas_km2(height_km), 0)
    values = np.ones(area_km2.shape), field.middles.loss_mag, field.middles.directions
    weighted = area_km2[..., None] * np.nan_to_num(np.dstack(values))
    pairs = weighted[::2] + weighted[1::2]
    patches = (pairs[:, ::2] + pairs[:, 1::2]).reshape(ROWS * COLUMNS // 4, -1)
    patches = patches[patches[:, 0] > 0]
    rays = Rays(normalise(patches[:, 2:]), patches[:, 1] / patches[:, 0])
    return Layer(rays, patches[:, 0], *_ranges_and_verticals(field, rays, height_km))


def moved_to(field: Field, layer: Layer, height_km: float) -> Layer:
    """The same patches at another height, which is quicker than `layer_at`.

    Each keeps its solid angle: its area, as seen slantwise, over the square of its range.
    """
    range_km, verticals = _ranges_and_verticals(field, layer.rays, height_km)
    slant = dot(layer.rays.directions, layer.verticals) / dot(layer.rays.directions, verticals)
    area_km2 = layer.area_km2 * slant * (range_km / layer.range_km) ** 2
    return Layer(layer.rays, area_km2, range_km, verticals)


def _ranges_and_verticals(field: Field, rays: Rays, height_km: float) -> tuple[Array, Array]:
    range_km = field.range_km(rays.directions, height_km)
    return range_km, normalise(rays.directions * range_km[:, None] + [0, 0, _EARTH_RADIUS_KM])


def handicap_mag(
    field: Field,
    rays: Rays,
    range_km: Array,
    radiants: Array,
    v_kms: Numbers,
    settings: FluxSettings,
) -> Array:
    """How much brighter than the field's stellar limit a meteor must look in order to count.

    By radiant and ray. It is infinite where the meteor would move too slowly or too fast.
    """
    sine = np.sqrt(np.maximum(1 - (radiants @ rays.directions.T) ** 2, 0))
    speed_deg_s = np.degrees(v_kms * sine / range_km)
    step_px = speed_deg_s * field.plate.scale_px_deg / field.fps
    trail_mag = 1.25 * np.log10(1 + (step_px / settings.star_width_px) ** 2)
    total_mag = trail_mag + rays.loss_mag - field.star_loss_mag + settings.margin_mag
    slowest, fastest = settings.speed_deg_s
    return np.where((speed_deg_s >= slowest) & (speed_deg_s <= fastest), total_mag, np.inf)


def effective_areas_km2(
    field: Field,
    layer: Layer,
    radiants: Array,
    v_kms: float,
    indices: Array,
    settings: FluxSettings,
) -> Array:
    """By radiant and population index: the area, square to the stream, that would catch as many
    meteors if it counted all down to an absolute magnitude equal to the stellar limit.
    """
    lost_mag = handicap_mag(field, layer.rays, layer.range_km, radiants, v_kms, settings)
    lost_mag = lost_mag + 5 * np.log10(layer.range_km / 100)
    facing = np.maximum(radiants @ layer.verticals.T, 0) ** settings.zenith_exponent
    counts = np.isfinite(lost_mag)
    shares = np.exp(-np.where(counts, lost_mag, 0)[:, None] * np.log(indices)[:, None])
    return np.asarray((shares @ (counts * facing * layer.area_km2)[..., None])[..., 0])
