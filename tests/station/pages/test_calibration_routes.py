"""What the calibration page's addresses answer, and what they refuse."""

import json
import re
import shutil

import numpy as np
import pytest

import meteornet
from archive.store import Archive
from schemas.formats.platepar import read_platepar
from schemas.measurements import plate_from_json, plate_to_json
from schemas.records import Block, block_id
from sky.distortion import MODELS
from sky.frames import azimuth_altitude_deg
from sky.plate import pixel_to_sky
from sky.times import unix_from_julian
from sky.vectors import angles_deg, wrap_deg
from station.calibration.recalibrate import pointing_change_deg
from station.pages.calibration.blocks import clearest_recent, nights_with_pictures
from station.pages.calibration.grid import grid_lines
from station.pages.calibration.routes import ROUTES
from station.pages.site import station_site
from tests.pages import SECRET, client, served
from tests.star_fields import camera, true_stars
from tests.stations import CAMERA, OVERCAST, START_S, make_station, streak, write_block

MIDDLE_S = START_S + 5.12
TRUTH = CAMERA.plate(MIDDLE_S)
PLATE = json.loads(plate_to_json(TRUTH))
CLEAR, CLOUDY = (block_id(CAMERA.code, START_S + 10.24 * n) for n in (0, 1))
STARS = true_stars(TRUTH, MIDDLE_S)[0][:60]


def true_pairs():
    places = angles_deg(pixel_to_sky(TRUTH, STARS.x_px, STARS.y_px, MIDDLE_S))
    rows = np.column_stack([STARS.x_px, STARS.y_px, *places]).tolist()
    same = {"block": CLEAR, "intensity": 500, "saturated_px": 0, "mag": 3}
    return [dict(zip(("x_px", "y_px", "ra_deg", "dec_deg"), r, strict=True)) | same for r in rows]


