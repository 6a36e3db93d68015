"""A scene as video frames, or as the FF file that those frames would make.

Times given and returned are by the camera's clock. That of a frame is the middle of its top
row's exposure. The backdrop moves in steps, of a tenth of a pixel with a wide lens.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.backdrop import Backdrop, grain
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.scene import Scene
from meteornet.simulator.spots import moving_light
from schemas.formats.ff import FourFrames
from schemas.formats.names import FFName
from schemas.records import BLOCK_FRAMES
from sky.compiled import compiled
from sky.vectors import Array

_STEP_FRAMES = 32
_DROPPED = 4
_KEPT = BLOCK_FRAMES - _DROPPED
# The mean and variance of 256 unit normal values without their four largest.
_TRIMMED_MEAN, _TRIMMED_VARIANCE = -0.039, 0.915
_ROUNDING_VARIANCE = 1 / 12


def frames(
    scene: Scene, camera: SimulatedCamera, start_s: float, count: int = BLOCK_FRAMES
) -> Iterator[tuple[Array, float]]:
    """Each frame, as uint8 [y, x], with its time."""
    for first in range(0, count, BLOCK_FRAMES):
        block_s = start_s + first / camera.sensor.fps
        yield from _block_of_frames(scene, camera, block_s, min(count - first, BLOCK_FRAMES))


def _block_of_frames(
    scene: Scene, camera: SimulatedCamera, start_s: float, count: int
) -> Iterator[tuple[Array, float]]:
    rng, true_s = earth.generator(camera.code, start_s, scene.seed), start_s - camera.clock_s
    backdrop = _backdrop(scene, camera, true_s)
    noise, flashes = backdrop.noise(), backdrop.flashes(true_s, count)
    lights = {frame: rest for frame, *rest in moving_light(scene, camera, true_s, count)}
    bank = _noise_bank(*noise.shape)
    for frame in range(count):
        if frame % _STEP_FRAMES == 0:
            level = backdrop.level(frame // _STEP_FRAMES)
        lit = level + flashes[frame] if frame in flashes else level
        normal = bank[rng.integers(noise.size) :][: noise.size]
        image = np.empty(noise.shape, np.uint8)
        _expose(image.ravel(), lit.ravel(), noise.ravel(), normal)
        if frame in lights:
            pixels, counts = lights[frame]
            dark = lit.take(pixels) + noise.take(pixels) * normal[pixels]
            image.put(pixels, _digitised(dark + _twinkling(counts, rng)))
        yield image, start_s + frame / camera.sensor.fps


def quick_ff(
    scene: Scene, camera: SimulatedCamera, start_s: float, *, rms_deviation: bool = True
) -> FourFrames:
    """The FF of the block that begins at `start_s`, without drawing its frames.

    With `rms_deviation` the deviation image is inflated by the truncated mean, as in RMS's files.
    """
    rng, true_s = earth.generator(camera.code, start_s, scene.seed), start_s - camera.clock_s
    backdrop = _backdrop(scene, camera, true_s)
    noise = backdrop.noise()
    shape, noise = noise.shape, noise.ravel()
    peak, mean, square = np.zeros((3, noise.size), np.float32)
    when = np.zeros(noise.size, np.uint8)
    peaks, offsets = _peak_bank(*shape)
    for step in range(BLOCK_FRAMES // _STEP_FRAMES):
        level, at = backdrop.level(step).ravel(), rng.integers(noise.size)
        _add_step(peak, when, mean, square, level, noise, peaks[at:], offsets[at:], step)
    variance = np.maximum(square - mean**2, 0) + _TRIMMED_VARIANCE * noise**2
    for frame, counts in backdrop.flashes(true_s, BLOCK_FRAMES).items():
        normal = _noise_bank(*shape)[rng.integers(noise.size) :][: noise.size]
        lit = mean + counts.ravel() + noise * normal
        when[lit > peak] = frame
        np.maximum(peak, lit, out=peak)
    for_each_frame = list(moving_light(scene, camera, true_s, BLOCK_FRAMES))
    if for_each_frame:
        _add_lights(peak, when, mean, variance, noise, for_each_frame, rng)
    planes = _digitised(peak), when, *_mean_and_deviation(mean, variance, noise, rms_deviation)
    top, top_frame, average, spread = (plane.reshape(shape) for plane in planes)
    name = FFName(camera.code, start_s)
    return FourFrames(name, top, top_frame, average, spread, camera.sensor.fps)


def _mean_and_deviation(
    mean: Array, variance: Array, noise: Array, as_rms: bool
) -> tuple[Array, Array]:
    """Works in place, because making arrays of this size takes longer than the sums."""
    mean += _TRIMMED_MEAN * noise
    average = np.clip(mean, 0, 255, out=mean).astype(np.uint8)
    variance[average == 255] = 0
    variance += _ROUNDING_VARIANCE
    if as_rms:
        mean *= mean - average
        variance += mean
    np.sqrt(variance, out=variance)
    return average, np.clip(variance, 1, 255, out=variance).astype(np.uint8)


def _backdrop(scene: Scene, camera: SimulatedCamera, true_s: float) -> Backdrop:
    middles = np.arange(0, BLOCK_FRAMES, _STEP_FRAMES) + (_STEP_FRAMES - 1) / 2
    return Backdrop(scene, camera, true_s + middles / camera.sensor.fps)


def _digitised(counts: Array) -> Array:
    return np.asarray(np.clip(counts + 0.5, 0, 255).astype(np.uint8))


def _twinkling(counts: Array, rng: np.random.Generator) -> Array:
    """With the photon noise of the light itself."""
    return np.asarray(counts + 0.3 * np.sqrt(counts) * rng.standard_normal(len(counts), np.float32))


@lru_cache(maxsize=2)
def _noise_bank(height: int, width: int) -> Array:
    """Two frames of noise. A frame takes its own from a random place in them."""
    return grain(earth.generator("noise"), 2 * height, width).ravel()


@lru_cache(maxsize=2)
def _peak_bank(height: int, width: int) -> tuple[Array, Array]:
    """The same for the largest noise within a step, and its frame in the step."""
    bank, rng = _noise_bank(height, width), earth.generator("peaks")
    peaks, offsets = bank.copy(), np.zeros(bank.size, np.uint8)
    for offset in range(1, _STEP_FRAMES):
        other = np.roll(bank, rng.integers(bank.size))
        offsets[other > peaks] = offset
        np.maximum(peaks, other, out=peaks)
    return peaks, offsets


@compiled
def _expose(image: Array, level: Array, noise: Array, normal: Array) -> None:
    half, black, white = np.float32(0.5), np.float32(0), np.float32(255)
    for i in range(len(image)):
        image[i] = np.int32(min(max(level[i] + noise[i] * normal[i] + half, black), white))


@compiled
def _add_step(
    peak: Array,
    when: Array,
    mean: Array,
    square: Array,
    level: Array,
    noise: Array,
    peaks: Array,
    offsets: Array,
    step: int,
) -> None:
    weight = np.float32(_STEP_FRAMES / BLOCK_FRAMES)
    for i in range(len(peak)):
        value, best = level[i] + noise[i] * peaks[i], peak[i]
        frame, earlier = np.uint8(step * _STEP_FRAMES + offsets[i]), when[i]
        when[i] = frame if value > best else earlier
        peak[i] = max(value, best)
        mean[i] += weight * level[i]
        square[i] += weight * level[i] * level[i]


def _add_lights(
    peak: Array,
    when: Array,
    mean: Array,
    variance: Array,
    noise: Array,
    lights: list[tuple[int, Array, Array]],
    rng: np.random.Generator,
) -> None:
    """A pixel's brightest frame may be its peak; all but its four brightest raise its mean."""
    frame = np.concatenate([np.full(len(pixels), number) for number, pixels, _ in lights])
    pixel, counts = (np.concatenate([each[part] for each in lights]) for part in (1, 2))
    bright = np.flatnonzero(counts > 0.2)
    frame, pixel, counts = frame[bright], pixel[bright], counts[bright]
    value = mean[pixel] + _twinkling(counts, rng) + noise[pixel] * rng.normal(size=len(pixel))
    # Frames that saturate a pixel tie, and one of them is chosen at random.
    value = np.minimum(value, 255 + 0.4 * rng.random(len(value)))
    order = np.argsort(pixel * 1024.0 - value)
    frame, pixel, value, counts = frame[order], pixel[order], value[order], counts[order]
    starts = np.flatnonzero(np.diff(pixel, prepend=-1))
    rank = np.arange(len(pixel)) - np.repeat(starts, np.diff(starts, append=len(pixel)))
    wins = starts[value[starts] > peak[pixel[starts]]]
    peak[pixel[wins]], when[pixel[wins]] = value[wins], frame[wins]
    kept = np.minimum(counts, np.maximum(255 - mean[pixel], 0)) * (rank >= _DROPPED)
    rise = np.add.reduceat(kept, starts) / _KEPT
    mean[pixel[starts]] += rise
    variance[pixel[starts]] += np.add.reduceat(kept**2, starts) / _KEPT - rise**2
