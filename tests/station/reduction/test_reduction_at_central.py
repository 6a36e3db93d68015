"""Reductions made at a station, through real syncing to central's orbits."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import meteornet
from archive.images import add_image
from archive.store import Archive
from archive.web.site import Request
from schemas.formats.ff import FourFrames, write_ff
from schemas.formats.names import FFName
from schemas.records import Detection
from station.pages.reduction.editor import ecsv
from station.reduction.picks import Pick
from station.reduction.store import delete, save
from tests.scenes import NIGHT_S, NORTH, WEST, Truth, noisy

FIREBALL = Truth(duration_s=1.2)
OTHER = Truth(begin_s=NIGHT_S - 3, latitude_deg=45.6, azimuth_deg=220)
WEST, NORTH = noisy(WEST, NORTH, arcsec=15)


def make_station(folder, eye, blocks):
    meteornet.init_station(folder, eye.code, *vars(eye.site).values())
    dark = np.zeros((720, 1280), np.uint8)
    with Archive(folder) as archive:
        archive.store(blocks)
        for block in blocks:
            ff = FourFrames(FFName.of(block), dark, dark, dark, dark, block.fps)
            add_image(archive, block.id, "FF", write_ff(folder.parent, ff))
    settings = folder / "station.toml"
    settings.write_text(settings.read_text().replace('# shutter = "rolling"', 'shutter = "global"'))
    return folder


def picks_along(block, points, fragment=1, lag_px=0.0):
    rows = zip(
        points.frame.round().tolist(), points.x_px.tolist(), points.y_px.tolist(), strict=True
    )
    return [Pick(block.id, frame, x + lag_px, y, 8, fragment) for frame, x, y in rows]


def synced(central, *stations):
    """The number of orbits, and the ends of the ids of the first camera's detections in them."""
    for station in stations:
        meteornet.push(station, central)
    meteornet.admit_cameras(central, [WEST.code, NORTH.code])
    published = meteornet.run_central(central).published
    with closing(sqlite3.connect(central / "central.db")) as db:
        sql = "SELECT detection FROM outcomes WHERE reason IS NULL AND detection LIKE ? ORDER BY 1"
        return published, [name.split("_")[-1] for (name,) in db.execute(sql, (f"{WEST.code}%",))]


def test_the_downloaded_files_of_two_cameras_are_solved(tmp_path):
    for eye in (WEST, NORTH):
        [block] = eye.blocks(FIREBALL)
        station = make_station(tmp_path / eye.code, eye, [block])
        with Archive(station) as archive:
            save(archive, picks_along(block, block.detections[0].points))
        file = ecsv(Request(station, {"block": block.id, "number": "1"}, {}))
        (tmp_path / file.name).write_bytes(file.content)
    meteor = meteornet.solve_files(sorted(tmp_path.glob("*.ecsv")))
    assert meteor.trajectory.flight.begin_height_km == pytest.approx(100, abs=0.1)


def as_it_is(fireball):
    return [fireball]


def rejected(fireball):
    return [replace(fireball, rejection="flash")]


def in_pieces(fireball):
    return [replace(fireball, points=fireball.points[:8]), Detection(3, fireball.points[-6:])]


@pytest.mark.parametrize(
    ("first_frame", "detected"),
    [(100, as_it_is), (100, rejected), (100, in_pieces), (240, as_it_is)],
)
def test_a_reduction_takes_the_place_of_its_meteor_until_deleted(tmp_path, first_frame, detected):
    first, *later = WEST.blocks(FIREBALL, OTHER, first_frame=first_frame)
    fireball, other = first.detections
    blocks = [replace(first, detections=(*detected(fireball), other)), *later]
    west = make_station(tmp_path / "west", WEST, blocks)
    north = make_station(tmp_path / "north", NORTH, NORTH.blocks(FIREBALL, OTHER))
    central = tmp_path / "central"
    meteornet.init_central(central)
    before = synced(central, west, north)

    # The main fragment stops short of the last piece, and the second fragment is the longer.
    main = picks_along(first, fireball.points[:20])
    main += [pick for each in later for pick in picks_along(each, each.detections[0].points)]
    with Archive(west) as archive:
        key = save(archive, main + picks_along(first, fireball.points, 2, lag_px=2))
    assert synced(central, west) == (2, ["2", "m1"])

    with Archive(west) as archive:
        delete(archive, key)
    assert synced(central, west) == before
    assert before[0] == (1 if detected is rejected else 2)
