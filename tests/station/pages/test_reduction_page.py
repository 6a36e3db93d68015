import shutil
from dataclasses import asdict

import numpy as np
import pytest

from archive.store import Archive
from schemas.formats.ecsv import read_ecsv, read_ecsv_file
from sky.plate import meteor_to_sky
from sky.vectors import separation_deg
from station.pages.reduction.routes import ROUTES
from station.pages.site import station_site
from tests import samples
from tests.pages import SECRET, click_pixel, client, screen_position, served, settle
from tests.reductions import FIRST, SECOND, crossed_station, manual, rough_pick, true_px
from tests.stations import CAMERA, START_S, column, make_station

HOME = f"/reduction/{FIRST}"
PICKS = [asdict(rough_pick(frame)) for frame in range(251, 256)]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return crossed_station(tmp_path_factory.mktemp("crossed"))


@pytest.fixture
def station(original, tmp_path):
    return shutil.copytree(original, tmp_path / "station")


@pytest.fixture
def url(station):
    with served(station_site(station, SECRET)) as address:
        yield address


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)
    settle(tab)


def click(tab, frame):
    pick = rough_pick(frame)
    click_pixel(tab, pick.x_px, pick.y_px)


def rows(tab):
    return [row.split("\t") for row in tab.locator("#readings tbody tr").all_inner_texts()]


def test_a_meteor_is_reduced_from_nothing_across_two_blocks(url, station, page):
    page.goto(f"{url}/reduction#secret={SECRET}")
    page.click(f"a[href='{HOME}']")
    page.wait_for_url(url + HOME)
    settle(page)
    at = int(page.inner_text("#frame").split()[1])
    press(page, *["ArrowLeft"] * (at - 251), *["ArrowRight"] * (251 - at))
    for frame in range(251, 258):
        click(page, frame)
        press(page, "ArrowRight")
    press(page, *[" ", "ArrowRight"] * 4)
    assert [row[0] for row in rows(page)] == [str(n % 256) for n in range(251, 262)]
    with page.expect_download() as download:
        press(page, "d")

    seen, points = read_ecsv(download.value.path()), read_ecsv_file(download.value.path()).points
    x_px, y_px = true_px(seen.unix_s)
    assert len(seen) == 11
    errors_px = np.hypot(points.x_px - x_px, points.y_px - y_px)
    assert np.median(errors_px) < 0.15
    # In a block's last frame no later one takes over the streak's head, so it reads ahead.
    assert errors_px.max() < 0.4
    truth = meteor_to_sky(CAMERA.plate(START_S), x_px, y_px, seen.unix_s)
    assert 60 * np.median(separation_deg(seen.directions, truth)) < 1.5
    assert np.median(points.intensity) == pytest.approx(1500, rel=0.25)
    assert len(manual(station)) == 1


def test_paint_fragments_and_forced_picks_come_back_and_are_deleted(url, station, page):
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.goto(f"{url}{HOME}?from=1#secret={SECRET}")
    settle(page)
    copied = rows(page)
    press(page, "ArrowRight", "ArrowRight", "Delete")
    assert len(rows(page)) == len(copied) - 1
    press(page, "z")
    assert rows(page) == copied

    frame = int(copied[2][0])
    x_px, y_px = true_px(START_S + (frame + 0.6) / 25)
    press(page, "e")
    page.mouse.move(*screen_position(page, x_px, y_px + 3))
    page.mouse.down()
    page.mouse.move(*screen_position(page, x_px + 6, y_px + 3))
    page.mouse.up()
    settle(page)
    erased_mag = float(rows(page)[2][2])
    assert erased_mag > float(copied[2][2]) + 0.1
    # A stroke that the browser cuts short, as a phone's gesture does, counts as far as it got.
    page.mouse.down()
    page.mouse.move(*screen_position(page, x_px, y_px + 2))
    page.dispatch_event("canvas.viewer", "pointercancel")
    page.mouse.up()
    settle(page)
    painted = rows(page)
    assert float(painted[2][2]) > erased_mag
    press(page, "f", "2")
    click_pixel(page, x_px - 10, y_px + 8)
    press(page, "s")
    fragment = manual(station)[1].points
    assert [*fragment.x_px, *fragment.y_px] == pytest.approx([x_px - 10, y_px + 8], abs=0.3)

    press(page, "Delete")
    page.reload()
    settle(page)
    assert asked == ["beforeunload"]
    assert rows(page) == painted
    press(page, "2")
    assert [row[1] for row in rows(page)] == ["forced"]
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375

    page.click("#delete")
    page.wait_for_url("**/reduction")
    assert manual(station) == []
    assert column(station, "SELECT picks FROM reductions") == []


