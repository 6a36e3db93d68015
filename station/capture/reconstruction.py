"""Video frames, rebuilt from an FF file and its FR file."""

from itertools import chain

import numpy as np

from schemas.formats.ff import FourFrames
from schemas.formats.fr import Cutout, Tracks
from sky.vectors import Array


def frame_of(ff: FourFrames, index: int, cutouts: Tracks | None = None) -> Array:
    """The mean image, with the pixels that peaked in this frame and its raw cut-outs over it.

    `cutouts` is what `read_fr` returns.
    """
    if not 0 <= index < ff.frames:
        raise IndexError(f"the block has frames 0 to {ff.frames - 1}, and no frame {index}")
    image = np.where(ff.max_frame == index, ff.max_pixel, ff.ave_pixel)
    for cutout in chain.from_iterable(cutouts or ()):
        if cutout.frame == index:
            _paste(image, cutout)
    return image


def _paste(image: Array, cutout: Cutout) -> None:
    left, top = cutout.corner
    pixels = cutout.pixels[max(0, -top) :, max(0, -left) :]
    target = image[max(0, top) :, max(0, left) :][: pixels.shape[0], : pixels.shape[1]]
    target[:] = pixels[: target.shape[0], : target.shape[1]]
