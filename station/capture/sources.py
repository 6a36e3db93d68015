"""Cameras: RTSP streams and video devices. Their addresses hold passwords and are never shown."""

import time
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from queue import SimpleQueue
from threading import Event, Thread
from typing import TypeVar

import av
from av.container import InputContainer

from schemas.errors import MeteornetError
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import StationSettings
from sky.vectors import Array
from station.capture.decoding import DECODING_LIMITS, Decoder, Packet
from station.capture.timing import Shot

_OPENING_S = 5.0
_MOST_PACKETS, _MOST_IMAGES = 1500, 64
_MOST_UNREADABLE = 750
_Item = TypeVar("_Item")


class CameraError(MeteornetError):
    """The camera gives no video just now."""


def camera_shots(settings: StationSettings) -> Generator[Shot]:
    """Connect, and give shots until closed, or until the camera fails with a CameraError."""
    is_device = settings.capture.source.startswith("/dev/")
    return _device_shots(settings) if is_device else _stream_shots(settings.capture)


def _stream_shots(settings: CaptureSettings) -> Generator[Shot]:
    with _opened(settings) as camera:
        if not (camera.streams.video and camera.streams.video[0].codec_context):
            raise CameraError("its stream holds no video of a known kind")
        stream = camera.streams.video[0]
        with closing(_as_they_arrive(camera.demux(stream), _MOST_PACKETS)) as packets:
            yield from _decoded(packets, Decoder(stream))
    raise CameraError("its stream ended")


@contextmanager
def _opened(settings: CaptureSettings) -> Iterator[InputContainer]:
    """FFmpeg's errors quote the address, so only their cause is passed on."""
    options = DECODING_LIMITS | {
        "rtsp_transport": settings.transport,
        "allowed_media_types": "video",
        "analyzeduration": "200000",
        "buffer_size": "4000000",
    }
    limits_s = _OPENING_S, settings.stall_s
    try:
        with av.open(
            settings.source, "r", options=options, timeout=limits_s, metadata_errors="replace"
        ) as camera:
            yield camera
    except av.ExitError:
        raise CameraError("it does not answer, or its stream stalled") from None
    except av.FFmpegError as error:
        raise CameraError(str(error.strerror).lower()) from None


def _decoded(packets: Iterator[tuple[Packet, float]], decoder: Decoder) -> Iterator[Shot]:
    """An image may come out of the decoder some packets after its own."""
    arrivals_s: dict[float, float] = {}
    for packet, arrival_s in packets:
        arrivals_s[decoder.time_s(packet.pts) or 0.0] = arrival_s
        for image, stream_s in decoder.decode(packet):
            if stream_s is not None:
                yield Shot(image, stream_s, arrivals_s.get(stream_s, arrival_s))
                arrivals_s = {t: s for t, s in arrivals_s.items() if 0 < t - stream_s < 1}
        if len(arrivals_s) > _MOST_UNREADABLE:
            raise CameraError("its video cannot be decoded")


def _device_shots(settings: StationSettings) -> Generator[Shot]:
    import cv2

    camera, device = settings.camera, cv2.VideoCapture(settings.capture.source, cv2.CAP_V4L2)

    def images() -> Iterator[tuple[Array, float]]:
        while (taken := device.read())[0]:
            image = taken[1] if taken[1].ndim == 2 else cv2.cvtColor(taken[1], cv2.COLOR_BGR2GRAY)
            yield image, device.get(cv2.CAP_PROP_POS_MSEC) / 1000

    try:
        if not device.isOpened():
            raise CameraError("the device is absent or busy, or you are not in the group video")
        device.set(cv2.CAP_PROP_FRAME_WIDTH, camera.width_px)
        device.set(cv2.CAP_PROP_FRAME_HEIGHT, camera.height_px)
        device.set(cv2.CAP_PROP_FPS, camera.fps)
        with closing(_as_they_arrive(images(), _MOST_IMAGES)) as arrivals:
            for (image, driver_s), arrival_s in arrivals:
                yield Shot(image, driver_s if driver_s > 0 else arrival_s, arrival_s)
    finally:
        device.release()
    raise CameraError("the device stopped giving frames")


def _as_they_arrive(items: Iterator[_Item], most_waiting: int) -> Generator[tuple[_Item, float]]:
    """Read on a thread that does nothing else, so that a busy moment delays and drops nothing."""
    arrived: SimpleQueue[tuple[_Item, float] | Exception | None] = SimpleQueue()
    unwanted = Event()

    def read() -> None:
        try:
            for item in items:
                arrived.put((item, time.monotonic()))
                if unwanted.is_set():
                    break
                if arrived.qsize() > most_waiting:
                    raise CameraError("this computer cannot keep up with it")
        except Exception as error:
            arrived.put(error)
        arrived.put(None)

    reader = Thread(target=read, name="camera reader", daemon=True)
    reader.start()
    try:
        while message := arrived.get():
            if isinstance(message, Exception):
                raise message
            yield message
    finally:
        unwanted.set()
        reader.join()
