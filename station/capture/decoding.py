"""From compressed video to grey images."""

from collections.abc import Iterator
from typing import TypeAlias

import av
import numpy as np
from av.video.reformatter import ColorRange, VideoReformatter

from schemas.limits import MOST_PIXELS
from schemas.settings.station import CameraSettings
from sky.compiled import compiled
from sky.vectors import Array

_GAIN, _OFFSET = np.float32(255 / 219), np.float32(0.5 - 16 * 255 / 219)
Packet: TypeAlias = "av.Packet[av.VideoStream]"
DECODING_LIMITS = {"max_pixels": str(MOST_PIXELS)}
"""Options for FFmpeg, which decodes some frames already while it opens a video."""


class Decoder:
    """Goes on past damage, and counts it in `damaged`."""

    def __init__(self, stream: av.VideoStream) -> None:
        self._codec, self._tick_s = stream.codec_context, float(stream.time_base or 0)
        self._codec.thread_count, self._codec.options = 1, dict(DECODING_LIMITS)
        self._reformatter = VideoReformatter()
        self.damaged = 0

    def decode(self, packet: Packet) -> Iterator[tuple[Array, float | None]]:
        """Each image that this packet completes, and its time in the stream if it has one.

        An image is the luma alone, stretched from video's 16-235 to 0-255 as it is in RMS.
        """
        try:
            frames = self._codec.decode(packet)
        except av.FFmpegError:
            self.damaged += 1
            return
        for frame in frames:
            self.damaged += frame.is_corrupt
            yield self._grey(frame), self.time_s(frame.pts)

    def _grey(self, frame: av.VideoFrame) -> Array:
        if frame.format.name != "yuv420p" or frame.color_range == ColorRange.JPEG:
            return self._reformatter.reformat(frame, format="gray", threads=1).to_ndarray()
        luma = np.frombuffer(memoryview(frame.planes[0]), np.uint8).reshape(frame.height, -1)
        grey = np.empty((frame.height, frame.width), np.uint8)
        _stretch(luma, grey)
        return grey

    def time_s(self, ticks: int | None) -> float | None:
        return None if ticks is None else ticks * self._tick_s


@compiled
def _stretch(luma: Array, grey: Array) -> None:
    """What FFmpeg does for the usual kind of frame, but faster."""
    for y in range(grey.shape[0]):
        for x in range(grey.shape[1]):
            level = np.float32(luma[y, x]) * _GAIN + _OFFSET
            grey[y, x] = np.uint8(min(max(level, np.float32(0)), np.float32(255)))


def check_size(image: Array, camera: CameraSettings) -> None:
    height, width = image.shape
    if (width, height) != (camera.width_px, camera.height_px):
        raise ValueError(
            f"its frames are {width} x {height}, and the camera's are {camera.width_px} x "
            f"{camera.height_px}; correct width_px and height_px in the station's settings"
        )
