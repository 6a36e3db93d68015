import shutil
import sqlite3
from contextlib import closing

import cv2
import numpy as np
import pytest

from central.folder import Central
from central.intake import images
from central.intake.images import keep_to_quota, store_image
from central.job import run_central
from central.members.admission import suspend
from central.public import thumbnails as public_thumbnails
from central.public.publish import publish
from schemas.formats.ff import FourFrames
from schemas.formats.names import FFName
from schemas.records import Points
from sync.image_names import ImageName
from sync.thumbnails import thumbnail

_USED = """SELECT trajectory, camera, points.id, points.points, width_px, height_px
    FROM contributions JOIN events ON events.id = trajectory JOIN cameras ON code = camera
    JOIN detections AS points ON points.id = contributions.detections
    WHERE contributions.rejection IS NULL AND events.rejection IS NULL
    AND camera = (SELECT min(code) FROM cameras) ORDER BY trajectory"""


@pytest.fixture
def central(date_line, tmp_path):
    with Central(shutil.copytree(date_line, tmp_path / "central")) as central:
        yield central


def send(central, index):
    """The thumbnail of one camera's `index`th orbit arrives. Gives the orbit, camera and file."""
    meteor, camera, detection, points, width, height = central.db.execute(_USED).fetchall()[index]
    points, dark = Points.from_json(points), np.zeros((height, width), np.uint8)
    track = np.column_stack([points.x_px, points.y_px]).astype(np.int32)
    peak = cv2.polylines(dark.copy(), [track], False, 200, 3)
    jpeg = thumbnail(FourFrames(FFName(camera, 0, 0), peak, dark, dark, dark), points)
    file = f"{detection}.jpg"
    store_image(central, camera, file, ImageName.parse(file, camera), jpeg)
    return meteor, camera, jpeg


def published(central):
    publish(central)
    with closing(sqlite3.connect(central.folder / "public.db")) as db:
        found = dict(db.execute("SELECT trajectory, jpeg FROM thumbnails"))
        (size_bytes,) = db.execute("SELECT size_bytes FROM thumbnail_totals").fetchone()
    assert size_bytes == sum(map(len, found.values()))
    return found


def test_a_picture_may_come_after_its_orbit_or_before(central):
    meteor, _, sent = send(central, 0)
    late = published(central)
    assert list(late) == [meteor]
    assert late[meteor] != sent
    central.db.execute("UPDATE events SET rejection = 'not yet' WHERE id = ?", (meteor,))
    assert published(central) == {}
    central.db.execute("UPDATE events SET rejection = NULL WHERE id = ?", (meteor,))
    assert published(central) == late
    (central.folder / "public.db").unlink()
    assert published(central) == late


def test_a_run_looks_only_at_what_is_new(central, monkeypatch):
    send(central, 0)
    published(central)
    looked, pictures = [], public_thumbnails._pictures
    monkeypatch.setattr(
        public_thumbnails, "_pictures", lambda *a: looked.append(a[2]) or pictures(*a)
    )
    meteor = send(central, 1)[0]
    assert len(published(central)) == len(published(central)) == 2
    assert looked == [meteor]


def test_a_meteor_is_looked_up_without_going_through_its_cameras_history(central):
    plan = central.db.execute(f"EXPLAIN QUERY PLAN {public_thumbnails._STORED}", ("", ""))
    steps = " ".join(row["detail"] for row in plan)
    assert "(event=?)" in steps
    assert "SCAN" not in steps
    assert "by_station" not in steps


def test_a_clock_that_is_set_back_loses_nothing(central, monkeypatch):
    send(central, 0)
    published(central)
    for module in images, public_thumbnails:
        monkeypatch.setattr(module, "now_utc", lambda: "2025-01-01T00:00:00.000000")
    send(central, 1)
    assert len(published(central)) == 2


def test_it_is_shown_as_sent_only_while_the_position_is_shared(central):
    meteor, _, sent = send(central, 0)
    private = published(central)
    central.db.execute("UPDATE cameras SET share_position = 1")
    assert published(central) == {meteor: sent}
    central.db.execute("UPDATE cameras SET share_position = 0")
    assert published(central) == private


def test_a_suspended_camera_loses_its_pictures(central):
    camera = send(central, 0)[1]
    assert published(central)
    suspend(central, camera, "it points at a window", "")
    run_central(central.folder, workers=1)
    assert published(central) == {}


def test_pruning_at_central_and_lost_files_do_no_harm(central, monkeypatch):
    meteor, camera, _ = send(central, 0)
    published(central)
    monkeypatch.setitem(images.QUOTA_BYTES, "thumbnail", 0)
    keep_to_quota(central, camera, "thumbnail")
    send(central, 1)
    shutil.rmtree(central.folder / "images")
    assert list(published(central)) == [meteor]


def test_the_oldest_meteors_make_room(central, monkeypatch):
    newer = [send(central, index)[0] for index in (5, 6)]
    room_bytes = sum(map(len, published(central).values()))
    monkeypatch.setattr(public_thumbnails, "ROOM_BYTES", room_bytes)
    send(central, 0)
    assert sorted(published(central)) == newer
