import json
import re
import shutil
from dataclasses import replace

import cv2
import numpy as np
import pytest

import meteornet
from archive.images import add_image, image_path
from archive.pruning.classes import FORGET_IMAGES
from archive.store import Archive
from schemas.database import insert
from schemas.formats.ecsv import read_ecsv
from schemas.formats.ff import FourFrames, write_ff
from schemas.formats.fr import Cutout, write_fr
from schemas.formats.names import FFName
from schemas.records import Calibration, Detection, Points
from station.pages.memo import Memo
from station.pages.nights import stack
from station.pages.nights.conditions import MOST_BINS, MOST_FITS
from station.pages.nights.disk import disk_outlook
from station.pages.nights.gallery import PAGE_CARDS
from station.pages.site import station_site
from tests import samples
from tests.browser import page  # noqa: F401
from tests.pages import SECRET, WIDTHS, client, figures, served, settle, visit
from tests.stations import column

NIGHT, MARKUP = "/night/2025-08-12", "<img src=x onerror=alert(1)>"
FILMED, SECOND, PRUNED, IMPORTED, REJECTED, UNPLACED = (
    f"/detection/{samples.block(n).id}_1" for n in range(6)
)
NEXT_NIGHT = 8438


def film(archive, block, folder):
    """A grey sky with the block's meteor, and a lamp that is no meteor."""
    sky, points = np.full((720, 1280), 30, np.uint8), block.detections[0].points
    peak, frames = sky + 5, np.full_like(sky, 200)
    for frame, x, y in zip(points.frame, points.x_px, points.y_px, strict=True):
        cv2.circle(peak, (int(x), int(y)), 3, 220, -1)
        cv2.circle(frames, (int(x), int(y)), 3, int(frame), -1)
    peak[600:620, 100:120] = 255
    ff = FourFrames(FFName.of(block), peak, frames, sky, sky // 15, 25.0)
    add_image(archive, block.id, "FF", write_ff(folder, ff))


def with_detection(index, **changes):
    block = samples.block(index)
    return replace(block, detections=(replace(block.detections[0], **changes),))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder, points = tmp_path_factory.mktemp("nights"), samples.points()
    blocks = [
        samples.block(0),
        with_detection(1, points=replace(points, x_px=points.x_px + 500)),
        samples.block(2),
        samples.block(3),
        with_detection(4, rejection=f"aircraft: {MARKUP}"),
        with_detection(5, points=Points.of(frame=[3.0], x_px=[5.0], y_px=[9.0])),
        replace(samples.block(6, detections=0), star_count=2, calibration=None),
        samples.block(NEXT_NIGHT, detections=0),
    ]
    blocks[5] = replace(blocks[5], calibration=None)
    with Archive.create(folder / "station", samples.station_settings()) as archive:
        archive.store(blocks)
        for block in blocks[:3]:
            film(archive, block, folder)
        image_path(archive, blocks[2].id).unlink()
        for sql in FORGET_IMAGES:
            archive.db.execute(sql, [json.dumps([blocks[2].id])])
        said = {"orbit": "o1", "shower": "KCG", "cameras": f"XX0001,{MARKUP}", "v_geo_kms": 22.26}
        for block, outcome in (blocks[0], said), (blocks[1], {"reason": "the angle is too small"}):
            row = {"detection": f"{block.id}_1", "block": block.id}
            insert(archive.db, "outcomes", row | outcome)
        archive.db.execute("""UPDATE sync SET receipt = '{"explorer_url": "https://a.example/"}'""")
    return folder / "station"


@pytest.fixture
def station(original, tmp_path):
    return shutil.copytree(original, tmp_path / "station")


@pytest.fixture
def web(station):
    with served(station_site(station, SECRET)) as url, client(url) as opened:
        yield opened


def text(web, path):
    html = web.get(path).raise_for_status().text
    assert MARKUP not in html
    return " ".join(re.sub(r"<script.*?</script>|<[^>]*>", " ", html).split())


def picture(web, path):
    content = web.get(path).raise_for_status().content
    return cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_GRAYSCALE)


def cards(web, path):
    return re.findall(r'class="card" href="([^"]*)"', web.get(path).raise_for_status().text)


def test_a_night_counts_lists_and_leads_on(web):
    said = text(web, NIGHT)
    for words in "Meteors 5 And 1 rejected", "Orbits 1", "kappa Cygnids 1 1", "Not calibrated 1 0":
        assert words in said
    assert "Clear sky 61 s Of 72 s filmed" in said
    assert "Aircraft 1" in said
    assert 'rel="next" href="/night/2025-08-13"' in web.get(NIGHT).text
    assert "No meteor was seen" in text(web, "/night/2025-08-13")
    assert "Tue 12 August 5 1 +2.5 mag 1 72 s 86%" in text(web, "/nights")
    assert cards(web, f"{NIGHT}/gallery?show=orbits") == [FILMED]
    assert cards(web, f"{NIGHT}/gallery?rejected=aircraft") == [REJECTED]
    for path in NIGHT, FILMED:
        for link in set(re.findall(r'href="(/[^"#]*)"', web.get(path).text)):
            assert web.get(link.replace("&amp;", "&")).status_code == 200, link


