import numpy as np
import pytest

from schemas.formats.fr import Cutout
from schemas.formats.names import FFName
from station.capture.compression import Compressor
from station.capture.reconstruction import frame_of


@pytest.fixture
def ff():
    compressor = Compressor(20, 10)
    for index in range(20):
        image = np.full((10, 20), 30, np.uint8)
        image[5, index] = 100 + index
        compressor.add(image)
    return compressor.finish(FFName("XX0001", 1.7e9), 25)[0]


def test_a_faint_moving_point_is_rebuilt_exactly(ff):
    expected = np.full((10, 20), 30)
    expected[5, 7] = 107
    assert (frame_of(ff, 7) == expected).all()
    with pytest.raises(IndexError, match="0 to 19"):
        frame_of(ff, 20)


@pytest.mark.parametrize(
    ("x", "y", "shown"), [(0, 0, [10, 11, 14, 15]), (21, 11, [0]), (99, 3, [])]
)
def test_a_cut_out_may_hang_over_the_edge(ff, x, y, shown):
    pixels = np.arange(16, dtype=np.uint8).reshape(4, 4)
    image = frame_of(ff, 7, [[Cutout(7, x, y, pixels), Cutout(8, 10, 5, pixels)]])
    assert image[image < 16].tolist() == shown
