"""FS files: the sum of all pixels of each frame of a block, or of each field if interlaced."""

from pathlib import Path

import numpy as np

from schemas.errors import blaming
from schemas.files import write_file
from schemas.formats.names import FFName
from schemas.limits import read_bytes
from sky.vectors import Array

# The count of sums has 16 bits.
_LARGEST_BYTES = 2 + 4 * 65_535


def fieldsums_name(name: FFName) -> str:
    """With the milliseconds of the FF file's name, so that either name gives the other."""
    return f"FS_{name.block_id}_{name.first_frame:07d}_fieldsum.bin"


def read_fieldsums(path: Path) -> Array:
    """As uint32. A dropped frame sums to zero."""
    with blaming(path):
        data = read_bytes(path, _LARGEST_BYTES)
        count = int.from_bytes(data[:2], "little")
        if len(data) < 2 + 4 * count:
            raise ValueError("it is cut short, or is not an FS file")
        return np.frombuffer(data, "<u4", count, 2)


def write_fieldsums(folder: Path, name: FFName, sums: Array) -> Path:
    path = folder / fieldsums_name(name)
    write_file(path, len(sums).to_bytes(2, "little") + sums.astype("<u4").tobytes())
    return path
