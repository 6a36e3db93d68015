"""Meteor detection: against RMS, on injected meteors, on skies with none, and its cost."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, cpu_seconds, real_data
from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.images import quick_ff
from meteornet.simulator.nuisances import NUISANCES, Streak, nuisance_scene
from meteornet.simulator.scene import Scene
from meteornet.simulator.spots import moving_light
from schemas.formats.ff import FourFrames, read_ff
from schemas.formats.ftpdetectinfo import read_ftpdetectinfo
from schemas.formats.mask import read_mask
from schemas.formats.names import FFName
from schemas.records import Block, Points
from schemas.settings.detection import DetectionSettings
from schemas.settings.stars import StarSettings
from schemas.settings.station import CameraSettings
from sky.geodesy import Site
from sky.vectors import Array
from station.detection.crossing import join_across, settled
from station.detection.detect import Search, detect
from station.detection.motion import Motion, places_of
from station.stars.extract import find_stars
from station.view import View

CAMERA = SimulatedCamera("XX0001", Site(51.0, -1.0, 100.0))
START_S = 1_676_764_800.0
SCALE_PX_DEG = 15.65
SETTINGS = DetectionSettings()
_ZERO_POINT_MAG = 10.65


def view_of(ff: FourFrames, mask: Array | None = None) -> View:
    return View(CameraSettings("XX0001", 51.0, -1.0, 100.0, *ff.size), mask)


def search(
    ff: FourFrames, view: View | None = None, scale_px_deg: float | None = SCALE_PX_DEG
) -> Search:
    return detect(ff, view or view_of(ff), SETTINGS, scale_px_deg, 100)


def meteors(found: Search | Block) -> list[Points]:
    return [each.points for each in found.detections if not each.rejection]


def real_blocks(folder: Path) -> Iterator[tuple[FourFrames, View, Points]]:
    """Each FF of RMS's nights, with the night's mask, and the meteor that RMS found in it."""
    for night in sorted(folder.iterdir()):
        listed = read_ftpdetectinfo(night / f"FTPdetectinfo_{night.name}.txt").blocks
        for ff in map(read_ff, sorted(night.glob("FF_*.fits"))):
            block = min(listed, key=lambda block: abs(block.start_s - ff.name.start_s))
            view = view_of(ff, read_mask(night / "mask.bmp", ff.size))
            yield ff, view, block.detections[0].points


def against_rms(folder: Path) -> Iterator[Figure]:
    shares, apart_px, apart_mag, further = [], [], [], 0
    for ff, view, theirs in real_blocks(folder):
        for ours in meteors(search(ff, view)):
            distances_px = abs(places_of(ours)[:, None] - places_of(theirs))
            m, n = np.nonzero((abs(ours.frame[:, None] - theirs.frame) < 0.5) & (distances_px < 5))
            if len(m) < 3:
                further += 1
                continue
            shares.append(len(ours) / len(theirs))
            apart_px += list(distances_px[m, n])
            apart_mag += list(abs(2.5 * np.log10(ours.intensity[m] / theirs.intensity[n])))
    yield Figure("RMS's meteors found", len(shares), "", 11, at_least=True)
    yield Figure("points, against RMS's", float(np.median(shares)), "times", 0.9, at_least=True)
    yield Figure("centroid difference from RMS", float(np.median(apart_px)), "px", 0.6)
    yield Figure("magnitude difference from RMS", float(np.median(apart_mag)), "mag", 0.4)
    yield Figure("further detections", further / len(shares), "per meteor", 0.5)


def with_streak(ff: FourFrames, streak: Streak, rng: np.random.Generator) -> FourFrames:
    """Add a light to a real block, whose start is time 0, with noise like the block's own."""
    peak, when = ff.max_pixel.copy(), ff.max_frame.copy()
    # The largest of 256 normal values lies 2.8 deviations above their mean.
    noise = np.median(peak[::8, ::8] - ff.ave_pixel[::8, ::8]) / 2.8
    for frame, pixels, counts in moving_light(Scene((streak,)), CAMERA, 0.0, ff.frames):
        values = ff.ave_pixel.take(pixels) + 0.5 + rng.normal(counts, noise + 0.3 * np.sqrt(counts))
        values = np.clip(values.round(), 0, 255)
        wins = values + rng.uniform(-0.5, 0.5, len(values)) > peak.take(pixels)
        peak.put(pixels[wins], values[wins])
        when.put(pixels[wins], frame)
    return replace(ff, max_pixel=peak, max_frame=when)


@dataclass(frozen=True)
class Recovery:
    """Measured minus true: places as ahead + i aside, and the speed as a share of the true one."""

    errors_px: Array
    speed_error: float


def recoveries(
    blocks: list[tuple[FourFrames, View, Points]], intensity: float, count: int
) -> list[Recovery]:
    """Those that are found, of steady meteors of 3 to 30 deg/s that last 6 to 15 frames."""
    rng, found = np.random.default_rng(round(intensity)), []
    for trial in range(count):
        ff, view, _ = blocks[trial % len(blocks)]
        begin_s, duration_s = rng.uniform(0.2, 9), rng.uniform(0.24, 0.6)
        speed_px_s, heading = 3 * 10 ** rng.random() * SCALE_PX_DEG, 1j ** rng.uniform(0, 4)
        middle = complex(rng.uniform(160, 1100), rng.uniform(150, 560))
        begin = middle - heading * speed_px_s * duration_s / 2
        path = begin.real, begin.imag, np.angle(heading, deg=True), speed_px_s
        streak = Streak(begin_s, begin_s + duration_s, *path, intensity)
        for points in meteors(search(with_streak(ff, streak, rng), view)):
            true = Motion(begin_s * 25, begin, heading * speed_px_s / 25)
            errors_px = true.offsets(points.frame, places_of(points))
            if np.median(abs(errors_px)) < 5:
                found.append(Recovery(errors_px, Motion.of(points).speed_px / true.speed_px - 1))
                break
    return found


