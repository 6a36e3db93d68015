"""A network's detections without its images: calibrated points with a detector's errors."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.signal import lfilter

from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.clouds import CLEAR, Clouds
from meteornet.simulator.meteors import Meteor
from meteornet.simulator.sightings import MeteorIndex, Sightings, false_sightings
from meteornet.simulator.spots import psf_sigma_px
from schemas.records import BLOCK_FRAMES, Block, Calibration, Detection, Points
from sky.photometry import extinction_mag, instrumental_mag, vignetting_mag
from sky.plate import field_size_deg
from sky.vectors import Array, angles_deg, normalise

_FEWEST_POINTS = 4
_SPEED_DEG_S = 2.0, 51.0
_LEAST_PEAK_SIGMAS = 7.0
_LEAST_STAR_SIGMAS = 7.0
# The whole sky has 4,800 stars to magnitude 6, and three times as many with each magnitude.
_STARS_DEG2, _STAR_SLOPE = 4800 / 41_253, 0.48


@dataclass(frozen=True)
class Errors:
    """Standard deviations, sized after a real night's residuals (see docs/trajectories.md).

    A point scatters by `floor_px` and by `faint_px` over its peak's SNR, and more when saturated.
    Along the track it jitters by `jitter_steps` of a frame's motion, and wanders by `along_px` and
    `along_steps`, keeping the share `persistence` from one frame to the next. `quality` is the
    spread of the logarithm of all these from track to track. At a track's first and last points, a
    centroid leans to its streak's brighter end by these shares of what the light would give.

    Pointing errors are about each axis. `false_share` is that of all detections.
    """

    floor_px: float = 0.13
    faint_px: float = 1.8
    saturated_px: float = 0.05
    jitter_steps: float = 0.045
    along_px: float = 0.12
    along_steps: float = 0.005
    persistence: float = 0.9
    quality: float = 0.25
    first_lean: float = 0.5
    last_lean: float = 0.75
    camera_pointing_px: float = 0.25
    block_pointing_px: float = 0.25
    block_clock_s: float = 0.005
    point_mag: float = 0.1
    block_mag: float = 0.1
    false_share: float = 0.0


NO_ERRORS = Errors(*[0.0] * len(fields(Errors)))


@dataclass(frozen=True)
class CameraNight:
    """`origins` gives, by detection id, the index of its meteor, or None for a false one."""

    camera: SimulatedCamera
    blocks: list[Block]
    origins: dict[str, int | None]


def detect(
    meteors: Sequence[Meteor],
    cameras: Iterable[SimulatedCamera],
    start_s: float,
    duration_s: float,
    *,
    clouds: Clouds = CLEAR,
    errors: Errors = Errors(),
    empty_blocks: bool = False,
    seed: int = 0,
) -> Iterator[CameraNight]:
    """Each camera's blocks over a span of true time; with `empty_blocks`, every one of them.

    A block's points carry its pointing error. Its plate is the true one of the nearest hour.
    """
    index = MeteorIndex(meteors)
    for camera in cameras:
        rng, fps = earth.generator("detect", camera.code, start_s, seed), camera.sensor.fps
        first_frame_s = start_s - rng.uniform(0, BLOCK_FRAMES / fps)
        count = math.ceil((start_s + duration_s - first_frame_s) * fps / BLOCK_FRAMES)
        starts_s = first_frame_s + np.arange(count) * BLOCK_FRAMES / fps
        real = _detected(camera, index.sightings(camera, clouds, first_frame_s), count, rng)
        wanted = (len(_piece_edges(real)) - 1) * errors.false_share / (1 - errors.false_share)
        false = false_sightings(camera, rng.poisson(wanted), count * BLOCK_FRAMES, rng)
        both = np.concatenate([real.rows(), _detected(camera, false, count, rng).rows()])
        seen = Sightings.from_rows(both)
        points = _measured(camera, seen, starts_s, errors, rng)
        stamps_s = starts_s + camera.clock_s + rng.normal(0, errors.block_clock_s, count)
        numbers = np.arange(count) if empty_blocks else np.unique(_block_of(seen))
        blocks = _bare_blocks(camera, clouds, numbers, stamps_s[numbers])
        yield _night(camera, blocks, seen, points)


def _block_of(seen: Sightings) -> Array:
    return np.asarray(seen.frame // BLOCK_FRAMES, int)


def _piece_edges(seen: Sightings) -> Array:
    """Where each object's points within one block begin, and where the last end."""
    changes = (np.diff(seen.origin) != 0) | (np.diff(_block_of(seen)) != 0)
    return np.unique([0, *(np.flatnonzero(changes) + 1), len(seen)])


