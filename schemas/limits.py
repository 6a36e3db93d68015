"""How large an input may be. docs/input-files.md sets each limit beside real use."""

from pathlib import Path

MEGABYTE = 1_000_000

MOST_PIXELS = 64_000_000
LARGEST_SIDE_PX = 16_384
MOST_CUTOUTS = 100_000

LARGEST_SETTINGS_BYTES = 1_000_000
LARGEST_TABLE_BYTES = 20_000_000
"""Of a base plate, an ECSV file, a wind profile or a shower table."""
LARGEST_IMAGE_BYTES = 300_000_000
"""Of an FF file, an FR file or a picture."""
LARGEST_TEXT_BYTES = 500_000_000
LARGEST_ECSV_HEADER_BYTES = 100_000
LONGEST_LINE = 10_000_000
LONGEST_SETTINGS_LINE = 4000

MOST_MEMBERS = 50_000
LARGEST_MEMBER_BYTES = 500_000_000
LARGEST_UNPACKED_BYTES = 50_000_000_000
MOST_EXPANSION = 200
EXPANSION_ALLOWANCE_BYTES = 200_000_000
"""A tarball may unpack to this, and `MOST_EXPANSION` times its own size more."""


def check_file(path: Path, largest_bytes: int) -> None:
    """Raises a ValueError for a file that is too large, or for a folder, a pipe or a device."""
    size_bytes = path.stat().st_size
    if not path.is_file():
        raise ValueError("this is not a file")
    if size_bytes > largest_bytes:
        raise ValueError(f"it is over the limit of {largest_bytes / 1e6:g} MB")


def read_bytes(path: Path, largest_bytes: int) -> bytes:
    check_file(path, largest_bytes)
    return path.read_bytes()


def check_image_size(width_px: int, height_px: int) -> None:
    sides_fit = 0 < width_px <= LARGEST_SIDE_PX and 0 < height_px <= LARGEST_SIDE_PX
    if not sides_fit or width_px * height_px > MOST_PIXELS:
        limits = f"1 to {MOST_PIXELS:,} pixels, with sides of up to {LARGEST_SIDE_PX:,}"
        raise ValueError(f"the image size, {width_px} x {height_px}, is not {limits}")
