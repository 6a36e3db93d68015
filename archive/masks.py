"""A station's mask, and those that it replaced."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from archive.images import MASK_NAME
from schemas.clock import now_utc
from schemas.errors import blaming
from schemas.files import write_file
from schemas.formats.mask import write_mask

EARLIER_MASKS_NAME = "masks"


def replace_mask(folder: Path, usable: NDArray[np.bool]) -> None:
    """The one before is kept, named by the time at which it was replaced."""
    if (path := folder / MASK_NAME).exists():
        name = f"until-{now_utc().replace(':', '-')}.png"
        with blaming(path):
            write_file(folder / EARLIER_MASKS_NAME / name, path.read_bytes())
    write_mask(path, usable)
