"""A station with meteors to reduce, for the tests of manual reduction."""

import numpy as np

import meteornet
from archive.store import Archive
from meteornet.simulator.clouds import CLEAR
from schemas.records import block_id
from station.processing.context import load_view
from station.reduction.light import centroid
from station.reduction.picks import Pick
from station.reduction.reel import Reel
from tests.stations import CAMERA, START_S, make_station, streak, write_block

FIRST, SECOND = (block_id(CAMERA.code, START_S + 10.24 * n) for n in range(2))
CROSSING = streak(frame=250, frames=14)


def crossed_station(folder, plate=True):
    """Two blocks, and a meteor that runs from one into the other."""
    station = make_station(folder / "station", plate=plate)
    meteornet.process_files(station, [write_block(folder, n, CROSSING) for n in range(2)])
    return station


def true_px(unix_s, source=CROSSING):
    trace = source.trace(CAMERA, CLEAR, np.asarray(unix_s))
    return trace.x_px, trace.y_px


def rough_pick(frame, **changes):
    """A pixel or two off, as a click is. The frame counts from the first block's start."""
    x_px, y_px = true_px(START_S + (frame + 0.6) / 25)
    place = (FIRST, SECOND)[frame // 256], float(frame % 256), float(x_px + 1), float(y_px - 1.5)
    return Pick(*place, **{"radius_px": 9.0} | changes)


def centroids(station, picks):
    with Archive(station) as archive:
        view = load_view(station, archive.settings)
        return [centroid(pick, Reel(archive, view, archive.block(pick.block))) for pick in picks]


def manual(station):
    with Archive(station) as archive:
        return [d for block in archive.blocks() for d in block.detections if d.kind == "manual"]