def test_each_state_of_a_detection_is_told(web, station):
    assert "22.3 km/s" in text(web, FILMED)
    assert 'href="https://a.example/meteor/o1"' in web.get(FILMED).text
    assert "There is none: the angle is too small" in text(web, SECOND)
    assert "was pruned" in text(web, PRUNED)
    assert "never held the image" in text(web, IMPORTED)
    assert "Not counted as a meteor. Aircraft" in text(web, REJECTED)
    assert "only pixels are known" in text(web, UNPLACED)
    with Archive(station) as archive:
        image_path(archive, samples.block(1).id).write_bytes(b"SIMPLE")
        archive.db.execute("""UPDATE sync SET receipt = '{"explorer_url": "javascript:go()"}'""")
    assert "cut short" in text(web, SECOND)
    assert web.get(f"{NIGHT}/stack.json").json()["unread"] == [SECOND.split("/")[-1]]
    assert "javascript:" not in web.get(FILMED).text


def test_wrong_addresses_are_explained(web):
    missing = "/night/2025-01-01", "/night/x/stack.json", "/night/2025-08-13/stack.jpg"
    files = f"{PRUNED}/picture.jpg", f"{FILMED}/download/FR", f"{UNPLACED}/download/platepar"
    for path in *missing, *files, "/detection/x", FILMED + "7":
        assert web.get(path).status_code == 404, path
    for path in f"{NIGHT}/gallery?page=0", f"{NIGHT}/gallery?page=x", f"{UNPLACED}/download/ECSV":
        assert web.get(path).status_code == 400, path
    assert "Nothing here" in text(web, f"{NIGHT}/gallery?page=99&show=%3Cb%3E")
    assert "August 2025" in text(web, "/nights?month=1900")


def test_downloads_and_a_clip_with_raw_frames(web, station, tmp_path):
    (tmp_path / "a.ecsv").write_bytes(web.get(f"{FILMED}/download/ECSV").content)
    assert len(read_ecsv(tmp_path / "a.ecsv").unix_s) == 10
    block = samples.block(0)
    before = picture(web, f"{FILMED}/clip.jpg")
    # The clip starts six frames ahead of the meteor.
    assert before[:270, :480].max() < 60 < 200 < before[:270, 6 * 480 : 7 * 480].max()
    with Archive(station) as archive:
        assert (
            web.get(f"{FILMED}/download/FF").content == image_path(archive, block.id).read_bytes()
        )
        cutouts = [[Cutout(14, 336, 222, np.full((20, 20), 200, np.uint8))]]
        add_image(archive, block.id, "FR", write_fr(tmp_path, FFName.of(block), cutouts))
    assert picture(web, f"{FILMED}/clip.jpg")[135, 240] > 200


def test_the_stack_grows_by_steps_reads_each_file_once_and_writes_nothing(
    web, station, monkeypatch
):
    read, read_ff = [], stack.read_ff
    monkeypatch.setattr(stack, "read_ff", lambda path: read.append(path) or read_ff(path))
    monkeypatch.setattr(stack, "STEP_S", -1)
    held = {path for path in station.rglob("*") if not path.name.startswith("station.db")}
    assert [web.get(f"{NIGHT}/stack.json").json()["left"] for _ in range(3)] == [1, 0, 0]
    image = picture(web, f"{NIGHT}/stack.jpg")
    assert image[610, 110] < 60 < 200 < min(image[200, 300], image[200, 800])
    assert len(read) == 2
    assert held == {path for path in station.rglob("*") if not path.name.startswith("station.db")}
    with Archive(station) as archive:
        archive.store([with_detection(1, rejection="insect")])
    assert picture(web, f"{NIGHT}/stack.jpg")[200, 800] < 60


def test_a_manual_reduction_counts_in_place_of_its_detection_alone(web, station):
    block = samples.block(3, detections=2)
    manual = Detection(1, block.detections[0].points[2:5], "manual")
    with Archive(station) as archive:
        archive.store([replace(block, detections=(*block.detections, manual))])
    stem = IMPORTED.removesuffix("1")
    assert [each for each in cards(web, f"{NIGHT}/gallery") if stem in each] == [
        f"{stem}m1",
        f"{stem}2",
    ]
    assert cards(web, f"{NIGHT}/gallery?rejected=replaced") == [IMPORTED]