PAIRS = true_pairs()
WORK = {"block": CLEAR, "plate": PLATE, "pairs": PAIRS}
ACTIONS = {
    "fit": WORK,
    "solve": WORK,
    "match": WORK,
    "plates/save": {"plate": PLATE},
    "plates/1/use": {},
    "plates/1/recompute": {"night": None},
    "masks/save": {"runs": [640 * 300, 640 * 60]},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("calibration")
    files = [write_block(root, 0, streak()), write_block(root, 1, clouds=OVERCAST)]
    meteornet.process_files(make_station(root / "station"), files)
    return root / "station"


@pytest.fixture(scope="module")
def url(folder):
    with served(station_site(folder, SECRET)) as address:
        yield f"{address}/calibration/"


@pytest.fixture(scope="module")
def user(url):
    with client(url) as opened:
        yield opened


def contents(folder):
    with Archive(folder) as archive:
        rows = list(archive.db.iterdump())
    files = (path for path in folder.rglob("*") if path.is_file() and ".db" not in path.name)
    return rows, {path: path.read_bytes() for path in files}


def test_nothing_is_written_without_the_secret(folder, tmp_path):
    folder = shutil.copytree(folder, tmp_path / "station")
    before = contents(folder)
    for route in ROUTES:
        tried = any(re.fullmatch(route.pattern, f"/calibration/{path}") for path in ACTIONS)
        assert tried == route.action
    with served(station_site(folder, SECRET)) as address:
        url = f"{address}/calibration/"
        with client(url, None) as nobody, client(url, "wrong") as stranger, client(url) as owner:
            for path, body in ACTIONS.items():
                elsewhere = {"sec-fetch-site": "cross-site"}
                assert nobody.post(path, json=body).status_code == 401
                assert stranger.post(path, json=body).status_code == 401
                assert owner.post(path, json=body, headers=elsewhere).status_code == 403
                assert owner.get(path).status_code == 405
            assert contents(folder) == before
            for path, body in ACTIONS.items():
                assert owner.post(path, json=body).status_code == 200
    assert contents(folder) != before


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        ("fit", [], "malformed"),
        ("fit", WORK | {"plate": None}, "rough pointing"),
        ("fit", WORK | {"pairs": PAIRS[:1]}, "two pairs"),
        ("fit", WORK | {"pairs": PAIRS[:1] * 20}, "one star"),
        ("fit", WORK | {"pairs": [PAIRS[0] | {"x_px": 1e300}, *PAIRS]}, "outside the picture"),
        ("fit", WORK | {"pairs": [PAIRS[0] | {"dec_deg": 91}]}, "dec_deg"),
        ("fit", WORK | {"pairs": [PAIRS[0] | {"block": "other"}]}, "no block other"),
        ("fit", WORK | {"lens": {"model": "fisheye"}}, "is none of"),
        ("solve", {"block": CLOUDY}, "clearer picture"),
        ("plates/save", {"plate": PLATE | {"width_px": 1280}}, "1280 x 360"),
        ("plates/save", {"plate": PLATE | {"scale_px_deg": 1e-9}}, "no camera"),
        ("plates/save", {"plate": PLATE | {"distortion": {"x_forward": [1e300]}}}, "no camera"),
        ("plates/9/use", {}, "no plate of version 9"),
        ("plates/1/recompute", {}, "night"),
        ("plates/1/recompute", {"night": "1999-01-01"}, "no detections"),
        ("masks/save", {"runs": [5, 2**31]}, "640 x 360"),
        ("masks/save", {"runs": [-1, 640 * 360 + 1]}, "malformed"),
        ("masks/save", {"runs": [0, 640 * 360]}, "whole picture"),
    ],
)
def test_a_bad_action_is_explained_and_changes_nothing(user, folder, path, body, words):
    before, answer = contents(folder), user.post(path, json=body)
    assert answer.is_client_error and words in answer.json()["error"]
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("blocks/other/average.png", "no block other"),
        (f"blocks/{CLEAR}/star?x_px=nan&y_px=1", "x_px"),
        (f"blocks/{CLEAR}/star?x_px=-500&y_px=1", "no star here"),
        (f"blocks/{CLEAR}/sky", "malformed"),
        (f"blocks/{CLEAR}/aimed?azimuth_deg=0&altitude_deg=9&roll_deg=0&width_deg=0", "width_deg"),
        ("mask.png?earlier=../mask.png", "no earlier mask"),
        ("plates/7/platepar", "no plate of version 7"),
    ],
)
def test_a_bad_question_is_explained(user, path, words):
    answer = user.get(path)
    assert answer.is_client_error and words in answer.json()["error"]


@pytest.mark.parametrize("model", MODELS)
def test_every_model_is_fitted_and_one_too_simple_is_warned_of(user, model):
    fitted = user.post("fit", json=WORK | {"lens": {"model": model}}).json()
    assert fitted["plate"]["distortion"]["model"] == model
    assert fitted["median_px"] < 1
    assert any("median residual" in each for each in fitted["concerns"]) == (model == "radial3-odd")


def test_a_fit_on_one_side_of_the_picture_is_warned_of(user):
    left = [pair for pair in PAIRS if pair["x_px"] < 400]
    assert user.post("fit", json=WORK).json()["concerns"] == []
    concerns = user.post("fit", json=WORK | {"pairs": left}).json()["concerns"]
    assert concerns == ["No stars hold the lens model at the top right, right, bottom right."]


def test_a_star_under_the_mask_can_be_centroided(folder, tmp_path):
    folder, x_px, y_px = shutil.copytree(folder, tmp_path / "s"), STARS.x_px[9], STARS.y_px[9]
    with served(station_site(folder, SECRET)) as url, client(f"{url}/calibration/") as user:
        user.post("masks/save", json={"runs": [1, 640 * 360 - 1]}).raise_for_status()
        star = user.get(f"blocks/{CLEAR}/star", params={"x_px": x_px + 2, "y_px": y_px}).json()
    assert (star["x_px"], star["y_px"]) == pytest.approx((x_px, y_px), abs=0.2)


