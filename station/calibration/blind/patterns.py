"""Recognising a small group of stars, through a lens that is only guessed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sky.compiled import compiled
from sky.plate import Plate, pixel_to_sky
from sky.vectors import Array
from station.calibration.blind.index import (
    CORNERS,
    SHAPE_CELL,
    SHAPE_CELLS,
    SIZE_CELL,
    SIZE_CELLS,
    SMALLEST_RAD,
    neighbourhoods,
    sky_index,
)
from station.calibration.blind.optics import BARREL, EQUIDISTANT, RECTILINEAR, Optics

# Widths in degrees, the commonest first. The last are all-sky lenses, whose circle may be much
# narrower than the image.
_LENSES = (
    (88, BARREL), (52, EQUIDISTANT), (34, EQUIDISTANT), (68, RECTILINEAR), (70, BARREL),
    (22, EQUIDISTANT), (14, EQUIDISTANT), (48, RECTILINEAR), (90, RECTILINEAR), (115, BARREL),
    (90, EQUIDISTANT), (120, EQUIDISTANT), (105, RECTILINEAR), (118, RECTILINEAR),
    (170, EQUIDISTANT), (230, EQUIDISTANT), (310, EQUIDISTANT),
)  # fmt: skip
# Analogue video has a picture of 4:3 in pixels that are not square.
_ANALOGUE_SIZES = ((720, 576), (704, 576), (720, 480), (704, 480))
_ANCHORS, _CORNERS, _NEIGHBOURS, _DEPTH = 150, 6, 11, 1.2
# A lens distorts small triangles little, which is as well, for most in the index are small.
_SHAPE_TOLERANCE, _SHAPE_TOLERANCE_PER_RAD, _LARGEST_SHAPE_TOLERANCE = 0.005, 0.12, 0.02
_PLACE_TOLERANCE, _LOG_SIZE_TOLERANCE = 0.035, 0.25
# Fainter stars than these are not in the index.
_ANCHORS_PER_SR = 2000
_LEAST_SCORE, _SEEDS_PER_LENS = 2.5, 4


@dataclass(frozen=True, eq=False)
class Seed:
    """Pixels that may look in these J2000 `directions`, to within `noise_px` at 1280x720."""

    guess: Optics
    x_px: Array
    y_px: Array
    directions: Array
    noise_px: float = 0.7


def guesses(size: tuple[int, int], hint: Plate | None) -> list[Optics]:
    aspect = size[0] / size[1] * 3 / 4 if size in _ANALOGUE_SIZES else 1.0
    hinted = [(_width_deg(hint), EQUIDISTANT)] if hint else []
    return [Optics.guess(size, width_deg, bend, aspect) for width_deg, bend in (*hinted, *_LENSES)]


def seed_of(plate: Plate, unix_s: float) -> Seed:
    """From a plate that is right to a few pixels near its centre."""
    x, y = (each.ravel() * max(plate.size) for each in np.meshgrid(*[(-0.1, 0, 0.1)] * 2))
    x_px, y_px = x + plate.width_px / 2, y + plate.height_px / 2
    directions = pixel_to_sky(plate, x_px, y_px, unix_s)
    return Seed(guesses(plate.size, plate)[0], x_px, y_px, directions, noise_px=5.0)


def _width_deg(plate: Plate) -> float:
    return max(plate.size) / plate.scale_px_deg


def find_seeds(x_px: Array, y_px: Array, guess: Optics) -> Iterator[Seed]:
    """The likeliest groups among a dozen stars or more, which are given brightest first."""
    field_sr = guess.size[0] * guess.size[1] * guess.pixel_rad**2
    index, anchors = sky_index(), min(len(x_px), _ANCHORS, round(_ANCHORS_PER_SR * field_sr) + 12)
    around = neighbourhoods(guess.directions(x_px, y_px), anchors, _NEIGHBOURS, _DEPTH)
    scores, partners = np.zeros(anchors), np.zeros((anchors, 1 + _NEIGHBOURS), np.int64)
    _search(around.offsets, index.around.offsets, index.triangles, index.starts, scores, partners)
    for anchor in np.argsort(-scores)[:_SEEDS_PER_LENS]:
        if scores[anchor] >= _LEAST_SCORE:
            star, slots = partners[anchor, 0], partners[anchor, 1:]
            seen = np.append(anchor, around.stars[anchor, slots >= 0])
            known = np.append(star, index.around.stars[star, slots[slots >= 0]])
            yield Seed(guess, x_px[seen], y_px[seen], index.directions[known])


@compiled
def _search(
    seen: Array, known: Array, triangles: Array, starts: Array, scores: Array, partners: Array
) -> None:
    """For each anchor in the image: its best catalogue star, and their neighbours' pairing."""
    slots, limits = np.empty(_NEIGHBOURS, np.int64), np.empty(_NEIGHBOURS, np.float32)
    for anchor in range(len(seen)):
        for far in range(1, _CORNERS):
            side = seen[anchor, far]
            tolerance = _SHAPE_TOLERANCE + _SHAPE_TOLERANCE_PER_RAD * abs(side)
            tolerance = min(tolerance, _LARGEST_SHAPE_TOLERANCE)
            for n in range(_NEIGHBOURS):
                limits[n] = _PLACE_TOLERANCE**2 * _square(seen[anchor, max(n, far)])
            for near in range(far):
                shape = seen[anchor, near] / side
                for triangle in _like(shape, tolerance, abs(side), triangles, starts):
                    star, corners = divmod(triangle, CORNERS * CORNERS)
                    their_side = known[star, corners % CORNERS]
                    miss = known[star, corners // CORNERS] - shape * their_side
                    if _square(miss) > tolerance**2 * _square(their_side):
                        continue
                    turn = their_side / side
                    if _near_count(seen[anchor], limits, known[star], turn) < 2 + _LEAST_SCORE + 1:
                        continue
                    score = _agreement(seen[anchor], limits, known[star], turn, slots) - 2
                    if score > scores[anchor]:
                        scores[anchor], partners[anchor, 0] = score, star
                        for n in range(_NEIGHBOURS):
                            partners[anchor, 1 + n] = slots[n]


@compiled
def _like(
    shape: complex, tolerance: float, size_rad: float, triangles: Array, starts: Array
) -> Iterator[int]:
    """The triangles in the cells around this shape and size."""
    size = math.log(size_rad / SMALLEST_RAD)
    small, large = _span(size, _LOG_SIZE_TOLERANCE, SIZE_CELL, SIZE_CELLS)
    top, bottom = _span(shape.real + 1, tolerance, SHAPE_CELL, SHAPE_CELLS)
    left, right = _span(shape.imag + 1, tolerance, SHAPE_CELL, SHAPE_CELLS)
    for row in range(top, bottom):
        for column in range(left, right):
            cell = (row * SHAPE_CELLS + column) * SIZE_CELLS
            for at in range(starts[cell + small], starts[cell + large]):
                yield triangles[at]


@compiled
def _span(value: float, tolerance: float, cell: float, cells: int) -> tuple[int, int]:
    first, last = int((value - tolerance) / cell), int((value + tolerance) / cell)
    return min(max(first, 0), cells), min(max(last + 1, 0), cells)


@compiled
def _near_count(seen: Array, limits: Array, known: Array, turn: complex) -> int:
    """A quick bound on the agreement. It has no branches, so that it is vectorised."""
    count = 0
    for n in range(_NEIGHBOURS):
        place, limit = seen[n] * turn, limits[n] * _square(turn)
        for slot in range(len(known)):
            count += _square(known[slot] - place) < limit
    return count


@compiled
def _agreement(seen: Array, limits: Array, known: Array, turn: complex, slots: Array) -> float:
    """Up to 1 for each neighbour that falls on a catalogue star of its own, noted in `slots`."""
    score, taken = 0.0, 0
    for n in range(len(seen)):
        place, limit = seen[n] * turn, limits[n] * _square(turn)
        nearest, slots[n] = limit, -1
        for slot in range(len(known)):
            square = _square(known[slot] - place)
            if square < nearest and not taken >> slot & 1:
                nearest, slots[n] = square, slot
        if slots[n] >= 0:
            score, taken = score + 1 - nearest / limit, taken | 1 << slots[n]
    return score


@compiled
def _square(offset: complex) -> float:
    return offset.real * offset.real + offset.imag * offset.imag
