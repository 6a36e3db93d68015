"""What crosses a camera's image, frame by frame and without error, for many meteors at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from meteornet.simulator.cameras import SimulatedCamera, Trace
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.meteors import SAMPLE_S, Meteor, between_rows
from meteornet.simulator.scene import trace_far_light
from schemas.columns import Columns, column
from sky.vectors import Array, length, separation_deg

_FARTHEST_M = 700_000.0
_FAINTEST_COUNTS = 50.0


@dataclass(frozen=True, eq=False)
class Sightings(Columns):
    """`origin` is a meteor's index, or negative for a false one. `frame` counts from the camera's
    first, with the shutter's delay. The steps are the motion within one frame, and `growth` is
    the natural logarithm of the factor by which the light grows in it."""

    origin: Array = column(0)
    frame: Array = column(4)
    x_px: Array = column(2)
    y_px: Array = column(2)
    step_x_px: Array = column(2)
    step_y_px: Array = column(2)
    intensity: Array = column(0)
    growth: Array = column(3)


def _runs(counts: Array) -> tuple[Array, Array]:
    """For runs of these lengths laid end to end: the run of each place, and its rank in it."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


class MeteorIndex:
    """Meteors by place, so that a camera costs only what falls near it."""

    def __init__(self, meteors: Sequence[Meteor]) -> None:
        self._paths = np.concatenate([np.empty((0, 5)), *(meteor.path for meteor in meteors)])
        self._samples = np.array([len(meteor.path) for meteor in meteors], int)
        self._first = np.cumsum(self._samples) - self._samples
        self._begin_s = np.array([meteor.begin_s for meteor in meteors])
        self._peak_mag = np.array([meteor.peak_abs_mag for meteor in meteors])
        begin_m, end_m = (self._paths[self._first + n, :3] for n in (0, self._samples - 1))
        self._middle_m, self._half_m = (begin_m + end_m) / 2, length(end_m - begin_m) / 2
        self._tree = KDTree(self._middle_m)

    def sightings(self, camera: SimulatedCamera, clouds: Clouds, first_frame_s: float) -> Sightings:
        """`first_frame_s` is the true time of frame 0."""
        sensor, near = camera.sensor, self._maybe_seen(camera)
        run, rank = _runs(((self._samples[near] - 1) * SAMPLE_S * sensor.fps).astype(int))
        meteor = near[run]
        frame = np.ceil((self._begin_s[meteor] - first_frame_s) * sensor.fps) + rank

        def trace(meteor: Array, frame: Array) -> Trace:
            unix_s = first_frame_s + frame / sensor.fps
            sample = np.minimum(
                (unix_s - self._begin_s[meteor]) / SAMPLE_S, self._samples[meteor] - 1
            )
            rows = between_rows(self._paths, self._first[meteor] + sample)
            return trace_far_light(camera, clouds, unix_s, rows[:, :3], rows[:, 3])

        rough = trace(meteor, frame)
        keep = (rough.intensity > _FAINTEST_COUNTS) & camera.holds(rough.x_px, rough.y_px)
        meteor, frame, y_px = meteor[keep], frame[keep], rough.y_px[keep]
        frame = frame + sensor.readout * y_px / sensor.height_px
        now, before = trace(meteor, frame), trace(meteor, frame - 0.1)
        steps_px = 10 * (now.x_px - before.x_px), 10 * (now.y_px - before.y_px)
        growth = 10 * np.log((now.intensity + 1) / (before.intensity + 1))
        return Sightings(meteor, frame, now.x_px, now.y_px, *steps_px, now.intensity, growth)

    def _maybe_seen(self, camera: SimulatedCamera) -> Array:
        near = np.sort(self._tree.query_ball_point(camera.position_m, _FARTHEST_M)).astype(int)
        offsets_m, half_m = self._middle_m[near] - camera.position_m, self._half_m[near]
        range_m = length(offsets_m)
        reach_deg = (
            camera.field_radius_deg + 1 + np.degrees(np.arcsin(np.fmin(half_m / range_m, 1)))
        )
        mag = self._peak_mag[near] + 5 * np.log10(np.maximum(range_m - half_m, 5e4) / 1e5)
        counts = 10 ** (0.4 * (camera.optics.photometry.zero_point_mag - mag))
        in_view = separation_deg(offsets_m, camera.axes[2]) < reach_deg
        return np.asarray(near[in_view & (counts > _FAINTEST_COUNTS)])


def false_sightings(
    camera: SimulatedCamera, count: int, frames: int, rng: np.random.Generator
) -> Sightings:
    """Short straight tracks at a meteor's pace, such as get past a detector."""
    sensor = camera.sensor
    run, rank = _runs(4 + rng.geometric(0.2, count))
    step_px = rng.uniform(3, 25, count) * camera.optics.scale_px_deg / sensor.fps
    steps_px = (step_px * np.exp(2j * np.pi * rng.random(count)))[run]
    x_px = rng.uniform(0.1, 0.9, count)[run] * sensor.width_px + rank * steps_px.real
    y_px = rng.uniform(0.1, 0.9, count)[run] * sensor.height_px + rank * steps_px.imag
    frame = rng.integers(frames, size=count)[run] + rank + sensor.readout * y_px / sensor.height_px
    intensity = ((2 + step_px) * 10 ** rng.uniform(1.8, 2.5, count))[run]
    steady = np.zeros(len(run))
    return Sightings(-1 - run, frame, x_px, y_px, steps_px.real, steps_px.imag, intensity, steady)
