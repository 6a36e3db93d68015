"""A camera's stored night, as the watches that count for flux."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from central.flux.areas import Field
from central.flux.clear import clear_shares, clear_sky_mag
from central.flux.watch import Watch
from schemas.coarse_mask import mask_cells
from schemas.measurements import plate_from_json, read_coarse_mask
from schemas.records import CLOCK_FLAG, MOVED_FLAG, Points
from schemas.settings.flux import FluxSettings
from sky.times import from_iso
from sky.vectors import Array

# Whatever the longitude, a night lies within these days. They let the index be used.
_IN_NIGHT = """blocks.station = :station AND night = :night
    AND start_utc BETWEEN date(:night, '-2 days') AND date(:night, '+4 days')"""
_BLOCKS = f"""SELECT id, start_utc, fps, frames, limiting_mag, flags, mask,
        EXISTS (SELECT 1 FROM calibrations WHERE block = id AND failure IS NULL)
    FROM blocks JOIN admissions ON code = station
    WHERE {_IN_NIGHT} AND limiting_mag BETWEEN :brightest AND :faintest
        AND instr(' ' || flags || ' ', ' {CLOCK_FLAG} ') = 0
        AND NOT EXISTS (SELECT 1 FROM suspensions WHERE code = :station
            AND start_utc >= since_utc AND start_utc < coalesce(until_utc, '~'))
    ORDER BY start_utc"""
_TRACKS = """SELECT block, points FROM detections
    WHERE station = ? AND begin_utc >= ? AND begin_utc < date(?, '+2 days')
        AND kind = 'automatic' AND rejection IS NULL
    ORDER BY begin_utc, id"""


class _Block(NamedTuple):
    id: str
    start_utc: str
    fps: float
    frames: int
    limiting_mag: float
    flags: str
    mask: str | None
    fitted: bool


def read_watches(
    db: sqlite3.Connection, station: str, night: str, settings: FluxSettings
) -> Iterator[Watch]:
    """Only blocks with a limiting magnitude are known to have been watched. Observations from
    other networks have none, nor have RMS nights without CALSTARS.
    """
    brightest, faintest = settings.stellar_limit_mag
    values = {"station": station, "night": night, "brightest": brightest, "faintest": faintest}
    blocks = list(map(_Block._make, db.execute(_BLOCKS, values)))
    if not blocks:
        return
    start_s = np.array([from_iso(each.start_utc) for each in blocks])
    duration_s = np.array([each.frames / each.fps for each in blocks])
    limits_mag = np.array([each.limiting_mag for each in blocks])
    clear_mag = clear_sky_mag(start_s, limits_mag)
    shares, middle_s = clear_shares(limits_mag, clear_mag, settings), start_s + duration_s / 2
    tracks = defaultdict(list)
    for block, points in db.execute(_TRACKS, (station, blocks[0].start_utc, blocks[-1].start_utc)):
        tracks[block].append(points)
    for alike, fitted in _views(blocks):
        if not len(rows := alike[shares[alike] > 0]):
            continue
        seen = [
            (at, start_s[row] + points.frame / blocks[row].fps, points)
            for at, row in enumerate(rows.tolist())
            for points in map(Points.from_json, tracks.get(blocks[row].id, ()))
        ]
        field = _field(db, blocks[fitted], blocks[rows[0]].mask)
        yield Watch(field, middle_s[rows], duration_s[rows], shares[rows], clear_mag[rows], seen)


def _views(blocks: list[_Block]) -> Iterator[tuple[Array, int]]:
    """The blocks that share a pointing and a mask, and one with a plate of that pointing."""
    moves = np.cumsum([MOVED_FLAG in each.flags.split() for each in blocks])
    has_plate = np.array([each.fitted for each in blocks], bool)
    masks = np.array([each.mask or "" for each in blocks])
    for move in np.unique(moves[has_plate]):
        (fitted,) = np.nonzero(has_plate & (moves == move))
        for mask in np.unique(masks[moves == move]):
            yield np.flatnonzero((moves == move) & (masks == mask)), int(fitted[len(fitted) // 2])


def _field(db: sqlite3.Connection, fitted: _Block, mask: str | None) -> Field:
    [(text,)] = db.execute("SELECT plate FROM calibrations WHERE block = ?", (fitted.id,))
    sky = mask_cells(read_coarse_mask(db, mask))
    return Field(plate_from_json(text), from_iso(fitted.start_utc), fitted.fps, sky)
