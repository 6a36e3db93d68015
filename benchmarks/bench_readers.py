"""Ten times the input should cost about ten times as much, and a refusal next to nothing."""

import bz2
import io
import os
import shutil
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from benchmarks.measure import Figure, cpu_seconds
from schemas.errors import FileError
from station.rms.importing import import_network
from station.rms.tarballs import unpack
from tests import rms_nights
from tests.input_files import FORMATS, TEXT_FORMATS

_MOST_GROWTH = 15
_LONGEST_REFUSAL_S = 0.5
_TURNS = 3
# What the smaller file has. Ten times as much is within the limits.
_USUAL_SIZE = 1000, "rows"
_SIZES = {
    "FTPdetectinfo": (200, "detections"),
    "CALSTARS": (300, "blocks"),
    "plate": (1000, "stars"),
    "recalibrated plates": (100, "plates"),
    "FR": (1000, "cut-outs"),
    "FS": (6000, "frames"),
}
_FILLERS = {
    "a long word": "x",
    "a long number": "1",
    "a long run of spaces": " ",
    "a line of many cells": "1,",
    "a line of many words": "1 ",
    "a line of brackets": "[",
    "blank lines": "\r\r\n",
    "lines that mean nothing": "? 1\n",
}
_FILLER_SIZE = 10_000, "repeats"

_Work = Callable[[], object]


def figures() -> Iterator[Figure]:
    for name in FORMATS:
        yield _growth(name, partial(_usual, name), *_SIZES.get(name, _USUAL_SIZE))
    yield _growth("ECSV's header", _long_header, 100, "entries")
    yield _growth("a single block", _one_block, 200, "detections")
    yield _growth("a tarball", _members, 100, "members")
    yield _growth("importing a night", _night, 30, "blocks")
    for shape, filler in _FILLERS.items():
        each = (
            _growth(f"{shape}, worst in {name}", partial(_padded, name, filler), *_FILLER_SIZE)
            for name in TEXT_FORMATS
        )
        yield max(each, key=lambda figure: figure.value)
    with tempfile.TemporaryDirectory() as scratch:
        for name, work in _too_large(Path(scratch)):
            yield Figure(f"refusing {name}", _refusal_s(work), "s", _LONGEST_REFUSAL_S)


def _growth(name: str, prepare: Callable[[Path, int], _Work], count: int, unit: str) -> Figure:
    """The two sizes take turns, so that other work on the machine slows both alike."""
    with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
        works = prepare(Path(small), count), prepare(Path(large), 10 * count)
        times_s = [[_mean_s(works[0], 10), _mean_s(works[1], 1)] for _ in range(_TURNS)]
    small_s, large_s = np.median(times_s, axis=0)
    title = f"{name}, {10 * count:,} {unit} ({1000 * large_s:.3g} ms) against {count:,}"
    return Figure(title, large_s / small_s, "times", _MOST_GROWTH)


def _mean_s(work: _Work, times: int) -> float:
    started_s = time.process_time()
    for _ in range(times):
        work()
    return (time.process_time() - started_s) / times


def _usual(name: str, folder: Path, count: int) -> _Work:
    return partial(FORMATS[name].read, FORMATS[name].made(folder, count))


def _long_header(folder: Path, count: int) -> _Work:
    path = FORMATS["ECSV"].made(folder)
    rms_nights.edit(
        path, "# schema", "".join(f"# - {{k{n}: 1}}\n" for n in range(count)) + "# schema"
    )
    return partial(FORMATS["ECSV"].read, path)


def _one_block(folder: Path, count: int) -> _Work:
    """They all have one number too, so each must be given another."""
    path = FORMATS["FTPdetectinfo"].made(folder, 1)
    text = path.read_text("utf-8")
    entry = text[text.index("-" * 55) :]
    others = (entry.replace("0300.00", f"{n}.5") for n in range(count))
    path.write_text(text + "".join(others), "utf-8")
    return partial(FORMATS["FTPdetectinfo"].read, path)


def _members(folder: Path, count: int) -> _Work:
    with tarfile.open(tarball := folder / "night.tar.bz2", "w:bz2", compresslevel=1) as packed:
        for number in range(count):
            member = tarfile.TarInfo(f"night/{number}")
            member.size = 1000
            packed.addfile(member, io.BytesIO(np.random.default_rng(number).bytes(1000)))
    return partial(_afresh, folder / "out", lambda out: unpack(tarball, out, bool))


def _night(folder: Path, count: int) -> _Work:
    blocks = [rms_nights.block(index) for index in range(count)]
    night = rms_nights.write_night(folder, blocks, images=False)
    return partial(_afresh, folder / "out", lambda out: import_network(out, [night]))


def _afresh(folder: Path, work: Callable[[Path], object]) -> None:
    folder.mkdir()
    work(folder)
    shutil.rmtree(folder)


def _padded(name: str, filler: str, folder: Path, count: int) -> _Work:
    """A good file with the filler in its last line. It may well be refused."""
    path = FORMATS[name].made(folder)
    text = path.read_text("utf-8").rstrip()
    path.write_text(f"{text[:-1]}{filler * count}{text[-1]}\n", "utf-8")

    def read() -> None:
        with suppress(FileError):
            FORMATS[name].read(path)

    return read


def _too_large(folder: Path) -> Iterator[tuple[str, _Work]]:
    os.truncate(path := FORMATS["CALSTARS"].made(folder), 600_000_000)
    yield "a text file of 600 MB", partial(FORMATS["CALSTARS"].read, path)
    path.write_text("1 " * 10_000_000)
    yield "a line of 20 MB", partial(FORMATS["CALSTARS"].read, path)
    path = FORMATS["ECSV"].made(folder)
    path.write_text(path.read_text() + "1\n" * 9_000_000)
    yield "an ECSV file of 9 million rows", partial(FORMATS["ECSV"].read, path)
    cv2.imwrite(str(path := folder / "mask.png"), np.zeros((9000, 9000), np.uint8))
    yield "a small PNG of 81 million pixels", partial(FORMATS["PNG"].read, path)
    member = tarfile.TarInfo("zeros")
    member.size = 400_000_000
    zeros = bz2.compress(bytes(member.size // 100))
    (path := folder / "zeros.tar.bz2").write_bytes(bz2.compress(member.tobuf()) + zeros * 100)
    yield "a small tarball of 400 MB of zeros", partial(unpack, path, folder, bool)


def _refusal_s(work: _Work) -> float:
    def refused() -> None:
        with suppress(FileError):
            work()
            raise AssertionError("it was not refused")

    return cpu_seconds(refused)
