"""`meteornet station capture`, in a process of its own, with a real RTSP server."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from archive.store import Archive
from schemas.formats.names import FFName
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import StationSettings
from tests import footage, rtsp
from tests.commands import meteornet
from tests.rtsp import PASSWORD, address, wait_until
from tests.stations import column

# A fast camera fills its blocks sooner.
CAMERA = replace(footage.CAMERA, fps=100)


def make_station(folder, source):
    with Archive.create(folder, StationSettings(CAMERA, CaptureSettings(source, stall_s=10))):
        return folder


def stored(folder):
    with Archive(folder) as archive:
        return list(archive.blocks())


def latest_start_s(folder):
    return FFName.parse(max(folder.glob("images/*/FF_*.fits")).name).start_s


@contextmanager
def capturing(folder, log):
    """Gives a `wait_until` that does not wait for a command that has died."""
    command = [sys.executable, "-m", "meteornet", "station", "capture", "--now", folder]
    with log.open("w") as out, subprocess.Popen(command, stdout=out, stderr=out) as process:
        try:
            yield lambda condition: wait_until(lambda: process.poll() is not None or condition())
        finally:
            process.send_signal(signal.SIGTERM)
            status = process.wait(120)
            assert status == 0, log.read_text()


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    """The station's folder, the command's output, and when the camera was switched on again."""
    if not rtsp.available():
        pytest.skip("GStreamer's RTSP server is not installed: make test installs it")
    scratch = tmp_path_factory.mktemp("live")
    frames = [footage.sky(n, footage.meteor(n, 100, 130, 3)) for n in range(256)]
    frames += [footage.sky(n) for n in range(37)] * 23
    video = footage.write_video(scratch / "sky.mkv", frames, np.arange(len(frames)) / CAMERA.fps)
    log = scratch / "log.txt"
    with rtsp.Server(video) as server:
        folder = make_station(scratch / "my caméra", address(server.port))
        with capturing(folder, log) as wait:
            wait(lambda: column(folder, "SELECT id FROM blocks"))
            server.kill()
            wait(lambda: "refused" in log.read_text())
            restarted_s = time.time()
            server.start()
            wait(lambda: latest_start_s(folder) > restarted_s - 0.5)
    return folder, log.read_text(), restarted_s


def test_every_block_is_measured_by_the_time_the_command_ends(night):
    folder, log, _ = night
    files = footage.blocks_in(folder)
    assert [block.id for block in stored(folder)] == [ff.name.block_id for ff in files]
    assert all(block.star_count > 10 for block in stored(folder) if block.frames == 256)
    frames = sum(ff.frames - ff.dropped_frames for ff in files)
    assert f"Captured {frames} frames; 0 were dropped." in log
    assert "The camera is back." in log and "Measuring" not in log and "Traceback" not in log


def test_the_meteor_is_found_before_and_after_the_camera_restarts(night):
    folder, _, restarted_s = night
    found = [(block, each) for block in stored(folder) for each in block.detections]
    assert {block.start_s > restarted_s - 0.5 for block, _ in found} == {False, True}
    for _, detection in found:
        x_px, y_px = detection.points.x_px, detection.points.y_px
        assert np.ptp(x_px) == pytest.approx(90, abs=7)
        assert y_px == pytest.approx(40 + (x_px - 30) / 4, abs=1)


def test_the_password_is_only_in_the_settings(night, tmp_path):
    folder, log, _ = night
    for format in "ftpdetectinfo", "calstars", "night":
        options = folder, "--format", format, "--out", tmp_path / format
        log += meteornet("station", "export", *options).output
    files = [path for top in (folder, tmp_path) for path in top.rglob("*") if path.is_file()]
    assert {"station.db", ".config"} < {path.name for path in files}
    assert [p.name for p in files if PASSWORD.encode() in p.read_bytes()] == ["station.toml"]
    assert PASSWORD not in log


@pytest.mark.parametrize(
    "line",
    [
        f'source = "admin:{PASSWORD}@127.0.0.1"',
        f'source = "{address(1)}',
        f"source = {address(1)}",
        f'source = ["{address(1)}"]',
        f'sorce = "{address(1)}"',
    ],
)
def test_a_mistyped_setting_is_refused_without_its_password(tmp_path, line):
    settings = make_station(tmp_path, "") / "station.toml"
    settings.write_text(settings.read_text().replace('# source = ""', line))
    said = meteornet("station", "capture", tmp_path, status=1).output
    assert "station.toml" in said and PASSWORD not in said


def test_a_mistyped_option_is_refused_without_its_password(tmp_path):
    options = make_station(tmp_path, ""), "--source", f"admin:{PASSWORD}@127.0.0.1"
    said = meteornet("station", "capture", *options, status=1).output
    assert "--source" in said and "rtsp://" in said and PASSWORD not in said
