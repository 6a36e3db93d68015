"""RMS's FTPdetectinfo files: the detections of a night, point by point."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Literal

import numpy as np

from schemas.clock import now_utc
from schemas.errors import FileError
from schemas.formats.names import FFName
from schemas.formats.rows import Problems, padded_table, parse_row, unknown_if_negative
from schemas.output import write_output
from schemas.records import MOST_POINTS, Block, Camera, Detection, Points
from schemas.text import Lines, finite_number, read_lines
from schemas.version import SOFTWARE
from sky.frames import azimuth_altitude_deg
from sky.vectors import unit_vector

UNKNOWN_RMS = "RMS"
UNKNOWN_MAG = 99.99
_HEADING_LINES = 3
_WIDTHS = (8, 9, 12)
_COUNT = re.compile(r"Meteor\s+Count\s*=\s*(\d{1,9})", re.IGNORECASE)
_SOFTWARE = re.compile(r"Processed with (.{1,200}?) on \d", re.IGNORECASE)
_FF_LINE = re.compile(r"FF\S.*\d{8}_\d{6}", re.IGNORECASE)
_RULE = "-" * 53
_ROW = (
    "{:09.4f} {:07.2f} {:07.2f} {:010.6f} {:+010.6f} {:010.6f} {:+010.6f}"
    " {:09.0f} {:+06.2f} {:06.0f} {:05.2f} {:06.0f}"
)


@dataclass(frozen=True)
class DetectionList:
    """What could be read of one file. If it has `problems`, detections may be missing."""

    software: str
    blocks: tuple[Block, ...]
    problems: tuple[FileError, ...]


@dataclass
class _Found:
    """A block's detections so far. Files joined by hand repeat numbers, and whole detections."""

    block: Block
    by_number: dict[int, Detection] = field(default_factory=dict)
    highest: int = 0

    def add(self, detection: Detection) -> None:
        if namesake := self.by_number.get(detection.number):
            if namesake == detection:
                return
            detection = replace(detection, number=self.highest + 1)
        self.by_number[detection.number] = detection
        self.highest = max(self.highest, detection.number)


def read_ftpdetectinfo(
    path: Path, kind: Literal["automatic", "manual"] = "automatic"
) -> DetectionList:
    """Sky positions and magnitudes are NaN where the file is uncalibrated."""
    problems, stated, count, software = Problems(path), None, 0, UNKNOWN_RMS
    found: dict[str, _Found] = {}
    for is_header, lines in _parts(read_lines(path)):
        if is_header:
            header = "\n".join(line for _, line in lines)
            software = _software(header)
            if own_count := _COUNT.search(header):
                stated = (stated or 0) + int(own_count[1])
            continue
        count += 1
        try:
            block, number = _parse_heading(lines, software)
            if len(points := _parse_points(lines[_HEADING_LINES:], problems)):
                found.setdefault(block.id, _Found(block)).add(Detection(number, points, kind))
        except ValueError as error:
            problems.add(str(error), lines[0][0])
    if stated is None and not count:
        raise FileError(path, "this is empty or not an FTPdetectinfo file: it has no Meteor Count")
    if stated and stated > count:
        cause = f"it holds {count} of its {stated} detections"
        problems.add(f"{cause}; copy it again, or correct its Meteor Count")
    blocks = (replace(own.block, detections=(*own.by_number.values(),)) for own in found.values())
    return DetectionList(software, tuple(blocks), problems.first_few())


def _parts(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[bool, Lines]]:
    """Whether it is a header, and its lines. Files that were joined have several headers.

    A detection follows a long rule, or at least begins with the name of an FF file.
    """
    part: list[tuple[int, str]] = []
    ruled, in_header = False, True
    for number, line in lines:
        if not line.strip("-"):
            ruled = not in_header or len(line) > len(_RULE)
            continue
        legend = ruled and line.lower().startswith(("processed", "ff ", "ff\t"))
        begins_header = not in_header and _COUNT.match(line) is not None
        if begins_header or (ruled and not legend) or _FF_LINE.match(line):
            yield in_header, part
            part, in_header = [], begins_header
        # One line past the limit is enough to refuse a detection by.
        if len(part) <= _HEADING_LINES + MOST_POINTS:
            part.append((number, line))
        ruled = False
    yield in_header, part


def _software(header: str) -> str:
    """`RMS 1.0 20230213_211342 f93dba6`: the version, and the time and hash of the commit."""
    found = _SOFTWARE.search(" ".join(header.split()))
    return re.sub(r"\b([0-9a-f]{7})[0-9a-f]{33}\b", r"\1", found[1]) if found else UNKNOWN_RMS


def _parse_heading(entry: Lines, software: str) -> tuple[Block, int]:
    """A detection's block, as yet empty, and its number in that block."""
    name = FFName.parse(entry[0][1])
    # Counted from the end, because the station's name may have spaces in it.
    fields = entry[2][1].split()[1:][-9:] if len(entry) > 2 else []
    if len(fields) != 9 or not all(re.fullmatch(r"\d{1,9}", each) for each in fields[:2]):
        raise ValueError("this detection lacks its line of station, number, points and frame rate")
    fps = finite_number(fields[2], "the frame rate")
    block = Block(name.station, name.start_s, fps, first_frame=name.first_frame, software=software)
    return block, max(int(fields[0]), 1)


