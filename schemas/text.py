"""The one way in which text files are read, however they were saved."""

import codecs
import math
import os
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias

from schemas.errors import FileError, blaming
from schemas.limits import LARGEST_TEXT_BYTES, LONGEST_LINE, check_file

Lines: TypeAlias = Sequence[tuple[int, str]]
"""Line numbers with their text."""

LARGEST_NUMBER = 1e15
"""More than any measurement, and small enough that no arithmetic on it overflows."""

_PIECE_BYTES = 1 << 20
_AS_WINDOWS = "meteornet.as_windows"
# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Zip (and so .xlsx and .ods), gzip, bzip2, xz and .xls.
_PACKED = re.compile(rb"PK\x03\x04|\x1f\x8b|BZh\d1AY|\xfd7zXZ|\xd0\xcf\x11\xe0")
_LINE_END = re.compile(r"\r{1,4}\n|\n\r(?!\n(?!\r))|\r")


def read_text(path: Path, largest_bytes: int = LARGEST_TEXT_BYTES) -> str:
    """The text of a file, with LF line ends and no byte-order mark."""
    return _with_lf("".join(_pieces(path, largest_bytes)))


def read_lines(path: Path, largest_bytes: int = LARGEST_TEXT_BYTES) -> Iterator[tuple[int, str]]:
    """The line number, from 1, and the stripped text of each line that is not blank.

    It holds only a few megabytes of the file at a time.
    """
    lines = enumerate(_lines(path, largest_bytes), start=1)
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
    if abs(value) >= LARGEST_NUMBER:
        raise ValueError(f"{meaning} is {text[:40]!r}, which is far too large")
    return value


def legible(name: str) -> str:
    """A file's name, with its bytes that are not UTF-8 read as they would be in a text file."""
    return os.fsencode(name).decode("utf-8", _AS_WINDOWS)


def _lines(path: Path, largest_bytes: int) -> Iterator[str]:
    rest = ""
    for piece in _pieces(path, largest_bytes):
        # What a run of CRs and LFs means is not known until it has ended.
        settled = (text := rest + piece).rstrip("\r\n")
        *whole, rest = _with_lf(settled).split("\n")
        rest += text[len(settled) :]
        if len(rest) > LONGEST_LINE:
            raise FileError(path, f"it has a line of over {LONGEST_LINE:,} characters")
        yield from whole
    yield from _with_lf(rest).split("\n")


def _with_lf(text: str) -> str:
    if "\r" not in text:
        return text
    # The GMN's summaries are gigabytes of LF CR, on which the general rule is slow.
    if text.count("\r") == text.count("\n\r") == text.count("\n") and "\r\n" not in text:
        return text.replace("\r", "")
    return _LINE_END.sub("\n", text)


def _pieces(path: Path, largest_bytes: int) -> Iterator[str]:
    with blaming(path):
        check_file(path, largest_bytes)
        with path.open("rb") as file:
            encoding, errors = _encoding(file.read(200))
            file.seek(0)
            blocks = iter(partial(file.read, _PIECE_BYTES), b"")
            yield from _cleaned(codecs.iterdecode(blocks, encoding, errors))


def _cleaned(pieces: Iterator[str]) -> Iterator[str]:
    """A power cut can leave zeros at the end of a file, and DOS tools a Ctrl-Z."""
    ended = False
    for piece in pieces:
        text = piece.rstrip("\0\x1a")
        if "\0" in text or (ended and text):
            raise ValueError("this is not a text file: it has zero bytes in it")
        ended = "\0" in piece
        yield text.replace("\ufeff", "").replace("\xa0", " ")


def _encoding(head: bytes) -> tuple[str, str]:
    """Its name, and that of the rule for bytes that do not fit it."""
    if _PACKED.match(head):
        raise ValueError("it is compressed or is a workbook; unpack it, or save it as CSV")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, "replace"
    head = head.rstrip(b"\0")
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding, "replace"
    return "utf-8", _AS_WINDOWS


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Every number and keyword is ASCII, so a wrong code page can only alter a name."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)
