"""All that there is to see, besides the stars."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from meteornet.simulator.cameras import SimulatedCamera, Trace
from meteornet.simulator.clouds import CLEAR, Clouds
from sky.vectors import Array, length


class Source(Protocol):
    """A moving light, between two true times. `blur_px` is how far it is out of focus."""

    @property
    def begin_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...
    @property
    def blur_px(self) -> float: ...
    def trace(self, camera: SimulatedCamera, clouds: Clouds, unix_s: Array) -> Trace: ...


@dataclass(frozen=True)
class Lightning:
    """A flash that adds up to `level` counts to the sky, most of all towards `azimuth_deg`."""

    unix_s: float
    azimuth_deg: float = 0.0
    level: float = 80.0
    frames: int = 2


@dataclass(frozen=True)
class Scene:
    """`seed` decides the noise."""

    sources: tuple[Source, ...] = ()
    clouds: Clouds = CLEAR
    lightning: tuple[Lightning, ...] = ()
    seed: int = 0


def trace_far_light(
    camera: SimulatedCamera, clouds: Clouds, unix_s: Array, positions_m: Array, abs_mag: Array
) -> Trace:
    """A light above the clouds, at Earth-fixed positions. `abs_mag` is for a range of 100 km."""
    offsets_m = positions_m - camera.position_m
    range_m = length(offsets_m)
    directions = offsets_m / range_m[:, None]
    trace = camera.see(directions, abs_mag + 5 * np.log10(range_m / 1e5), unix_s)
    clear = clouds.transmission(camera, directions, unix_s)
    return trace._replace(intensity=trace.intensity * clear)
