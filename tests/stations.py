"""A small simulated station, for tests of all that follows capture."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import meteornet
from archive.plates import add_plate
from archive.store import Archive
from meteornet.simulator.cameras import Sensor, SimulatedCamera
from meteornet.simulator.clouds import CLEAR, Clouds
from meteornet.simulator.images import quick_ff
from meteornet.simulator.nuisances import Streak
from meteornet.simulator.scene import Scene
from schemas.formats.ff import write_ff
from schemas.formats.platepar import BasePlate
from sky.geodesy import Site
from sky.times import from_iso

START_S = from_iso("2024-12-14T01:30:00")
CAMERA = SimulatedCamera("XX0001", Site(45.0, 15.0, 200.0), 170, 50, sensor=Sensor(640, 360))
OVERCAST = Clouds(cover=1.0)


def make_station(folder, camera=CAMERA, plate=True):
    """Its plate is a quarter of a degree off, as an old one is."""
    size = {"width_px": camera.sensor.width_px, "height_px": camera.sensor.height_px}
    meteornet.init_station(folder, camera.code, *vars(camera.site).values(), **size)
    if plate:
        give_plate(folder, camera.plate(START_S, 0.0025))
    return folder


def give_plate(folder, plate):
    with Archive(folder) as archive:
        add_plate(archive, BasePlate(plate, "a test"))


def streak(block=0, frame=100, frames=13):
    begin_s = START_S + 10.24 * block + (frame - 0.5) / 25
    return Streak(begin_s, begin_s + frames / 25, 200, 40, 10, 150, 1500)


def write_block(folder, block=0, *sources, clouds=CLEAR, camera=CAMERA, **changes):
    ff = quick_ff(Scene(sources, clouds), camera, START_S + 10.24 * block)
    return write_ff(folder, replace(ff, **changes))


def blocks(folder):
    with Archive(folder) as archive:
        return list(archive.blocks())


def column(folder, sql):
    with closing(sqlite3.connect(folder / "station.db")) as db:
        return [row[0] for row in db.execute(sql)]