def test_the_aim_is_the_cameras_and_aiming_there_changes_nothing(user):
    asked = {"plate": json.dumps(PLATE)}
    aim = user.get(f"blocks/{CLEAR}/sky", params=asked).json()["aim"]
    assert list(aim.values())[:3] == pytest.approx([170, 50, 0], abs=0.15)
    again = plate_from_json(user.get(f"blocks/{CLEAR}/aimed", params=asked | aim).text)
    assert pointing_change_deg(again, TRUTH, MIDDLE_S) < 1e-3


@pytest.mark.parametrize("aim", [(170, 30, 82), (0, 45, 82), (10, 89, 60), (300, 50, 13)])
@pytest.mark.parametrize("equatorial", [False, True])
def test_grid_lines_are_where_their_labels_say(aim, equatorial):
    plate, kinds = camera(*aim), []
    for line in grid_lines(plate, MIDDLE_S, equatorial):
        inside = line.points[((line.points > 0) & (line.points < plate.size)).all(axis=1)]
        directions = pixel_to_sky(plate, *inside.T, MIDDLE_S)
        horizontal = azimuth_altitude_deg(directions, plate.site, MIDDLE_S)
        around, up = angles_deg(directions) if equatorial else horizontal
        first, minutes = [*map(float, re.findall(r"-?\d+", line.label)), 0][:2]
        said_deg = 15 * first + minutes / 4 if "h" in line.label else first
        off_deg = wrap_deg(around - said_deg) * np.cos(np.radians(up))
        assert abs(off_deg if line.meridian else up - said_deg).max(initial=0) < 0.15
        kinds += [line.meridian] * bool(len(inside))
    assert kinds.count(True) >= 3 and kinds.count(False) >= 3


def test_the_first_picture_is_the_clearest_of_the_last_clear_night(tmp_path):
    skies = [(0, 400, 6.0), (1, 200, 5.5), (1.01, 220, 4.0), (1.02, 500, 6.5), (2, 12, None)]
    blocks = [
        Block(CAMERA.code, START_S + 86400 * days, 25, star_count=stars, limiting_mag=limit)
        for days, stars, limit in skies
    ]
    with Archive(make_station(tmp_path)) as archive:
        archive.store(blocks)
        for block in *blocks[:3], blocks[4]:
            archive.db.execute("INSERT INTO files VALUES (?1, ?1, 'FF', 0)", (block.id,))
        nights = nights_with_pictures(archive)
        assert [night["pictures"] for night in nights] == [1, 2, 1]
        assert clearest_recent(archive, nights)["id"] == blocks[1].id


def test_a_station_with_no_picture_says_how_to_get_one(tmp_path):
    with served(station_site(make_station(tmp_path), SECRET)) as url, client(url) as user:
        text = user.get("/calibration").text
    assert "meteornet station process" in text and "/calibration/plates/1/platepar" in text


def test_a_real_picture_gives_the_plate_that_rms_has(data, tmp_path):
    night = data / "ff" / "UK0006_20220914_185543_087124"
    theirs = read_platepar(night / "platepar_cmn2010.cal").plate
    meteornet.init_station(tmp_path, "UK0006", *vars(theirs.site).values())
    meteornet.process_files(tmp_path, [night / "FF_UK0006_20220914_200017_020_0096000.fits"])
    with served(station_site(tmp_path, SECRET)) as url, client(f"{url}/calibration/") as user:
        fitted = user.post("solve", json={"block": "UK0006_20220914_200017_020"}).json()
    ours = plate_from_json(json.dumps(fitted["plate"]))
    assert fitted["stars"] > 50 and fitted["median_px"] < 0.3
    # RMS's base plate is of another night, and is read with no regard to its era.
    assert pointing_change_deg(ours, theirs, unix_from_julian(ours.pointing.jd)) < 1