def test_nothing_is_written_without_the_secret(url, station):
    assert client(url).post(f"{HOME}/save", json={"picks": PICKS}).json()["number"] == 1
    before = column(station, "SELECT revision FROM archive")
    paths = [f"{HOME}/{name}" for name in ("centroid", "measure", "save", "m1/delete")]
    assert len(paths) == sum(route.action for route in ROUTES)
    foreign = {"origin": "http://elsewhere.example"}
    for path in paths:
        assert client(url, None).post(path, json={"picks": PICKS}).status_code == 401
        assert client(url, "wrong").post(path, json={"picks": PICKS}).status_code == 401
        assert client(url).post(path, json={"picks": PICKS}, headers=foreign).status_code == 403
        assert client(url).get(path).status_code == 405
    assert column(station, "SELECT revision FROM archive") == before


def test_bad_picks_are_refused_and_the_saved_reduction_stays(url, station):
    http = client(url)
    http.post(f"{HOME}/save", json={"picks": PICKS})
    before = manual(station)
    faults = [
        ({"x_px": 640}, "outside the image"),
        ({"x_px": None}, "malformed"),
        ({"frame": 256}, "no frame 256"),
        ({"frame": 3.5}, "no frame 3.5"),
        ({"frame": 252}, "two picks in one frame"),
        ({"radius_px": 1e9}, "malformed"),
        ({"fragment": 0}, "malformed"),
        ({"block": "absent"}, "absent"),
        ({"painted": [[5, -3, 2]]}, "paint"),
    ]
    for change, words in faults:
        picks = [PICKS[0] | change, *PICKS[1:]]
        answer = http.post(f"{HOME}/save", json={"picks": picks, "number": 1})
        assert (answer.status_code, words in answer.json()["error"]) == (400, True)
    assert "two frames" in http.post(f"{HOME}/save", json={"picks": [], "number": 1}).text
    assert manual(station) == before != []
    for path in ("/reduction/none", f"{HOME}/m7.ecsv", f"{HOME}/opening.json?from=m7"):
        assert http.get(path).status_code == 404
    for path in (f"{HOME}/256.png", "/reduction?time=soon", "/reduction?show=x"):
        assert http.get(path).status_code == 400


def test_a_reduction_begun_in_a_later_block_belongs_to_its_first(url):
    picks = [asdict(rough_pick(frame)) for frame in range(254, 260)]
    saved = client(url).post(f"/reduction/{SECOND}/save", json={"picks": picks}).json()
    assert saved == {"block": FIRST, "number": 1}


def test_a_damaged_neighbour_is_left_off_the_reel(url, station):
    next(station.rglob(f"FF_{SECOND}*")).write_bytes(b"SIMPLE")
    opening = client(url, None).get(f"{HOME}/opening.json?from=1").json()
    assert [block["id"] for block in opening["blocks"]] == [FIRST]
    assert {pick["block"] for pick in opening["picks"]} == {FIRST}


def test_the_list_is_paged_and_goes_to_a_time(tmp_path):
    with served(station_site(make_station(tmp_path))) as address:
        http = client(address, None)
        assert "Nothing to reduce yet" in http.get("/reduction").text
        blocks = [samples.block(index, CAMERA.code) for index in range(30)]
        with Archive(tmp_path) as archive:
            archive.store(blocks)
        latest = http.get("/reduction?show=all").text
        assert latest.count("<article") == 24
        assert f"before={blocks[6].id}" in latest
        assert http.get(f"/reduction?show=all&before={blocks[6].id}").text.count("<article") == 6
        assert "Nothing in this list" in http.get("/reduction?time=2001-01-01 03:00").text
