"""A small network on both sides of the date line, solved and published, for tests of pages."""

import random
from unittest.mock import patch

import meteornet
from meteornet._network import sync_and_solve
from meteornet.simulator.detections import Errors, detect
from meteornet.simulator.networks import facing, scattered_cameras
from meteornet.simulator.stations import make_station
from meteornet.simulator.streams import GEMINIDS, SPORADICS, meteors_over
from schemas.progress import silent
from sky.geodesy import Site
from sky.times import from_iso

CENTRE = Site(-17.0, 180.0, 0.0)
CAMERAS = [facing(each, CENTRE) for each in scattered_cameras(6, CENTRE, 130, seed=3)]
START_S, DURATION_S = from_iso("2024-12-14T13:00:00"), 1800.0


def date_line_network(folder):
    """Makes `stations/<code>` and `central`, and gives the latter."""
    meteors = meteors_over(CENTRE, 250, START_S, DURATION_S, [GEMINIDS, SPORADICS], seed=3)
    nights = detect(meteors, CAMERAS, START_S, DURATION_S, errors=Errors(false_share=0.1), seed=3)
    for camera, night in zip(CAMERAS, nights, strict=True):
        make_station(folder / "stations" / camera.code, camera, camera.plate(START_S), night.blocks)
    meteornet.init_central(folder / "central")
    # The same displacements each time. A rare one runs due north, and keeps a true longitude.
    with patch("secrets.SystemRandom", return_value=random.Random(3)):
        sync_and_solve(folder, [camera.code for camera in CAMERAS], silent)
    return folder / "central"
