"""What is known of a camera's picture before any of it is measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.coarse_mask import coarse_mask
from schemas.settings.station import CameraSettings
from sky.vectors import Array

FIRST_FIELD_ROW = {"even-first": 0, "odd-first": 1}
"""For each interlaced shutter, the top row of the field that is exposed first."""


@dataclass(frozen=True, eq=False)
class View:
    """`mask` is True where a pixel may be used; `flat` is an 8-bit flat field. Both are [y, x]."""

    camera: CameraSettings
    mask: Array | None = None
    flat: Array | None = None

    @cached_property
    def usable(self) -> Array:
        whole = np.ones((self.camera.height_px, self.camera.width_px), bool)
        return whole if self.mask is None else np.ascontiguousarray(self.mask, bool)

    @cached_property
    def coarse_mask(self) -> str | None:
        return coarse_mask(self.usable)

    @cached_property
    def linear(self) -> Array:
        """The light that each of the 256 pixel values stands for, with gamma undone."""
        return np.asarray(255 * (np.arange(256) / 255) ** (1 / self.camera.gamma), np.float32)

    @cached_property
    def gain(self) -> Array:
        """What each pixel's light is multiplied by to flatten the field: 1 without a flat."""
        if self.flat is None:
            return np.ones(self.usable.shape, np.float32)
        light = self.linear[self.flat]
        typical = max(float(np.median(light[self.usable])), 1.0) if self.usable.any() else 1.0
        return np.asarray(typical / np.maximum(light, typical / 10), np.float32)
