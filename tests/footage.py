"""Made-up video: a noisy sky with stars, things that move in it, and files that hold it."""

from fractions import Fraction
from functools import cache

import av
import numpy as np

from schemas.formats.ff import read_ff
from schemas.settings.station import CameraSettings

WIDTH, HEIGHT = 320, 192
CAMERA = CameraSettings("XX0001", 45, 15, 200, WIDTH, HEIGHT)
MIDNIGHT_S = 1_700_004_000.0
"""2023-11-14 23:20 UTC, which is dark at the camera."""

_Y, _X = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)


def spot(x, y, peak=200.0, sigma_px=2.0):
    across, down = (np.exp(-((d / sigma_px) ** 2) / 2) for d in (_X[0] - x, _Y[:, 0] - y))
    return peak * np.outer(down, across)


@cache
def _skies():
    random = np.random.default_rng(1)
    stars = [spot(x * WIDTH, y * HEIGHT, 150, 1.2) for x, y in random.random((20, 2))]
    twinkling = np.tensordot(random.uniform(0.7, 1, (37, 20)), stars, 1)
    return (30 + _Y / 10 + twinkling + random.normal(0, 3, twinkling.shape)).astype(np.float32)


def sky(index, light=0.0, gain=1.0):
    return ((_skies()[index * index % 37] + light) * gain).clip(0, 255).astype(np.uint8)


def meteor(index, first, last, speed_px=8.0):
    """Its light in this frame. It starts at (30, 40) and goes right and down."""
    return spot(*meteor_place(index, first, speed_px)) if first <= index <= last else 0.0


def meteor_place(index, first, speed_px=8.0):
    return round(30 + speed_px * (index - first)), round(40 + speed_px / 4 * (index - first))


def write_video(path, frames, times_s=None, **container_options):
    """H.264, at 25 frames a second unless times are given."""
    with av.open(str(path), "w", options=container_options) as video:
        options = {"preset": "ultrafast", "tune": "zerolatency", "g": "10", "crf": "23"}
        stream = video.add_stream("libx264", 25, options)
        stream.thread_count = 1
        stream.height, stream.width = frames[0].shape
        stream.codec_context.time_base = stream.time_base = Fraction(1, 25_000)
        for index, image in enumerate(frames):
            frame = av.VideoFrame.from_ndarray(image, "gray")
            frame.pts = round(25_000 * (index / 25 if times_s is None else times_s[index]))
            video.mux(stream.encode(frame))
        video.mux(stream.encode())
    return path


def blocks_in(folder):
    """In the order of their names."""
    return [read_ff(path) for path in sorted(folder.glob("images/*/FF_*.fits"))]


def lit_s(ff, x, y):
    """When a block says that this pixel was brightest."""
    return ff.name.start_s + int(ff.max_frame[y, x]) / ff.fps
