import errno
from dataclasses import replace
from pathlib import Path
from threading import Event

import numpy as np
import pytest
from astropy.io import fits

from schemas.formats.fieldsums import fieldsums_name, read_fieldsums
from schemas.settings.capture import CaptureSettings
from station.capture.recorder import Recorder
from tests import footage
from tests.footage import CAMERA, MIDNIGHT_S, blocks_in, lit_s

SMALL = replace(CAMERA, width_px=64, height_px=32)


def numbered(number):
    """Each frame lights a pixel of its own."""
    image = np.full((32, 64), 20, np.uint8)
    image.flat[number] = 200
    return image


def record(folder, times_s, camera=SMALL, on_block=None):
    with Recorder(folder, camera, CaptureSettings(), on_block) as recorder:
        for number, time_s in enumerate(times_s):
            recorder.add(numbered(number), MIDNIGHT_S + time_s)
    return blocks_in(folder)


def told_times_s(blocks):
    told = {
        (y, x): lit_s(ff, x, y)
        for ff in blocks
        for y, x in np.argwhere(ff.max_pixel == 200).tolist()
    }
    return np.array([told[place] for place in sorted(told)]) - MIDNIGHT_S


@pytest.mark.parametrize("fps", [25, 24.976, 29.97, 20, 50])
@pytest.mark.parametrize("jitter_s", [0, 0.004])
def test_times_are_true_whatever_the_rate_is_labelled(tmp_path, fps, jitter_s):
    true_s = np.arange(600) / fps
    blocks = record(tmp_path, true_s + np.random.default_rng(0).uniform(-1, 1, 600) * jitter_s)
    assert [(ff.frames, ff.dropped_frames, ff.flags) for ff in blocks] == [
        (frames, 0, ()) for frames in (256, 256, 88)
    ]
    assert [ff.name.first_frame for ff in blocks] == [0, 256, 512]
    assert blocks[1].fps == pytest.approx(fps, rel=2e-4)
    assert told_times_s(blocks) == pytest.approx(true_s, abs=0.0015)


def test_a_camera_at_half_its_rate_gets_whole_blocks_after_the_first(tmp_path):
    true_s = np.arange(500) / 12.5
    blocks = record(tmp_path, true_s)
    assert (blocks[1].fps, blocks[1].dropped_frames) == (pytest.approx(12.5), 0)
    assert told_times_s(blocks) == pytest.approx(true_s, abs=0.001)


def test_a_change_of_rate_flags_its_block_alone(tmp_path):
    blocks = record(tmp_path, np.cumsum([1 / 25] * 356 + [1 / 20] * 500))
    assert [ff.flags for ff in blocks] == [(), ("uneven",), (), ()]
    assert blocks[-1].fps == pytest.approx(20)


@pytest.mark.parametrize(("first", "counts"), [(100, [3, 0]), (254, [2, 1]), (256, [0, 3])])
def test_three_dropped_frames_leave_three_empty_slots(tmp_path, first, counts):
    true_s = np.delete(np.arange(400), range(first, first + 3)) / 24.976
    blocks = record(tmp_path, true_s)
    assert [(ff.frames, ff.dropped_frames) for ff in blocks] == [(256, counts[0]), (144, counts[1])]
    assert told_times_s(blocks) == pytest.approx(true_s, abs=0.001)
    sums = [read_fieldsums(path) for path in sorted(tmp_path.glob("images/*/FS_*"))]
    assert np.flatnonzero(np.concatenate(sums) == 0).tolist() == [first, first + 1, first + 2]


@pytest.mark.parametrize("gap_s", [2.013, 30, -3600])
def test_a_stall_or_a_step_ends_the_block(tmp_path, gap_s):
    true_s = np.arange(200) / 25 + gap_s * (np.arange(200) >= 100)
    blocks = record(tmp_path, true_s)
    assert [ff.frames for ff in blocks] == [100, 100]
    assert told_times_s(blocks) == pytest.approx(true_s, abs=0.001)


def test_a_frame_sent_twice_takes_one_slot(tmp_path):
    (ff,) = record(tmp_path, np.array([0, 1, 2, 2, 3, 4]) / 25)
    assert (ff.frames, ff.fps) == (5, pytest.approx(25))


def test_the_files_are_as_rms_needs_them_and_the_ff_comes_last(tmp_path):
    seen = []

    def on_block(path):
        seen.append(sorted(path.parent.iterdir(), key=lambda each: each.stat().st_mtime_ns))

    with Recorder(tmp_path, CAMERA, CaptureSettings(), on_block) as recorder:
        for n in [*range(30), *range(33, 60)]:
            image = footage.sky(n, footage.meteor(n, 20, 40))
            recorder.add(image, MIDNIGHT_S + 0.0207 + n / 24.976, ("clock", "test"))
    stem = "XX0001_20231114_232000_021_0000000"
    path = tmp_path / f"images/2023-11-14/FF_{stem}.fits"
    (files,) = seen
    assert {each.name for each in files} == {path.name, f"FR_{stem}.bin", f"FS_{stem}_fieldsum.bin"}
    assert path.stat().st_mtime_ns == files[-1].stat().st_mtime_ns
    with fits.open(path) as parts:
        parts.verify("exception")
        keys = "NROWS", "NCOLS", "NBITS", "NFRAMES", "FIRST", "CAMNO", "DROPPED", "FLAGS"
        header = [parts[0].header[key] for key in keys]
        assert header == [192, 320, 8, 60, 60, "XX0001", 3, "clock test"]
        assert parts[0].header["FPS"] == pytest.approx(24.976, abs=1e-4)
        assert parts[2].data[footage.meteor_place(35, 20)[::-1]] == 35


@pytest.mark.parametrize(("shutter", "order"), [("even-first", 0), ("odd-first", 1)])
def test_interlaced_video_has_a_sum_for_each_field(tmp_path, shutter, order):
    (ff,) = record(tmp_path, [0, 0.04], replace(SMALL, shutter=shutter))
    sums = read_fieldsums(tmp_path / "images/2023-11-14" / fieldsums_name(ff.name))
    assert np.flatnonzero(sums > 20 * 16 * 64).tolist() == [order, 2 + order]


def test_frames_are_taken_while_the_disk_hangs(tmp_path):
    freed, written = Event(), []

    def hang(path):
        written.append(freed.wait(60))

    with Recorder(tmp_path, SMALL, CaptureSettings(), hang) as recorder:
        for number in range(5 * 256):
            recorder.add(numbered(number), MIDNIGHT_S + number / 25)
        freed.set()
    assert written == [True] * 5


def test_a_full_disk_loses_blocks_with_one_warning_and_capture_goes_on(
    tmp_path, monkeypatch, caplog
):
    write, failures = Path.write_bytes, iter([False, True, True, False])

    def write_if_there_is_room(path, data):
        if data.startswith(b"SIMPLE") and next(failures):
            write(path, data[:100])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", write_if_there_is_room)
    blocks = record(tmp_path, np.arange(1000) / 25)
    assert [ff.name.first_frame for ff in blocks] == [0, 768]
    assert len(list(tmp_path.glob("images/*/*"))) == 4
    full, mended = caplog.messages
    assert "no space left" in full
    assert "2 were lost" in mended


def test_a_callback_that_fails_loses_no_block(tmp_path, caplog):
    assert len(record(tmp_path, np.arange(300) / 25, on_block=lambda path: 1 / 0)) == 2
    assert "ZeroDivisionError" in caplog.text
