"""Drawing points of light: a Gaussian core, and a wide halo that makes bright ones grow."""

import math
from collections.abc import Iterator

import numpy as np

from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.scene import Scene, Source
from sky.compiled import compiled
from sky.vectors import Array

_HALO_SHARE = 0.1
_HALO_WIDTH = 2.5
# Spots are cut off at these counts. Dozens of moving ones add up in one pixel.
_FAINTEST_STILL, _FAINTEST_MOVING = 0.1, 0.003
_STEP_PX = 0.8


@compiled
def add_spots(
    image: Array, spots: Array, faintest: float, frame: int, row_delay: float, lit: Array
) -> int:
    """Add those rows of spots (x, y, counts, sigma, time in frames) that a frame exposes.

    Row y is exposed for a whole frame, centred on `frame + y * row_delay`. The flat indices of
    pixels that were dark before are put in `lit`, and their number is returned.
    """
    height, width = image.shape
    count, across = 0, np.empty(width)
    for index in range(2 * len(spots)):
        spot = index // 2
        x, y, sigma = spots[spot, 0], spots[spot, 1], spots[spot, 3]
        share = 1 - _HALO_SHARE
        if index % 2:
            share, sigma = _HALO_SHARE, sigma * _HALO_WIDTH
        peak = share * spots[spot, 2] / (2 * math.pi * sigma**2)
        if peak < faintest:
            continue
        reach = sigma * math.sqrt(2 * math.log(peak / faintest))
        left, right = max(math.ceil(x - reach), 0), min(math.floor(x + reach) + 1, width)
        for column in range(left, right):
            across[column] = peak * math.exp(-0.5 * ((column - x) / sigma) ** 2)
        for row in range(max(math.ceil(y - reach), 0), min(math.floor(y + reach) + 1, height)):
            if math.floor(spots[spot, 4] - row * row_delay + 0.5) != frame:
                continue
            down = math.exp(-0.5 * ((row - y) / sigma) ** 2)
            for column in range(left, right):
                if count < len(lit) and image[row, column] == 0:
                    lit[count] = row * width + column
                    count += 1
                image[row, column] += down * across[column]
    return count


def add_still_spots(image: Array, x_px: Array, y_px: Array, counts: Array, sigma_px: Array) -> None:
    spots = np.column_stack([x_px, y_px, counts, sigma_px, np.zeros(len(x_px))])
    add_spots(image, spots, _FAINTEST_STILL, 0, 0.0, np.empty(0, np.int64))


def psf_sigma_px(camera: SimulatedCamera, x_px: Array, y_px: Array) -> Array:
    """Images are softer towards the corners."""
    width, height = camera.optics.size
    off_centre = np.hypot(x_px - width / 2, y_px - height / 2) / math.hypot(width / 2, height / 2)
    return np.asarray(camera.sensor.psf_sigma_px * (1 + 0.2 * off_centre**2))


def moving_light(
    scene: Scene, camera: SimulatedCamera, start_s: float, frames: int
) -> Iterator[tuple[int, Array, Array]]:
    """For each frame that a source lights: its number, flat pixel indices, and their counts.

    `start_s` is the true time at the middle of the first exposure of the top row.
    """
    sensor = camera.sensor
    each = [_spots(source, scene, camera, start_s, frames) for source in scene.sources]
    spots = np.concatenate([np.empty((0, 5)), *each])
    spots = spots[np.argsort(spots[:, 4], kind="stable")]
    firsts = np.searchsorted(spots[:, 4], np.arange(frames) - 0.5)
    lasts = np.searchsorted(spots[:, 4], np.arange(frames) + 0.5 + sensor.readout)
    image = np.zeros((sensor.height_px, sensor.width_px), np.float32)
    flat, lit = image.ravel(), np.empty(image.size, np.int64)
    row_delay = sensor.readout / sensor.height_px
    for frame in np.flatnonzero(lasts > firsts).tolist():
        exposed = spots[firsts[frame] : lasts[frame]]
        count = add_spots(image, exposed, _FAINTEST_MOVING, frame, row_delay, lit)
        pixels = lit[:count].copy()
        yield frame, pixels, flat[pixels]
        flat[pixels] = 0


def _spots(
    source: Source, scene: Scene, camera: SimulatedCamera, start_s: float, frames: int
) -> Array:
    """A source at moments so close that its spots merge into a trail."""
    fps = camera.sensor.fps
    first = max((source.begin_s - start_s) * fps, -0.5)
    last = min((source.end_s - start_s) * fps, frames + 0.5)
    if first >= last:
        return np.empty((0, 5))
    rough = source.trace(camera, scene.clouds, start_s + np.linspace(first, last, 32) / fps)
    shining = rough.intensity > 0
    steps_px = np.hypot(np.diff(rough.x_px), np.diff(rough.y_px))[shining[1:] & shining[:-1]]
    speed_px = steps_px.max(initial=0) * 31 / (last - first)
    per_frame = int(np.clip(speed_px / _STEP_PX, 4, 400))
    moments = np.arange(math.ceil(first * per_frame), math.floor(last * per_frame)) + 0.5
    # Exposures of the top row begin at half frames, between two moments.
    moments = moments / per_frame + (per_frame % 2) / (2 * per_frame)
    if not len(moments):
        return np.empty((0, 5))
    x_px, y_px, intensity = source.trace(camera, scene.clouds, start_s + moments / fps)
    sigma_px = np.hypot(psf_sigma_px(camera, x_px, y_px), source.blur_px)
    return np.column_stack([x_px, y_px, intensity / per_frame, sigma_px, moments])[intensity > 0]
