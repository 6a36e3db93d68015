"""Capture at 1280 x 720: the cost of each step for a block of 256 frames, and the memory."""

import os
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import av
import numpy as np

from benchmarks.measure import Figure, cpu_seconds, real_data
from schemas.formats.names import FFName
from schemas.records import BLOCK_FRAMES
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import CameraSettings
from sky.vectors import Array
from station.capture.compression import Compressor
from station.capture.decoding import Decoder
from station.capture.fireballs import FireballDetector
from station.capture.recorder import Recorder

CAMERA = CameraSettings("XX0001", 45, 15, 200)
MEMORY_BLOCKS = int(os.environ.get("METEORNET_BLOCKS", "100"))


def figures() -> Iterator[Figure]:
    images = _noisy_sky()
    compressor, detector = Compressor(1280, 720), FireballDetector(1280, 720, CaptureSettings())

    def compress() -> None:
        for frame in range(BLOCK_FRAMES):
            compressor.add(images[frame % len(images)])
        compressor.finish(FFName(CAMERA.code, 1.7e9), CAMERA.fps)

    def watch() -> None:
        for frame in range(BLOCK_FRAMES):
            detector.add(images[frame % len(images)], frame)

    yield Figure("compression, per block", cpu_seconds(compress, 9), "s", 0.06)
    yield Figure("the fireball detector, per block", cpu_seconds(watch, 9), "s")
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        memory_mb = fresh.submit(_recorder_memory_mb).result()
    yield Figure(f"recorder's memory, most in {MEMORY_BLOCKS} blocks", max(memory_mb), "MB", 250)
    early, late = np.array_split(memory_mb[5:], 2)
    yield Figure("its growth from the first half to the second", late.max() - early.max(), "MB", 5)
    (video,) = real_data("video").glob("*.mp4")
    per_frame_s = cpu_seconds(lambda: _decode(video)) / _decode(video)
    yield Figure("decoding real H.264, per block", BLOCK_FRAMES * per_frame_s, "s")


def _noisy_sky() -> Array:
    return np.random.default_rng(0).integers(35, 45, (4, 720, 1280), dtype=np.uint8)


def _decode(path: Path) -> int:
    with av.open(str(path)) as video:
        decoder = Decoder(video.streams.video[0])
        return sum(1 for packet in video.demux(video=0) for _ in decoder.decode(packet))


def _recorder_memory_mb() -> list[float]:
    """The resident size after each block. Every block has a fireball in it."""
    images, memory_mb = _noisy_sky(), []

    def measure(path: Path) -> None:
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        memory_mb.append(pages * os.sysconf("SC_PAGE_SIZE") / 1e6)
        for each in path.parent.iterdir():
            each.unlink()

    with (
        tempfile.TemporaryDirectory() as scratch,
        Recorder(Path(scratch), CAMERA, CaptureSettings(), measure) as recorder,
    ):
        for frame in range(MEMORY_BLOCKS * BLOCK_FRAMES):
            image, x = images[frame % len(images)], 20 * (frame % BLOCK_FRAMES - 100)
            if 0 <= x < 1000:
                image = image.copy()
                image[300:320, x : x + 20] = 255
            recorder.add(image, 1.7e9 + frame / CAMERA.fps)
    return memory_mb
