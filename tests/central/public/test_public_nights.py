import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import cv2
import numpy as np
import pytest

import meteornet
from archive.store import Archive
from central.public.footprints import coarse_view, footprint
from central.public.nights import publish_nights
from meteornet.simulator.detections import detect
from meteornet.simulator.networks import random_camera
from meteornet.simulator.streams import SPORADICS, meteors_over
from sky.frames import j2000_to_earth
from sky.geodesy import Site, earth_fixed_m, site_position_m
from sky.plate import sky_to_pixel
from sky.vectors import normalise
from tests.central.date_line import CAMERAS, CENTRE, START_S
from tests.faults.rows import read

COUNTED = """SELECT code,
    (SELECT count(*) FROM detections WHERE station = code AND rejection IS NULL) AS detections,
    count(trajectory) FILTER (WHERE part.rejection IS NULL) AS orbits,
    count(part.rejection) AS dropped
    FROM cameras LEFT JOIN contributions AS part ON camera = code
        AND trajectory IN (SELECT id FROM events WHERE rejection IS NULL)
    WHERE code NOT IN (SELECT code FROM suspensions) GROUP BY code"""
SUMMARIES = "SELECT code, detections, orbits, dropped FROM camera_summaries ORDER BY code"
TABLES = "camera_summaries", "camera_nights", "camera_clocks"


def records(central):
    return [read(central / "public.db", f"SELECT * FROM {t} ORDER BY 1, 2") for t in TABLES]


def check(central):
    assert read(central / "public.db", SUMMARIES) == read(central / "central.db", COUNTED)
    kept = records(central)
    clocks = "SELECT * FROM clocks WHERE code NOT IN (SELECT code FROM suspensions)"
    assert kept[2] == read(central / "central.db", clocks)
    (central / "public.db").unlink()
    meteornet.run_central(central, workers=1)
    assert records(central) == kept


def test_the_records_follow_a_new_night_and_a_suspension(date_line, tmp_path):
    folder = shutil.copytree(date_line.parent, tmp_path / "network")
    central, start_s = folder / "central", START_S + 2 * 86400
    meteors = meteors_over(CENTRE, 150, start_s, 600, [SPORADICS], seed=1)
    # Its meteors give no orbit, so only its blocks can tell that there is something to count.
    [night] = detect(meteors, CAMERAS[:1], start_s, 600)
    with Archive(folder / "stations/XX0001") as archive:
        archive.store(night.blocks)
    meteornet.push(folder / "stations/XX0001", central)
    meteornet.run_central(central, workers=1)
    first, second = (row for row in records(central)[1] if row["code"] == "XX0001")
    assert (first["night"], second["night"]) == ("2024-12-13", "2024-12-15")
    assert second["detections"] > 0 == second["orbits"]
    check(central)

    with closing(sqlite3.connect(central / "central.db")) as db, db:
        db.execute("INSERT INTO suspensions VALUES ('XX0003', '', NULL, 'a test', '')")
    meteornet.run_central(central, workers=1)
    assert len(records(central)[0]) == 5
    check(central)


def test_with_nothing_new_no_night_is_read_or_written(date_line):
    asked = []
    db, public = (
        sqlite3.connect(f"file:{date_line / name}?mode=ro", uri=True)
        for name in ("central.db", "public.db")
    )
    with closing(db), closing(public):
        for each in db, public:
            each.row_factory = sqlite3.Row
            each.set_trace_callback(asked.append)
        publish_nights(db, public)
    assert len(asked) == 3 and "camera_nights" not in "".join(asked)


@pytest.mark.parametrize(
    ("site", "altitude_deg", "roll_deg"),
    [(Site(-17, 179.9, 0), 55, 25), (Site(78, 15, 400), 89, -60), (Site(45, -100, 900), 45, 180)],
)
def test_a_footprint_lies_along_the_edge_of_the_picture(site, altitude_deg, roll_deg):
    camera = replace(random_camera(1, 6.0, site), altitude_deg=altitude_deg, roll_deg=roll_deg)
    plate = camera.plate(START_S)
    view = coarse_view(plate, START_S)
    assert all(angle % 3 == 0 for angle in vars(view).values())
    offsets_m = earth_fixed_m(*footprint(view, site).T, 100_000) - site_position_m(site)
    x_px, y_px = sky_to_pixel(plate, normalise(offsets_m) @ j2000_to_earth(START_S), START_S)
    picture = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32) * np.float32(plate.size)
    off_px = [cv2.pointPolygonTest(picture, point, True) for point in zip(x_px, y_px, strict=True)]
    assert np.abs(off_px).max() / plate.scale_px_deg < 3.5
    assert np.ptp(x_px) > 0.9 * plate.width_px and np.ptp(y_px) > 0.85 * plate.height_px


def test_the_published_footprint_is_drawn_from_the_displaced_site(date_line):
    sql = "SELECT * FROM cameras JOIN camera_summaries USING (code) ORDER BY code"
    for camera, row in zip(CAMERAS, read(date_line / "public.db", sql), strict=True):
        view = coarse_view(camera.plate(START_S), START_S)
        shown = Site(row["latitude_deg"], row["longitude_deg"], row["elevation_m"])
        outline = json.loads(row["footprint"])
        assert outline == footprint(view, shown).tolist() != footprint(view, camera.site).tolist()
