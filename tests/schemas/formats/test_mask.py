import cv2
import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.mask import read_mask, write_mask

USABLE = np.arange(35).reshape(5, 7) > 9


@pytest.mark.parametrize("name", ["mask.bmp", "mask.png"])
def test_what_is_written_is_read(tmp_path, name):
    write_mask(tmp_path / name, USABLE)
    np.testing.assert_equal(read_mask(tmp_path / name, (7, 5)), USABLE)


def test_a_colour_mask_hides_only_what_is_black(tmp_path):
    cv2.imwrite(str(tmp_path / "mask.bmp"), np.dstack([USABLE.astype(np.uint8)] * 3))
    np.testing.assert_equal(read_mask(tmp_path / "mask.bmp", (7, 5)), USABLE)


def test_a_wrong_size_or_a_damaged_file_is_named_and_nothing_printed(tmp_path, capfd):
    path = tmp_path / "mask.bmp"
    write_mask(path, USABLE)
    with pytest.raises(FileError, match="7 x 5 pixels, and the camera 8 x 5"):
        read_mask(path, (8, 5))
    for length in (100, 0):
        path.write_bytes(path.read_bytes()[:length])
        with pytest.raises(FileError, match="cut short"):
            read_mask(path, (7, 5))
    assert capfd.readouterr() == ("", "")


def test_real_masks_hide_the_ground(data):
    masks = [read_mask(path, (1280, 720)) for path in data.rglob("mask.bmp")]
    assert masks
    assert all(mask[:360].mean() > mask[360:].mean() > 0.3 for mask in masks)
