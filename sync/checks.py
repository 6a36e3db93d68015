"""What the rows of a batch must satisfy. Each check raises a ValueError that names the fault."""

import re
from dataclasses import asdict, replace
from datetime import date
from functools import cache
from typing import Annotated

import msgspec
import numpy as np
from numpy.typing import NDArray

from schemas.columns import Columns
from schemas.measurements import (
    BlockRows,
    Row,
    Stamp,
    block_from_rows,
    block_rows,
    plate_columns,
    plate_from_json,
)
from schemas.receipt import Span
from schemas.records import Block, Camera
from schemas.settings.station import CameraSettings
from schemas.settings.toml import checked

ARCHIVE_ID = "[0-9a-f]{16}"

_ANY_REVISION = Span(0, 10**18 - 1)
_LONGEST_TEXT = 2000
_LARGEST_NUMBER = 1e15
_LONGEST_STAR_BYTES = 100
_LARGEST_IN_COLUMN = {"frame": 1e6, "x_px": 1e6, "y_px": 1e6, "ra_deg": 360, "dec_deg": 90}
_Number = Annotated[float, msgspec.Meta(ge=-_LARGEST_NUMBER, le=_LARGEST_NUMBER)] | None
_Angle = Annotated[float, msgspec.Meta(ge=-360, le=360)] | None
# Stars are most of a batch. They are checked as they are parsed, and kept as the sender's text.
_STARS = msgspec.json.Decoder(
    list[tuple[_Number, _Number, _Number, _Angle, _Angle, _Number, _Number, _Number]]
)
# A clock that was never set gives 1970. Such data is flagged at the station, and still kept.
_BLOCK_RANGES = {
    "start_s": (0, 7e9),
    "frames": (1, 1e6),
    "first_frame": (0, 1e12),
    "star_count": (0, 1e7),
    "limiting_mag": (-50, 50),
    "dropped_frames": (0, 1e12),
}


def check_stamp(stamp: Stamp, span: Span = _ANY_REVISION) -> None:
    if not span.after < stamp.revision <= span.upto:
        raise ValueError(f"the revision {stamp.revision} lies outside its span")
    if not re.fullmatch(ARCHIVE_ID, stamp.archive):
        raise ValueError(f"{stamp.archive[:40]!r} is not the id of an archive")


def check_camera(camera: Camera) -> None:
    values = asdict(camera)
    checked(values.pop("site") | values, CameraSettings)


def checked_block(rows: BlockRows, camera: Camera) -> BlockRows:
    """The rows as we would write them ourselves, with their times and counts worked out again."""
    try:
        block = block_from_rows(replace(rows, calibration=None))
        _check_values(block)
        rebuilt = block_rows(block, camera)
        calibration = rows.calibration and _checked_calibration(rows.calibration)
        if _ids(rebuilt) != _ids(rows):
            raise ValueError("its ids are not those of its station, time and detections")
        if rebuilt.block["mask"] != rows.block["mask"]:
            raise ValueError("the mask that it names is missing, or is another")
        # The night was worked out with the longitude of that time, which may since be corrected.
        night = date.fromisoformat(rows.block["night"])
        if abs(night - date.fromisoformat(rebuilt.block["night"])).days > 1:
            raise ValueError(f"it is not of the night of {night}")
    except (ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"block {rows.block['id'][:70]!r}: {error}") from error
    return replace(
        rebuilt, block=rebuilt.block | {"night": night.isoformat()}, calibration=calibration
    )


def _checked_calibration(row: Row) -> Row:
    count, residual_px = len(_STARS.decode(row["stars"])), row["residual_px"] or 0
    if len(row["stars"]) > _LONGEST_STAR_BYTES * (count + 1):
        raise ValueError("its list of stars is padded")
    if not (0 <= row["matched_count"] <= 1e6 and count in (0, row["matched_count"])):
        raise ValueError(f"it lists {count} matched stars, and counts {row['matched_count']}")
    if not 0 <= residual_px <= _LARGEST_NUMBER:
        raise ValueError(f"residual_px is {residual_px:g}, which is impossible")
    if len(row["failure"] or "") > _LONGEST_TEXT:
        raise ValueError(f"it has a text of over {_LONGEST_TEXT} characters")
    return row | plate_columns(plate_from_json(row["plate"]))


def _check_values(block: Block) -> None:
    for name, (low, high) in _BLOCK_RANGES.items():
        value = getattr(block, name)
        if value is not None and not low <= value <= high:
            raise ValueError(f"{name} is {value}, which is not between {low:g} and {high:g}")
    texts = [block.software, block.recipe, " ".join(block.flags)]
    for detection in block.detections:
        if detection.number < 1:
            raise ValueError(f"a detection has the number {detection.number}")
        _check_columns(detection.points)
        texts.append(detection.rejection)
    if any(text and len(text) > _LONGEST_TEXT for text in texts):
        raise ValueError(f"it has a text of over {_LONGEST_TEXT} characters")


def _check_columns(table: Columns) -> None:
    names = tuple(table.__dataclass_fields__)
    beyond = np.abs(table.rows()) > _limits(names)
    if beyond.any():
        row, column = np.argwhere(beyond)[0]
        raise ValueError(f"{names[column]} is {table.rows()[row, column]:g}, which is impossible")


@cache
def _limits(names: tuple[str, ...]) -> NDArray[np.float64]:
    return np.array([_LARGEST_IN_COLUMN.get(name, _LARGEST_NUMBER) for name in names])


def _ids(rows: BlockRows) -> list[str]:
    return [rows.block["id"], *(each["id"] for each in rows.detections)]
