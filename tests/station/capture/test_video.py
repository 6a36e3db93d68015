import struct
import wave
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.ff import read_ff
from schemas.formats.fr import fr_name, read_fr
from schemas.formats.names import time_in_name
from schemas.settings.capture import CaptureSettings
from sky.times import to_iso
from station.capture.video import average_images, compress_video
from tests import footage
from tests.footage import CAMERA, MIDNIGHT_S, blocks_in

STEM = "XX0001_20231114_232000"
FRAMES = [footage.sky(n, footage.meteor(n, 20, 40)) for n in range(60)]


def compress(path, camera=CAMERA, **options):
    return compress_video(path, path.parent, camera, CaptureSettings(), **options)


@pytest.mark.parametrize(
    ("name", "time"),
    [
        ("CZ0003_20210307_021710_233167.mp4", "02:17:10.233167"),
        ("UK0006_20210307_021710_233_video.mkv", "02:17:10.233000"),
        ("M20210307_021710_Ondrejov_01.avi", "02:17:10.000000"),
        ("2021-03-07 02.17.10.mov", "02:17:10.000000"),
        ("cam2_2021-03-07T02-17-10.5Z.mp4", "02:17:10.500000"),
        ("2021_03_07_02_17_10_000_010001.mp4", "02:17:10.000000"),
        ("ch01_20210307021710.ts", "02:17:10.000000"),
        ("20210307T031710+0100.mp4", "02:17:10.000000"),
        ("2021-03-07_02h17m10s.mp4", "02:17:10.000000"),
    ],
)
def test_the_start_is_read_from_usual_names(name, time):
    assert to_iso(time_in_name(Path(name), "began")) == f"2021-03-07T{time}"


@pytest.mark.parametrize("name", ["meteor.mp4", "20210307.mp4", "20211307_021710.mp4"])
def test_a_name_with_no_time_needs_one_to_be_given(tmp_path, name):
    path = footage.write_video(tmp_path / name, FRAMES[:5])
    with pytest.raises(FileError, match="does not say when it began"):
        compress(path)
    assert read_ff(*compress(path, start_s=MIDNIGHT_S)).name.start_s == MIDNIGHT_S


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ts", ".h264"])
def test_every_container_gives_the_same_block_each_time(tmp_path, suffix):
    path, steps = footage.write_video(tmp_path / f"{STEM}{suffix}", FRAMES), []
    paths = compress(path, progress=lambda *step: steps.append(step[1:]))
    before = paths[0].read_bytes()
    assert compress(path) == paths
    assert paths[0].read_bytes() == before
    (ff,) = blocks_in(tmp_path)
    assert (ff.name.start_s, ff.frames, ff.fps) == (MIDNIGHT_S, 60, pytest.approx(25))
    assert ff.max_frame[footage.meteor_place(30, 20)[::-1]] == 30
    assert ff.ave_pixel.mean() == pytest.approx(FRAMES[0].mean(), abs=1.5)
    assert steps[-1] == (60, 60)


def test_frame_times_come_from_the_container(tmp_path):
    kept = np.delete(np.arange(60), [27, 28, 29])
    video = footage.write_video(tmp_path / f"{STEM}.mp4", [FRAMES[n] for n in kept], kept / 24.976)
    ff = read_ff(*compress(video))
    assert (ff.frames, ff.dropped_frames, ff.fps) == (60, 3, pytest.approx(24.976, abs=0.001))


@pytest.mark.parametrize(("suffix", "options"), [(".mp4", {"movflags": "faststart"}), (".mkv", {})])
def test_a_cut_video_is_an_error_that_keeps_what_was_read(tmp_path, suffix, options):
    path = footage.write_video(tmp_path / f"{STEM}{suffix}", FRAMES, **options)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(FileError, match=r"cut short at 1\.\d of 2\.4 s.* are kept"):
        compress(path)
    assert 20 < blocks_in(tmp_path)[0].frames < 40


def test_a_damaged_video_is_read_to_its_end(tmp_path):
    path = footage.write_video(tmp_path / f"{STEM}.mp4", FRAMES)
    data = bytearray(path.read_bytes())
    data[len(data) // 2 : len(data) * 6 // 10] = bytes(len(data) * 6 // 10 - len(data) // 2)
    path.write_bytes(data)
    with pytest.raises(FileError, match=r"damaged.* are kept"):
        compress(path)
    (ff,) = blocks_in(tmp_path)
    assert ff.frames == 60
    assert ff.dropped_frames > 0


def test_what_cannot_be_used_is_named(tmp_path):
    path = tmp_path / f"{STEM}.mp4"
    with pytest.raises(FileError, match="no such file"):
        compress(path)
    whole = footage.write_video(path, FRAMES).read_bytes()
    with pytest.raises(FileError, match="are 320 x 192, and the camera's are 640 x 192; correct"):
        compress(path, replace(CAMERA, width_px=640))
    (tmp_path / "images").touch()
    with pytest.raises(FileError, match=r"images.*not a directory"):
        compress(path)
    for content, cause in (
        (b"", "empty"),
        (b"Hello" * 99, "not a video"),
        (whole[:9999], "cut short"),
    ):
        path.write_bytes(content)
        with pytest.raises(FileError, match=f"{path.name}: .*{cause}"):
            compress(path)
    with wave.open(str(path), "w") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(800))
    with pytest.raises(FileError, match="holds no video"):
        compress(path)


def test_a_video_of_huge_frames_is_refused_by_its_header(tmp_path):
    path = footage.write_video(tmp_path / f"{STEM}.mp4", [np.zeros((8000, 8200), np.uint8)])
    with pytest.raises(FileError, match="size, 8200 x 8000, is not 1 to 64,000,000 pixels"):
        compress(path)
    path = footage.write_video(tmp_path / f"{STEM}.avi", FRAMES[:2])
    header = path.read_bytes().partition(b"movi")[0] + b"movi"
    sizes = (struct.pack("<2i", *size) for size in [FRAMES[0].shape[::-1], (9000, 9000)])
    path.write_bytes(header.replace(*sizes))
    with pytest.raises(FileError, match="within 64,000,000 pixels"):
        compress(path)


def test_a_video_to_calibrate_on_is_refused_at_its_first_frame_of_another_size(tmp_path):
    path = footage.write_video(tmp_path / f"{STEM}.mp4", FRAMES[:2])
    with pytest.raises(FileError, match="are 320 x 192, and the camera's are 640 x 192"):
        next(average_images(path, replace(CAMERA, width_px=640), None))


def test_the_real_meteor_is_in_the_ff_file_and_in_the_fr_file(data, tmp_path):
    (video,) = (data / "video").glob("*.mp4")
    camera = replace(CAMERA, code="CZ0003", width_px=1280, height_px=720)
    (path,) = compress_video(video, tmp_path, camera, CaptureSettings())
    ff = read_ff(path)
    assert (path.name, ff.frames) == ("FF_CZ0003_20210307_021710_233_0000000.fits", 201)
    (track,) = read_fr(path.with_name(fr_name(ff.name)))
    y, x = np.nonzero(ff.max_pixel[:680] > ff.ave_pixel[:680].astype(int) + 80)
    y, x = y[(x > 1000) & (x < 1180)], x[(x > 1000) & (x < 1180)]
    assert len(x) > 300
    assert np.corrcoef(y, ff.max_frame[y, x])[0, 1] > 0.99
    cutouts = {each.frame: each for each in track}
    for column, row in zip(x, y, strict=True):
        cutout = cutouts[ff.max_frame[row, column]]
        left, top = cutout.corner
        assert cutout.pixels[row - top, column - left] == ff.max_pixel[row, column]
