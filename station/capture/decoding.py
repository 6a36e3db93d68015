"""From compressed video to grey images."""

from collections.abc import Iterator
from typing import TypeAlias

import av
from av.video.reformatter import VideoReformatter

from schemas.settings.station import CameraSettings
from sky.vectors import Array

Packet: TypeAlias = "av.Packet[av.VideoStream]"


class Decoder:
    """Goes on past damage, and counts it in `damaged`."""

    def __init__(self, stream: av.VideoStream) -> None:
        self._codec, self._tick_s = stream.codec_context, float(stream.time_base or 0)
        self._codec.thread_count = 1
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
            grey = self._reformatter.reformat(frame, format="gray", threads=1).to_ndarray()
            yield grey, self.time_s(frame.pts)

    def time_s(self, ticks: int | None) -> float | None:
        return None if ticks is None else ticks * self._tick_s


def check_size(image: Array, camera: CameraSettings) -> None:
    height, width = image.shape
    if (width, height) != (camera.width_px, camera.height_px):
        raise ValueError(
            f"its frames are {width} x {height}, and the camera's are {camera.width_px} x "
            f"{camera.height_px}; correct width_px and height_px in the station's settings"
        )
