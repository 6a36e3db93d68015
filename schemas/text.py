"""The one way in which text files are read, however they were saved."""

import codecs
import math
import re
from collections.abc import Iterator
from pathlib import Path

from schemas.errors import FileError, blaming

MEGABYTE = 1_000_000
LARGEST_TEXT_BYTES = 500 * MEGABYTE

# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END = re.compile(r"\r+\n|\n\r(?!\n(?!\r))|\r")


def read_text(path: Path, largest_bytes: int = LARGEST_TEXT_BYTES) -> str:
    """The text of a file, with LF line ends and no byte-order mark."""
    with blaming(path):
        if path.exists() and not path.is_file():
            raise ValueError("this is not a file")
        if path.stat().st_size > largest_bytes:
            raise ValueError(f"it is over the limit of {largest_bytes / MEGABYTE:g} MB")
        text = _decode(path.read_bytes())
    # A power cut can leave zeros at the end of a file, and DOS tools a Ctrl-Z.
    text = text.rstrip("\0\x1a").replace("\ufeff", "").replace("\xa0", " ")
    if "\0" in text:
        raise FileError(path, "this is not a text file")
    return _LINE_END.sub("\n", text) if "\r" in text else text


def read_lines(path: Path, largest_bytes: int = LARGEST_TEXT_BYTES) -> Iterator[tuple[int, str]]:
    """The line number, from 1, and the stripped text of each line that is not blank."""
    lines = enumerate(read_text(path, largest_bytes).split("\n"), start=1)
    return ((number, stripped) for number, line in lines if (stripped := line.strip()))


def finite_number(text: str, meaning: str) -> float:
    """Raises a ValueError that quotes the text and says what it was meant to be."""
    try:
        value = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        hint = "; write decimals with a point" if re.fullmatch(r"[+-]?\d+,\d+", text) else ""
        raise ValueError(f"{meaning} is {text[:40]!r}, which is not a number{hint}")
    return value


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:200].rstrip(b"\0")
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Every number and keyword is ASCII, so a wrong code page can only alter a name.
        return data.decode("cp1252", errors="replace")
