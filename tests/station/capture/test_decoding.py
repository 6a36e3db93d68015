import av
import numpy as np
import pytest

from station.capture.decoding import Decoder


@pytest.mark.parametrize("pixels", ["yuv420p", "yuvj420p", "yuv422p", "yuv420p10le"])
def test_every_kind_of_frame_gives_the_grey_that_ffmpeg_gives(tmp_path, pixels):
    ramp = np.arange(256, dtype=np.uint8).repeat(70).reshape(256, 70)
    with av.open(str(tmp_path / "ramp.mkv"), "w") as video:
        stream = video.add_stream("libx264", 25, {"qp": "0"}, width=70, height=256, pix_fmt=pixels)
        video.mux(stream.encode(av.VideoFrame.from_ndarray(ramp, "gray")) + stream.encode())
    with av.open(str(tmp_path / "ramp.mkv")) as video:
        # PyAV keeps this converter for good, and its threads would hang a later fork.
        expected = next(video.decode(video=0)).to_ndarray(format="gray", threads=1)
    with av.open(str(tmp_path / "ramp.mkv")) as video:
        decoder = Decoder(video.streams.video[0])
        ((image, _),) = (each for packet in video.demux() for each in decoder.decode(packet))
    assert (image.min(), image.max()) == (0, 255)
    assert abs(image.astype(int) - expected).max() <= 1
