"""From picks to the track of each fragment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from archive.store import Archive
from schemas.errors import MeteornetError
from schemas.records import Block, Detection, Points
from sky.plate import Plate
from sky.vectors import Array, great_circle_pole, unit_vector
from station.positions import placed
from station.processing.context import load_context
from station.reduction.light import Light, light_of
from station.reduction.picks import Pick, check_picks
from station.reduction.plates import PlateChoice, choose_plate
from station.reduction.reel import REACH_BLOCKS, Reel


@dataclass(frozen=True, eq=False)
class Fragment:
    """Its picks in time order, and of each the point, the light and the distance from the track."""

    number: int
    picks: list[Pick]
    points: Points
    lights: list[Light]
    aside_px: Array


@dataclass(frozen=True)
class Reduction:
    """It belongs to the `block` of its first pick, from whose start the points' frames count."""

    block: Block
    plate: PlateChoice
    fragments: list[Fragment]


def measure(archive: Archive, block_id: str, picks: Sequence[Pick]) -> Reduction:
    """`block_id` names the block to use if there are no picks."""
    first = min((pick.block for pick in picks), default=block_id)
    block, context = archive.block(first), load_context(archive)
    if block is None:
        raise MeteornetError(f"this station has no block {first}")
    reel = Reel(archive, context.view, block, 2 * REACH_BLOCKS)
    check_picks(picks, reel)
    choice = choose_plate(archive, context, block, archive.stars(block.id))
    plate = choice.calibration.plate if choice.calibration else None
    in_order = sorted(picks, key=lambda pick: (pick.block, pick.frame))
    fragments = [
        _fragment([pick for pick in in_order if pick.fragment == number], reel, plate)
        for number in sorted({pick.fragment for pick in picks})
    ]
    return Reduction(block, choice, fragments)


def _fragment(picks: list[Pick], reel: Reel, plate: Plate | None) -> Fragment:
    lights = [light_of(pick, reel) for pick in picks]
    frame, x_px, y_px = np.array(
        [(reel.offsets[pick.block] + pick.frame, pick.x_px, pick.y_px) for pick in picks]
    ).T
    points = Points.of(
        frame=frame + reel.readout(y_px),
        x_px=x_px,
        y_px=y_px,
        intensity=[light.intensity for light in lights],
        background=[light.background for light in lights],
        saturated_px=[light.saturated_px for light in lights],
    )
    points = Points.from_rows(points.stored_rows())
    if plate:
        points = placed(Detection(1, points), reel.home, plate).points
    return Fragment(picks[0].fragment, picks, points, lights, _aside_px(points, plate))


def _aside_px(points: Points, plate: Plate | None) -> Array:
    """Each point's distance from their great circle or, with no plate, from their line."""
    if len(points) < 3 or not np.ptp(points.x_px) + np.ptp(points.y_px):
        return np.zeros(len(points))
    if plate is None or np.isnan(points.ra_deg).any():
        centred = np.column_stack(
            [points.x_px - points.x_px.mean(), points.y_px - points.y_px.mean()]
        )
        return np.asarray(centred @ np.linalg.svd(centred, full_matrices=False)[2][1])
    directions = unit_vector(points.ra_deg, points.dec_deg)
    aside_rad = np.arcsin(directions @ great_circle_pole(directions))
    return np.asarray(np.degrees(aside_rad) * plate.scale_px_deg)