def _parse_points(lines: Lines, problems: Problems) -> Points:
    if len(lines) > MOST_POINTS:
        raise ValueError(f"this detection has over {MOST_POINTS:,} points; it is left out")
    rows: list[list[float]] = []
    for number, line in lines:
        try:
            row = parse_row(line, (len(rows[0]),) if rows else _WIDTHS)
            if row and not (abs(row[0]) < 1e6 and abs(row[3]) <= 360 and abs(row[4]) <= 90):
                raise ValueError("the frame, right ascension or declination is out of range")
            rows += [row] if row else []
        except ValueError as error:
            problems.add(f"{error}; the point is left out", number)
    table = padded_table(rows, 12)
    uncalibrated = ~table[:, 3:7].any(axis=1)
    table[uncalibrated, 3:5] = table[uncalibrated, 8] = np.nan
    table[table[:, 8] == UNKNOWN_MAG, 8] = np.nan
    table[:, 9:] = unknown_if_negative(table[:, 9:])
    return Points.from_rows(np.delete(table, [5, 6], axis=1))


def write_ftpdetectinfo(
    path: Path,
    blocks: Iterable[Block],
    camera: Camera,
    *,
    count: int | None = None,
    name_of: Callable[[Block], FFName | str] = FFName.of,
) -> None:
    """Every detection of these blocks, in the 12 columns of today's RMS.

    Given the `count` of detections, with which the file begins, it holds one block at a time.
    """
    if count is None:
        blocks = list(blocks)
        count = sum(len(block.detections) for block in blocks)
    now = now_utc().replace("T", " ")
    entries = (
        _entry(str(name_of(block)), block, detection, camera, now)
        for block in blocks
        for detection in block.detections
    )
    header = [
        f"Meteor Count = {count:06d}",
        _RULE,
        f"Processed with {SOFTWARE} on {now} UTC",
        _RULE,
        "FF  folder = .",
        "CAL folder = .",
        _RULE,
        "FF  file processed",
        "CAL file processed",
        "Cam# Meteor# #Segments fps hnr mle bin Pix/fm Rho Phi",
        "Per segment:  Frame# Col Row RA Dec Azim Elev Inten Mag Bcknd SNR NSatPx",
    ]
    write_output(path, (f"{text}\n" for text in chain(header, entries)))


def _entry(name: str, block: Block, detection: Detection, camera: Camera, now: str) -> str:
    points = detection.points
    # Readers count from the time in the name, which is cut to milliseconds.
    frame = points.frame + round(block.start_s - FFName.parse(name).start_s, 6) * block.fps
    site = block.calibration.plate.site if block.calibration else camera.site
    calibrated = np.isfinite(points.ra_deg + points.dec_deg)
    directions = unit_vector(np.nan_to_num(points.ra_deg), np.nan_to_num(points.dec_deg))
    horizon = azimuth_altitude_deg(directions, site, block.times_s(points))
    sky = np.where(calibrated, [points.ra_deg, points.dec_deg, *horizon], 0)
    mag = np.where(calibrated, np.nan_to_num(points.mag, nan=UNKNOWN_MAG), 0)
    extras = [points.background, np.minimum(points.snr, 99.99), points.saturated_px]
    columns = [frame, points.x_px, points.y_px, *sky]
    columns += [np.nan_to_num(points.intensity), mag, *np.nan_to_num(extras, nan=-1)]
    refitted = block.calibration is not None and block.calibration.failure is None
    state = f"{'Recalibrated' if refitted else 'Calibrated'} with RMS on: {now} UTC"
    speed_px, rho_px, phi_deg = _line(points, camera)
    lines = [
        "-" * 55,
        name,
        state if calibrated.any() else "Uncalibrated",
        f"{block.station} {detection.number:04d} {len(points):04d} {_rate(block.fps)}"
        f" 000.0 000.0  00.0 {speed_px:05.1f} {rho_px:06.1f} {phi_deg:06.1f}",
    ]
    return "\n".join(lines + [_ROW.format(*row) for row in zip(*columns, strict=True)])


def _rate(fps: float) -> str:
    """RMS writes two decimals. A measured rate gets more, so that times stay true."""
    return f"{fps:07.2f}" if fps == round(fps, 2) else f"{fps:011.6f}".rstrip("0").ljust(7, "0")


def _line(points: Points, camera: Camera) -> tuple[float, float, float]:
    """Pixels per frame, and the track in polar form about the image centre, with y upwards."""
    x, y = points.x_px - camera.width_px / 2, camera.height_px / 2 - points.y_px
    dx, dy, frames = x[-1] - x[0], y[-1] - y[0], abs(points.frame[-1] - points.frame[0])
    phi = math.atan2(dx, -dy)
    rho = x[0] * math.cos(phi) + y[0] * math.sin(phi)
    speed_px = math.hypot(dx, dy) / frames if frames else 0.0
    return speed_px, abs(rho), (math.degrees(phi) + (180 if rho < 0 else 0)) % 360