def _spread_px2(camera: SimulatedCamera, seen: Sightings) -> Array:
    """A frame's counts over those of its brightest pixel."""
    width_px = math.sqrt(2 * math.pi) * psf_sigma_px(camera, seen.x_px, seen.y_px)
    return np.asarray(width_px * np.hypot(width_px, np.hypot(seen.step_x_px, seen.step_y_px)))


def _detected(
    camera: SimulatedCamera, seen: Sightings, blocks: int, rng: np.random.Generator
) -> Sightings:
    """The points that stand out, in pieces that are long enough."""
    sensor = camera.sensor
    sigmas = seen.intensity / _spread_px2(camera, seen) / sensor.noise + rng.normal(size=len(seen))
    speed_deg_s = np.hypot(seen.step_x_px, seen.step_y_px) * sensor.fps / camera.optics.scale_px_deg
    seen = seen[
        (sigmas > _LEAST_PEAK_SIGMAS)
        & (np.clip(speed_deg_s, *_SPEED_DEG_S) == speed_deg_s)
        & (np.clip(_block_of(seen), 0, blocks - 1) == _block_of(seen))
        & camera.holds(seen.x_px, seen.y_px)
    ]
    lengths = np.diff(_piece_edges(seen))
    return seen[np.repeat(lengths >= _FEWEST_POINTS, lengths)]


def _measured(
    camera: SimulatedCamera,
    seen: Sightings,
    starts_s: Array,
    errors: Errors,
    rng: np.random.Generator,
) -> Points:
    sensor, plate, block = camera.sensor, camera.optics, _block_of(seen)
    spread_px2 = _spread_px2(camera, seen)
    snr = seen.intensity / spread_px2 / sensor.noise
    overflow = np.log(np.maximum(snr * sensor.noise / (255 - sensor.sky_level), 1))
    x_px, y_px = _centroids(seen, snr, overflow, errors, rng)
    # What is left of a Gaussian whose top is cut off.
    intensity = seen.intensity * (1 + overflow) * np.exp(-overflow)
    intensity = intensity * 10 ** (0.4 * rng.normal(0, errors.point_mag * np.hypot(1, 10 / snr)))

    standing_px = earth.generator("bias", camera.code, camera.seed).normal(size=3)
    error_px = rng.normal(0, errors.block_pointing_px, (len(starts_s), 3))
    error_px += errors.camera_pointing_px * standing_px
    unix_s = starts_s[0] + seen.frame / sensor.fps
    error_rad = np.radians(error_px[block] / plate.scale_px_deg)
    directions = camera.directions(x_px, y_px, error_rad - camera.drift_rad(unix_s))
    # A plate gives the catalogue place of the star behind the meteor.
    catalogue = normalise(earth.to_j2000(directions, unix_s) - earth.aberration(unix_s))
    zero_mag = rng.normal(plate.photometry.zero_point_mag, errors.block_mag, len(starts_s))
    loss_mag = vignetting_mag(plate, x_px, y_px) + extinction_mag(plate, directions @ camera.up)
    mag = instrumental_mag(intensity) + zero_mag[block] - loss_mag
    background = np.full(len(seen), sensor.sky_level)
    place = seen.frame % BLOCK_FRAMES, x_px, y_px, *angles_deg(catalogue)
    return Points(*place, intensity, mag, background, snr, np.ceil(spread_px2 * overflow))