def test_a_fireball_that_could_not_be_measured_is_not_buried(web, station):
    assert "A fireball?" not in text(web, NIGHT)
    with Archive(station) as archive:
        archive.store([with_detection(3, rejection="glare: all is white", fireball=True)])
    assert "lit the sky at 22:00:31 UTC" in text(web, NIGHT)


def test_home_tells_of_the_latest_night_and_the_backlog(web, station):
    with Archive(station) as archive:
        archive.db.execute("DELETE FROM blocks WHERE night > '2025-08-12'")
        archive.db.execute("UPDATE sync SET failures = 3, failure = ?", [MARKUP])
        archive.store([samples.block(NEXT_NIGHT * 36_500)])
    said = text(web, "/")
    for words in "Latest night 5 meteors", "Needs a look Sync", "Waiting to sync 8 blocks":
        assert words in said


def test_a_rich_night_is_paged_and_its_plots_are_bounded_and_true(web, station):
    def drifted(n):
        block = samples.block(n, detections=n < 100)
        pointing = replace(samples.PLATE.pointing, dec_deg=60 + n / 6000)
        return replace(block, calibration=Calibration(replace(samples.PLATE, pointing=pointing)))

    with Archive(station) as archive:
        archive.store(map(drifted, range(600)))
    pages = [cards(web, f"{NIGHT}/gallery?page={n}") for n in (1, 2, 3)]
    assert [len(each) for each in pages] == [PAGE_CARDS, PAGE_CARDS, 4]
    assert len({card for each in pages for card in each}) == 100
    plots = figures(web.get(NIGHT).text)
    [drift] = plots["Pointing drift"]["data"]
    assert len(drift["x"]) <= MOST_FITS
    assert np.hypot(np.ptp(drift["x"]), np.ptp(drift["y"])) == pytest.approx(6, abs=0.2)
    assert set(plots["Zero point"]["data"][0]["y"]) == {10.5}
    assert len(plots["Stars and clouds"]["data"][0]["x"]) <= MOST_BINS + 1
    assert sum(sum(each["y"]) for each in plots["When they came"]["data"]) == 100


def test_the_disk_lasts_as_long_as_the_quota_allows(station):
    settings = station / "station.toml"
    settings.write_text(re.sub(r"(?m)^#? ?quota_gb = .*", "quota_gb = 0.1", settings.read_text()))
    with Archive(station) as archive:
        outlook = disk_outlook(archive, ["2025-08-13", "2025-08-12"])
    # Two FF files of 3.7 MB and a small database in two nights, out of 100 MB.
    assert outlook.nights_left in (23, 24)


def test_a_memo_forgets_what_was_used_longest_ago():
    memo, made = Memo(2), []
    for key in "abacab":
        memo.get(key, lambda key=key: made.append(key))
    assert made == list("abcb")


def test_in_a_browser(page, station, tmp_path):  # noqa: F811
    meteornet.init_station(tmp_path / "new", "XX0002", 45, 15, 200)
    with served(station_site(tmp_path / "new")) as url:
        for path in "/", "/nights":
            visit(page, url + path, "phone")
            assert "meteornet station capture" in page.inner_text("main")
    with served(station_site(station, SECRET)) as url:
        for path in "/nights", f"{NIGHT}/gallery?rejected=aircraft", UNPLACED:
            visit(page, url + path, "phone")
        for path, width in ("/", "desktop"), (NIGHT, "phone"):
            visit(page, url + path, width)
        assert page.locator(".scene img").evaluate("image => image.naturalWidth") == 1280
        assert page.locator(".plot.js-plotly-plot").count() == 4
        page.click(f".card[href='{FILMED}']")
        page.wait_for_url(url + FILMED)
        settle(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= WIDTHS["phone"]

        def shown():
            return page.locator("#clip canvas").evaluate("canvas => canvas.toDataURL()")

        first = shown()
        page.click("[name=forward]")
        assert "Frame 26, 0.24 s" in page.inner_text("#clip")
        assert shown() != first
        page.click("[name=back]")
        assert shown() == first
        page.click("[name=play]")
        page.wait_for_selector("#clip output:has-text('Frame 3')")
        page.click("text=Pause")
        paused = page.inner_text("#clip output")
        page.wait_for_timeout(120)
        assert page.inner_text("#clip output") == paused

        with client(url, None) as stranger:
            assert stranger.post(f"{FILMED}/pin", json={}).status_code == 401
        assert column(station, "SELECT block FROM pins") == []
        page.evaluate(f"location.hash = 'secret={SECRET}'")
        for label, pinned in ("Unpin", [samples.block(0).id]), ("Pin", []):
            page.click("#pin")
            page.wait_for_selector(f"#pin:text-is('{label}')")
            assert column(station, "SELECT block FROM pins") == pinned
