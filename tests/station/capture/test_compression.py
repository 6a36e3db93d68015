import numpy as np
import pytest

from schemas.formats.names import FFName
from station.capture.compression import Compressor

NAME = FFName("XX0001", 1.7e9)


def compress(frames, compressor=None):
    """None stands for a dropped frame."""
    height, width = frames[0].shape
    compressor = compressor or Compressor(width, height)
    for frame in frames:
        if frame is None:
            compressor.skip()
        else:
            compressor.add(frame)
    return compressor.finish(NAME, 25.0)


def noise(count, low=0, high=256):
    return np.random.default_rng(count).integers(low, high, (count, 23, 131), dtype=np.uint8)


@pytest.mark.parametrize("count", [6, 13, 255, 256])
@pytest.mark.parametrize("levels", [(0, 256), (38, 44), (254, 256), (0, 1)])
def test_the_planes_follow_the_formulas_of_rms(count, levels):
    frames = noise(count, *levels)
    ff, field_sums = compress(frames)
    rest = np.sort(frames, axis=0)[:-4].astype(int)
    total, square = rest.sum(axis=0), (rest**2).sum(axis=0)
    mean = total // (count - 4)
    deviation = np.sqrt((square - total * mean) // (count - 5)).astype(int).clip(1)
    assert (ff.max_pixel == frames.max(axis=0)).all()
    assert (np.take_along_axis(frames, ff.max_frame[None], 0) == ff.max_pixel).all()
    assert (ff.ave_pixel == mean).all()
    assert (ff.std_pixel == deviation).all()
    assert (field_sums == frames.sum(axis=(1, 2))).all()
    assert (ff.frames, ff.dropped_frames) == (count, 0)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_block_too_short_to_lose_four_values_keeps_its_level(count):
    ff, _ = compress(np.full((count, 4, 5), 40, np.uint8))
    assert [np.unique(plane).tolist() for plane in (ff.ave_pixel, ff.std_pixel)] == [[40], [1]]
    assert ff.max_frame.max() < count


def test_tied_frames_are_chosen_equally_often_and_the_same_way_each_run():
    frames = np.zeros((256, 100, 300), np.uint8)
    frames[[3, 4, 200]] = 255
    chosen = compress(frames)[0].max_frame
    slots, counts = np.unique(chosen, return_counts=True)
    assert slots.tolist() == [3, 4, 200]
    assert counts / chosen.size == pytest.approx([1 / 3] * 3, abs=0.04)
    assert (chosen[:, 1:] == chosen[:, :-1]).mean() == pytest.approx(1 / 3, abs=0.04)
    assert (chosen[1:] == chosen[:-1]).mean() == pytest.approx(1 / 3, abs=0.04)
    assert (compress(frames)[0].max_frame == chosen).all()


def test_dropped_frames_leave_empty_slots_that_darken_nothing():
    frames = list(noise(50, 100, 110))
    ff, field_sums = compress([*frames[:20], None, None, None, *frames[20:]])
    assert (ff.frames, ff.dropped_frames) == (53, 3)
    assert (ff.ave_pixel == compress(frames)[0].ave_pixel).all()
    assert set(range(53)) - set(ff.max_frame.flat) == {20, 21, 22}
    assert np.flatnonzero(field_sums == 0).tolist() == [20, 21, 22]


def test_a_block_owes_nothing_to_the_one_before():
    compressor = Compressor(131, 23)
    bright, _ = compress(noise(256, 200, 256), compressor)
    dark, _ = compress(noise(20, 0, 9), compressor)
    assert bright.ave_pixel.min() >= 200
    assert (dark.std_pixel == compress(noise(20, 0, 9))[0].std_pixel).all()


def test_wrong_use_is_refused():
    with pytest.raises(ValueError, match="holds 256"):
        compress(noise(257))
    with pytest.raises(ValueError, match="8 x 4 pixels"):
        Compressor(8, 4).add(np.zeros((8, 4), np.uint8))
    with pytest.raises(ValueError, match="no frame"):
        Compressor(8, 4).finish(NAME, 25.0)
