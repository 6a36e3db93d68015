"""Video files, compressed as if they came from the camera."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from statistics import fmean

import av
import numpy as np
from av.container import InputContainer

from schemas.errors import FileError, blaming
from schemas.formats.names import time_in_name
from schemas.limits import MOST_PIXELS, check_image_size
from schemas.paths import AnyPath
from schemas.progress import Progress, silent
from schemas.records import BLOCK_FRAMES
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import CameraSettings
from sky.vectors import Array
from station.capture.decoding import DECODING_LIMITS, Decoder, check_size
from station.capture.recorder import Recorder


def compress_video(
    path: AnyPath,
    folder: AnyPath,
    camera: CameraSettings,
    settings: CaptureSettings,
    *,
    start_s: float | None = None,
    progress: Progress = silent,
) -> list[Path]:
    """Write a video's blocks under `folder/images`, and return the paths of the FF files.

    `start_s` is the time of the first frame, if the name does not give it. A damaged video raises
    FileError after all that could be read has been written.
    """
    path, written = Path(path), list[Path]()
    with _opened(path) as video:
        start_s = time_in_name(path, "began") if start_s is None else start_s
        try:
            with Recorder(Path(folder), camera, settings, written.append) as recorder:
                for image, elapsed_s in _frames(video, camera, progress):
                    recorder.add(image, start_s + elapsed_s)
                    if recorder.write_error:
                        break
        except ValueError as error:
            kept = f" (the {recorder.frames} frames that were read are kept)" if written else ""
            raise FileError(path, f"{error}{kept}") from error
    if recorder.write_error:
        raise recorder.write_error
    return written


def average_images(
    path: Path, camera: CameraSettings, start_s: float | None
) -> Iterator[tuple[Array, float]]:
    """The mean of each block's worth of frames, and its time."""
    with _opened(path) as video, blaming(path):
        start_s = time_in_name(path, "began") if start_s is None else start_s
        frames = _frames(video, camera, silent)
        while True:
            total, times_s = np.zeros((), np.uint32), []
            for image, elapsed_s in islice(frames, BLOCK_FRAMES):
                total = total + image
                times_s.append(elapsed_s)
            if not times_s:
                return
            yield np.rint(total / len(times_s)).astype(np.uint8), start_s + fmean(times_s)


@contextmanager
def _opened(path: Path) -> Iterator[InputContainer]:
    with blaming(path):
        if not (path.stat().st_size and path.is_file()):
            raise ValueError("it is empty, or not a file")
        try:
            video = av.open(
                str(path.absolute()), options=DECODING_LIMITS, metadata_errors="replace"
            )
        except (av.InvalidDataError, av.EOFError) as error:
            raise ValueError("it is not a video, or is cut short before its index") from error
        except av.FFmpegError as error:
            raise ValueError(f"it cannot be read: {str(error.strerror).lower()}") from error
    with video:
        if not (video.streams.video and video.streams.video[0].codec_context):
            raise FileError(path, "it holds no video of a known kind")
        codec = video.streams.video[0].codec_context
        if codec.width and codec.height:
            with blaming(path):
                check_image_size(codec.width, codec.height)
        yield video


def _frames(
    video: InputContainer, camera: CameraSettings, progress: Progress
) -> Iterator[tuple[Array, float]]:
    """Each image and its time after the first. Raises ValueError at the end if any is missing."""
    stream, fps = video.streams.video[0], camera.fps
    decoder, length_s = Decoder(stream), _length_s(video)
    total = stream.frames or round(length_s * float(stream.average_rate or fps))
    # The stream's own start holds even if its first frames are damaged.
    first_s = float((stream.start_time or 0) * (stream.time_base or 0))
    elapsed_s, done = -1 / fps, 0
    try:
        for packet in video.demux(stream):
            decoder.damaged += packet.is_corrupt
            for image, stream_s in decoder.decode(packet):
                check_size(image, camera)
                elapsed_s = elapsed_s + 1 / fps if stream_s is None else stream_s - first_s
                yield image, elapsed_s
                done += 1
                progress("Compressing video", done, max(done, total))
    except av.FFmpegError:
        decoder.damaged += 1
    if not done:
        # Some decoders forget a size that is over the limit.
        limit = "" if stream.codec_context.width else f" within {MOST_PIXELS:,} pixels"
        raise ValueError(f"it holds no frame that can be read{limit}")
    if length_s - elapsed_s > max(0.2, 3 / fps, 3 * elapsed_s / done):
        raise ValueError(f"it is cut short at {elapsed_s:.1f} of {length_s:.1f} s; copy it again")
    if decoder.damaged:
        raise ValueError("some of its frames are damaged; copy it again if there is a whole one")
    progress("Compressing video", done, done)


def _length_s(video: InputContainer) -> float:
    """How long the picture claims to last, or 0. The whole file lasts as long as its sound."""
    stream = video.streams.video[0]
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    if video.duration and len(video.streams) == 1:
        return (video.duration - (video.start_time or 0)) / av.time_base
    return 0.0
