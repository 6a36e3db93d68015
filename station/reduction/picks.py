"""What a person marks in the frames of a meteor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

import numpy as np
from msgspec import Meta

from schemas.errors import MeteornetError
from schemas.records import Detection
from station.reduction.reel import Reel

MAIN = 1
LARGEST_RADIUS_PX = 150
_LEAST_AUTOMATIC_RADIUS_PX = 6.0

Run: TypeAlias = tuple[int, int, int]
"""Pixels side by side: their row, their first column and their last."""


@dataclass(frozen=True)
class Pick:
    """One fragment's place in one frame of a block. An interlaced frame's later field is at + 0.5.

    Its light is that of the `painted` pixels or, with none, of the lit ones within the radius.
    """

    block: Annotated[str, Meta(max_length=70)]
    frame: Annotated[float, Meta(ge=0, le=65_536, multiple_of=0.5)]
    x_px: float
    y_px: float
    radius_px: Annotated[float, Meta(ge=1, le=LARGEST_RADIUS_PX)]
    fragment: Annotated[int, Meta(ge=MAIN, le=9)] = MAIN
    how: Literal["centroid", "forced", "copied"] = "forced"
    painted: Annotated[tuple[Run, ...], Meta(max_length=20_000)] | None = None


def check_picks(picks: Sequence[Pick], reel: Reel) -> None:
    camera = reel.view.camera
    width, height = camera.width_px, camera.height_px
    for pick in picks:
        reel.check_frame(pick.block, pick.frame)
        if not (-0.5 <= pick.x_px <= width - 0.5 and -0.5 <= pick.y_px <= height - 0.5):
            raise MeteornetError(f"the pick in frame {pick.frame:g} is outside the image")
        runs = pick.painted or ()
        if not all(0 <= y < height and 0 <= first <= last < width for y, first, last in runs):
            raise MeteornetError(f"the paint in frame {pick.frame:g} is outside the image")
    if len({(pick.fragment, pick.block, pick.frame) for pick in picks}) < len(picks):
        raise MeteornetError("a fragment has two picks in one frame")


def picks_from(detection: Detection, reel: Reel) -> list[Pick]:
    """The points of a detection of the reel's home block, as far as the reel has their frames."""
    points, camera = detection.points, reel.view.camera
    frames = points.frame - reel.readout(points.y_px)
    frames = np.round(frames / reel.step) * reel.step + 0.0
    moved_px = np.hypot(np.ptp(points.x_px), np.ptp(points.y_px)) / max(np.ptp(frames), 1)
    cores_px = np.sqrt(np.nan_to_num(points.saturated_px) / np.pi)
    radii_px = _LEAST_AUTOMATIC_RADIUS_PX + 0.6 * moved_px * reel.step + 1.5 * cores_px
    radii_px = np.minimum(radii_px.round(), LARGEST_RADIUS_PX)
    x_px = points.x_px.clip(0, camera.width_px - 1)
    y_px = points.y_px.clip(0, camera.height_px - 1)
    rows = np.column_stack([frames, x_px, y_px, radii_px])[np.unique(frames, return_index=True)[1]]
    return [
        Pick(place[0], place[1], x, y, radius, how="copied")
        for frame, x, y, radius in rows.tolist()
        if (place := reel.locate(frame))
    ]
