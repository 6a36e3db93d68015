import logging
import signal
import socket
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import cv2
import numpy as np
import pytest

from schemas.settings.capture import CaptureSettings
from schemas.settings.station import StationSettings
from station.capture.session import capture_nights
from station.capture.sources import CameraError, camera_shots
from tests import footage, rtsp
from tests.rtsp import PASSWORD, address, wait_until


def settings_for(source, **capture):
    return StationSettings(footage.CAMERA, CaptureSettings(source, **capture))


@pytest.fixture
def server(tmp_path):
    if not rtsp.available():
        pytest.skip("GStreamer's RTSP server is not installed: make test installs it")
    frames = [footage.sky(n, footage.meteor(n, 22, 40)) for n in range(50)]
    frames += [frames[-1]] * 1000
    with rtsp.Server(footage.write_video(tmp_path / "sky.mkv", frames)) as server:
        yield server


def test_live_capture_outlasts_a_server_that_is_killed_and_restarted(server, tmp_path, caplog):
    caplog.set_level(logging.INFO, "meteornet")
    stop, counts = Event(), []

    def counted(settings):
        counts.append(0)
        with closing(camera_shots(settings)) as shots:
            for shot in shots:
                counts[-1] += 1
                yield shot

    settings, began_s = settings_for(address(server.port), stall_s=10), time.time()
    with ThreadPoolExecutor() as pool:
        options = {"ignore_schedule": True, "connect": counted}
        capture = pool.submit(capture_nights, tmp_path, settings, stop, **options)
        try:
            wait_until(lambda: sum(counts) >= 55)
            server.kill()
            wait_until(lambda: "refused" in caplog.text)
            restarted_s = time.time()
            server.start()
            wait_until(lambda: counts[-1] >= 55)
        finally:
            stop.set()
        capture.result()

    first, second = blocks = footage.blocks_in(tmp_path)
    assert began_s < first.name.start_s + 0.09 < restarted_s < second.name.start_s + 1 < time.time()
    assert [ff.frames - ff.dropped_frames for ff in blocks] == [n for n in counts if n]
    for ff in blocks:
        slots = [ff.max_frame[footage.meteor_place(n, 22)[::-1]] for n in range(22, 41)]
        assert set(np.diff(slots)) == {1}
    assert len(list(tmp_path.glob("images/*/FR_*"))) == 2
    assert "The camera is back" in caplog.text
    assert PASSWORD not in caplog.text


@pytest.mark.parametrize("transport", ["tcp", "udp"])
def test_a_frozen_server_is_given_up(server, transport):
    shots = camera_shots(settings_for(address(server.port), stall_s=0.5, transport=transport))
    assert next(shots).image.shape == (footage.HEIGHT, footage.WIDTH)
    server.process.send_signal(signal.SIGSTOP)
    with pytest.raises(CameraError, match=r"stalled|ended"):
        list(shots)


def test_errors_do_not_quote_the_address(server):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        wrong = {"404": address(server.port, "none"), "refused": address(deaf.getsockname()[1])}
        for cause, source in wrong.items():
            settings = settings_for(source)
            with pytest.raises(CameraError, match=cause) as caught:
                next(camera_shots(settings))
            assert PASSWORD not in "".join(traceback.format_exception(caught.value)) + repr(
                settings
            )


def test_a_device_gives_grey_images_with_its_own_times(tmp_path, monkeypatch):
    """OpenCV reads a file in the place of the device."""
    video = footage.write_video(tmp_path / "device.mkv", [footage.sky(n) for n in range(10)])
    opening = cv2.VideoCapture
    monkeypatch.setattr(cv2, "VideoCapture", lambda *_: opening(str(video)))
    shots = []
    with pytest.raises(CameraError, match="stopped"):
        shots.extend(camera_shots(settings_for("/dev/video0")))
    assert np.diff([shot.stream_s for shot in shots[1:]]) == pytest.approx([0.04] * 8)
    assert shots[3].image.mean() == pytest.approx(footage.sky(3).mean(), abs=2)
    video.unlink()
    with pytest.raises(CameraError, match="absent or busy"):
        next(camera_shots(settings_for("/dev/video0")))