def _injected(blocks: list[tuple[FourFrames, View, Points]], count: int = 110) -> Iterator[Figure]:
    for mag in (6.0, 5.5, 5.0, 4.5, 4.0, 3.5, 3.0, 2.0, 0.0):
        found = recoveries(blocks, 10 ** (0.4 * (_ZERO_POINT_MAG - mag)), count)
        name, target = f"injected at magnitude {mag:+.1f}", 95 if mag <= 3 else None
        yield Figure(f"{name}, found", 100 * len(found) / count, "%", target, at_least=True)
        if found:
            errors_px = np.concatenate([each.errors_px for each in found])
            yield Figure(f"{name}, error along", float(np.median(abs(errors_px.real))), "px")
            yield Figure(f"{name}, error across", float(np.median(abs(errors_px.imag))), "px")
            bias = 100 * float(np.median([each.speed_error for each in found]))
            yield Figure(f"{name}, bias of speed", bias, "%")


def nuisance_block(seed: int, kinds: Collection[str] | None = None) -> FourFrames:
    """Half have the deviation image of RMS, and half a true one."""
    start_s = START_S + 10.24 * seed
    scene = nuisance_scene(CAMERA, start_s, seed, kinds)
    return quick_ff(scene, CAMERA, start_s, rms_deviation=seed % 2 == 0)


def as_block(ff: FourFrames, found: Search) -> Block:
    timing = ff.name.start_s, ff.fps or 25.0, ff.frames
    return Block(ff.name.station, *timing, flags=found.flags, detections=found.detections)


def night(images: Iterable[FourFrames], view: View | None = None) -> list[Block]:
    """Successive blocks as the station would store them."""
    blocks: list[Block] = []
    for ff in images:
        view = view or view_of(ff)
        blocks.append(as_block(ff, search(ff, view)))
        if len(blocks) > 1:
            blocks[-2:] = join_across(blocks[-2], blocks[-1], view, SETTINGS, SCALE_PX_DEG)
    return [settled(block) for block in blocks]


def _false_meteors(count: int = 2000, insects: int = 400) -> Iterator[Figure]:
    rng, others = np.random.default_rng(1), np.setdiff1d(NUISANCES, ["insect"])
    kinds = (others[rng.random(len(others)) < 0.3].tolist() for _ in range(count))
    blocks = night(nuisance_block(seed, some) for seed, some in enumerate(kinds, 20_000))
    false = sum(len(meteors(block)) for block in blocks)
    name = f"false meteors in {count:,} simulated blocks"
    yield Figure(name, 1000 * false / count, "per 1,000", 0.99)
    yield Figure("of those blocks, called noisy", sum("noisy" in b.flags for b in blocks), "", 0)
    passed = sum(bool(meteors(search(nuisance_block(n, ["insect"])))) for n in range(insects))
    yield Figure("simulated insects that pass for meteors", 100 * passed / insects, "%")


def hard_blocks(width: int = 1280, height: int = 720) -> dict[str, FourFrames]:
    """Blocks that are made to be slow."""
    rng, (y, x) = np.random.default_rng(0), np.indices((height, width))
    random = partial(rng.integers, 0, 256, x.shape)
    specks = (x % 8 < 2) & (y % 8 < 2)
    peaks_and_frames = {
        "white": (255, random()),
        "white in one frame": (255, 7),
        "noise": (random(), random()),
        "a sweeping wall of light": (255, x * 256 // width),
        "a lattice of specks": (20 + 200 * specks, (x // 8 + 37 * (y // 8)) % 256),
        "specks in a crowd": (20 + 200 * specks, (x // 48 + 27 * (y // 48)) % 256),
        "a swarm of meteors": (20 + 200 * (y % 18 < 3), x // 5 % 256),
        "a swarm of fireballs": (20 + 235 * (y % 90 < 8), (x // 5 + y // 90 * 32) % 256),
    }
    image: Callable[[object], Array] = partial(np.full, x.shape, dtype=np.uint8)
    name = FFName("XX0001", START_S)
    return {
        title: FourFrames(name, image(peak), image(frame), image(18), image(2), 25.0)
        for title, (peak, frame) in peaks_and_frames.items()
    }


def _cost_ms(ff: FourFrames, view: View, scale_px_deg: float | None) -> float:
    """Of finding the stars and then the meteors."""

    def work() -> Search:
        stars = find_stars(ff.ave_pixel, view, StarSettings())
        return detect(ff, view, SETTINGS, scale_px_deg, len(stars))

    return 1000 * cpu_seconds(work)


def figures() -> Iterator[Figure]:
    blocks = list(real_blocks(real_data("ff")))
    yield from against_rms(real_data("ff"))
    for name, scale in (("a real FF", SCALE_PX_DEG), ("a real FF with no plate", None)):
        costs_ms = [_cost_ms(ff, view, scale) for ff, view, _ in blocks]
        yield Figure(f"stars and meteors in {name}", float(np.median(costs_ms)), "ms", 50)
    fireballs = map(read_ff, real_data("fireballs").rglob("FF_*.fits"))
    slowest_ms = max(_cost_ms(ff, view_of(ff), None) for ff in fireballs)
    yield Figure("the slowest FF of a real fireball", slowest_ms, "ms", 1000)
    for name, ff in hard_blocks().items():
        yield Figure(f"an FF of {name}", _cost_ms(ff, view_of(ff), None), "ms", 1000)
    yield from _injected(blocks)
    yield from _false_meteors()