def _centroids(
    seen: Sightings, snr: Array, overflow: Array, errors: Errors, rng: np.random.Generator
) -> tuple[Array, Array]:
    pieces = np.diff(_piece_edges(seen))
    quality = np.repeat(rng.lognormal(0, errors.quality, len(pieces)), pieces)
    x, y, jitter, push = rng.normal(size=(4, len(seen))) * quality
    scatter_px = np.hypot(errors.floor_px + errors.saturated_px * overflow, errors.faint_px / snr)
    kept = errors.persistence
    wander = lfilter([math.sqrt(1 - kept**2)], [1, -kept], push) if len(push) else push
    steps = wander * (
        errors.along_steps + errors.along_px / np.hypot(seen.step_x_px, seen.step_y_px)
    )
    # The centre of light of an exponential, to within 2% of the streak.
    lean = seen.growth / np.hypot(12, 2.2 * seen.growth)
    first, last = (
        np.diff(seen.origin, prepend=np.inf) != 0,
        np.diff(seen.origin, append=np.inf) != 0,
    )
    lean *= np.select([first, last], [errors.first_lean, errors.last_lean])
    steps = steps + errors.jitter_steps * jitter + lean
    return (
        seen.x_px + scatter_px * x + steps * seen.step_x_px,
        seen.y_px + scatter_px * y + steps * seen.step_y_px,
    )


def _bare_blocks(
    camera: SimulatedCamera, clouds: Clouds, numbers: Array, stamps_s: Array
) -> dict[int, Block]:
    """By number, with no detections yet."""
    calibration = cache(lambda hour: Calibration(camera.plate(3600.0 * hour)))
    counts, limits_mag = _stars_seen(camera, clouds, stamps_s - camera.clock_s)
    columns = (each.tolist() for each in (numbers, stamps_s.round(3), counts, limits_mag))
    return {
        number: Block(
            *(camera.code, stamp_s, camera.sensor.fps),
            first_frame=number * BLOCK_FRAMES,
            star_count=count,
            limiting_mag=limit_mag,
            calibration=calibration(round(stamp_s / 3600)),
        )
        for number, stamp_s, count, limit_mag in zip(*columns, strict=True)
    }


def _stars_seen(camera: SimulatedCamera, clouds: Clouds, unix_s: Array) -> tuple[Array, Array]:
    """How many stars an average sky would show, and the magnitude down to which it has so many."""
    sensor = camera.sensor
    grid = (np.arange(8) + 0.5) / 8
    directions = camera.directions(grid * sensor.width_px, grid[:, None] * sensor.height_px)
    directions = directions.reshape(-1, 3)
    least = _LEAST_STAR_SIGMAS * sensor.noise * 2 * math.pi * sensor.psf_sigma_px**2
    clear = clouds.transmission(camera, directions, unix_s[:, None])
    reach = camera.see(directions, 6.0, 0.0).intensity / least * clear
    richness = np.mean(reach ** (2.5 * _STAR_SLOPE), axis=1) + 1e-6
    counts = math.prod(field_size_deg(camera.optics)) * _STARS_DEG2 * richness
    return counts.astype(int), np.round(6 + np.log10(richness) / _STAR_SLOPE, 2)


def _night(
    camera: SimulatedCamera, blocks: dict[int, Block], seen: Sightings, points: Points
) -> CameraNight:
    origins, numbers = dict[str, int | None](), _block_of(seen)
    for first, last in pairwise(_piece_edges(seen).tolist()):
        block, origin = blocks[numbers[first]], int(seen.origin[first])
        detection = Detection(len(block.detections) + 1, points[first:last])
        blocks[numbers[first]] = replace(block, detections=(*block.detections, detection))
        origins[block.detection_id(detection)] = origin if origin >= 0 else None
    return CameraNight(camera, list(blocks.values()), origins)
