"""The calibration page in Chromium, on a simulated camera whose true plate is known."""

import json
import shutil

import cv2
import numpy as np
import pytest

import meteornet
from archive.plates import current_plate
from archive.store import Archive
from schemas.formats.mask import read_mask, write_mask
from schemas.formats.platepar import read_platepar
from sky.plate import pixel_to_sky
from sky.vectors import separation_deg, unit_vector
from station.calibration.recalibrate import pointing_change_deg
from station.pages.site import station_site
from tests.pages import SECRET, click_pixel, screen_position, served, settle
from tests.star_fields import true_stars
from tests.stations import CAMERA, START_S, column, give_plate, make_station, streak, write_block

MIDDLE_S = START_S + 5.12
TRUTH = CAMERA.plate(MIDDLE_S)


@pytest.fixture(scope="module")
def unplated(tmp_path_factory):
    root = tmp_path_factory.mktemp("calibration")
    files = [write_block(root, 0, streak()), write_block(root, 60)]
    meteornet.process_files(make_station(root / "station", plate=False), files)
    return root / "station"


@pytest.fixture
def folder(unplated, tmp_path):
    return shutil.copytree(unplated, tmp_path / "station")


@pytest.fixture
def url(folder):
    with served(station_site(folder, SECRET)) as address:
        yield f"{address}/calibration"


def visit(page, url, secret=SECRET):
    page.goto(f"{url}#secret={secret}")
    settle(page)
    page.select_option("#block", index=0)
    settle(page)


def press(page, *selectors):
    for selector in selectors:
        page.click(selector)
        settle(page)


def saved_plate(folder):
    with Archive(folder) as archive:
        return current_plate(archive).plate


def errors_px(plate):
    x, y = np.meshgrid(np.linspace(30, 610, 12), np.linspace(30, 330, 7))
    ours, true = (pixel_to_sky(each, x, y, MIDDLE_S) for each in (plate, TRUTH))
    return separation_deg(ours, true) * TRUTH.scale_px_deg


def bright_stars(columns, rows):
    """The true pixel and direction of the brightest lone star in each cell of the picture."""
    stars = true_stars(TRUTH, MIDDLE_S)[0]
    stars = stars[np.argsort(-stars.intensity)[:250]]
    pixels = np.column_stack([stars.x_px, stars.y_px])
    pixels = pixels[(np.linalg.norm(pixels[:, None] - pixels, axis=2) < 6).sum(axis=1) == 1]
    cells = pixels // np.divide(TRUTH.size, (columns, rows))
    chosen = pixels[np.unique(cells, axis=0, return_index=True)[1]]
    return list(zip(chosen, pixel_to_sky(TRUTH, *chosen.T, MIDDLE_S), strict=True))


def circles_of(page, stars):
    """Where the page draws the catalogue's star for each of these, or None if it does not."""
    script = """async () => JSON.stringify((await import('/static/calibration/overlay.js'))
        .shownStars().map((star) => [star.x_px, star.y_px, star.ra_deg, star.dec_deg]))"""
    shown = np.array(json.loads(page.evaluate(script)))
    apart_deg = [separation_deg(unit_vector(*shown[:, 2:].T), known) for _, known in stars]
    return [shown[each.argmin(), :2] if each.min() < 0.03 else None for each in apart_deg]


def pair_by_clicks(page, stars):
    for (pixel, _), circle in zip(stars, circles_of(page, stars), strict=True):
        if circle is not None:
            page.mouse.click(*screen_position(page, pixel[0] + 1.2, pixel[1] - 0.8))
            page.mouse.click(*screen_position(page, *circle))
    settle(page)


def pair_count(page):
    return int(page.inner_text("#pair-count").split()[0])


def warns_on_leaving(page):
    return page.evaluate("!dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_a_first_plate_by_hand_is_the_true_one(url, folder, page):
    visit(page, url)
    assert "no plate yet" in page.inner_text("#verdict")
    for name, value in {"azimuth": 171, "altitude": 49, "roll": 2, "width": 85}.items():
        page.fill(f"#{name}_deg", str(value))
    press(page, "#apply", "[data-nudges=azimuth_deg][value='1']")
    assert float(page.input_value("#azimuth_deg")) == pytest.approx(172, abs=0.02)
    assert float(page.input_value("#roll_deg")) == pytest.approx(2, abs=0.02)
    assert "does not match" in page.inner_text("#verdict")

    page.fill("#depth", "0.6")
    pair_by_clicks(page, bright_stars(7, 4))
    assert pair_count(page) >= 22
    assert warns_on_leaving(page)
    page.select_option("#model", "radial5-odd")
    press(page, "#fit")
    assert page.locator("#plots svg").first.locator("circle").count() == pair_count(page)
    assert page.locator("#concerns li").all_inner_texts()[0].startswith("Too few stars to fit the")
    page.click("#save")
    press(page, "#confirm [value=yes]")

    plate = saved_plate(folder)
    assert plate.distortion.model == "radial5-odd"
    assert np.median(errors_px(plate)) < 0.1
    assert errors_px(plate).max() < 0.5
    assert "Version 1 fits" in page.inner_text("#verdict")
    assert not warns_on_leaving(page)


def test_pairs_can_be_undone_and_a_poor_fit_is_not_saved_unasked(url, folder, page):
    give_plate(folder, CAMERA.plate(START_S, 0.0025))
    visit(page, url)
    assert "Version 1 fits" in page.inner_text("#verdict")
    stars = bright_stars(4, 2)
    pair_by_clicks(page, stars[:4])
    click_pixel(page, *stars[0][0])
    assert pair_count(page) == 3
    press(page, "#undo")
    assert pair_count(page) == 4

    click_pixel(page, *stars[4][0])
    click_pixel(page, *circles_of(page, stars)[5])
    press(page, "#fit")
    assert page.locator("#plots svg").first.locator("circle.bad").count() == 1
    page.click("#save")
    page.wait_for_selector("#confirm[open]")
    assert "Only pointing and scale" in page.inner_text("#confirm")
    press(page, "#confirm .primary", "#drop-outliers", "#fit")
    assert (pair_count(page), column(folder, "SELECT version FROM plates")) == (4, [1])
    page.click("#save")
    press(page, "#confirm [value=yes]")
    assert column(folder, "SELECT star_count FROM plates") == [None, 4]


def test_it_finds_the_stars_by_itself_and_keeps_pairs_over_pictures(url, folder, page):
    visit(page, url)
    press(page, "#solve")
    first = pair_count(page)
    press(page, "#later", "#match")
    assert pair_count(page) > 1.5 * first > 100
    assert page.locator("#paired-pictures button").count() == 2
    press(page, "#save")
    plate = saved_plate(folder)
    assert np.median(errors_px(plate)) < 0.1
    assert abs(plate.photometry.zero_point_mag - TRUTH.photometry.zero_point_mag) < 0.2


def test_an_earlier_version_is_shown_downloaded_recomputed_with_and_used(url, folder, page):
    give_plate(folder, TRUTH)
    give_plate(folder, CAMERA.plate(START_S, 0.2))
    visit(page, url)
    assert "Version 2 does not match" in page.inner_text("#verdict")
    first = "#versions section:last-child"
    press(page, "#tabs [value=versions]", f"{first} [name=show]")
    assert "Version 1 fits" in page.inner_text("#verdict")

    with page.expect_download() as download:
        page.click(f"{first} a")
    assert pointing_change_deg(read_platepar(download.value.path()).plate, TRUTH, START_S) < 1e-6

    placed = "SELECT count(ra_deg) FROM points"
    assert column(folder, placed) == [0]
    page.click(f"{first} [name=night]")
    press(page, "#confirm [value=yes]")
    assert column(folder, placed)[0] > 10
    assert "1 calibrated" in page.inner_text("#notice")

    press(page, f"{first} [name=use]")
    assert saved_plate(folder) == TRUTH
    assert column(folder, "SELECT version FROM plates") == [1, 2, 3]


def drag(page, *pixels):
    page.mouse.move(*screen_position(page, *pixels[0]))
    page.mouse.down()
    for pixel in pixels[1:]:
        page.mouse.move(*screen_position(page, *pixel))
    page.mouse.up()


def test_a_mask_is_drawn_on_the_present_one_which_is_kept(url, folder, page):
    y, x = np.mgrid[:360, :640]
    before = ~((x >= 500) & (y < 100))
    write_mask(folder / "mask.png", before)
    visit(page, url)
    press(page, "#tabs [value=mask]")
    for corner in (2, 200), (160, 358), (2, 358), (2, 200):
        click_pixel(page, *corner)
    press(page, "#mask-tool [value=brush]")
    drag(page, (300, 100), (300, 250))
    drag(page, (400, 300), (450, 300))
    press(page, "#mask-undo", "#mask-ink [value=erase]")
    drag(page, (570, 50))
    assert warns_on_leaving(page)
    press(page, "#mask-save")

    stroke = np.hypot(x - 300, y - y.clip(100, 250)) < 15
    expected = (before & ~stroke & (y - x < 200)) | (np.hypot(x - 570, y - 50) < 15)
    drawn = read_mask(folder / "mask.png", (640, 360))
    edges = cv2.morphologyEx(np.uint8(expected), cv2.MORPH_GRADIENT, np.ones((5, 5))) > 0
    assert (drawn == expected)[~edges].all()
    assert drawn[50, 570] and drawn[300, 425] and not drawn[359, 0]
    assert not warns_on_leaving(page)

    press(page, "#earlier-masks button", "#mask-save")
    assert (read_mask(folder / "mask.png", (640, 360)) == before).all()
    assert len(list((folder / "masks").iterdir())) == 2


def test_on_a_phone_it_fits_zooms_and_asks_for_the_secret(url, folder, page):
    page.set_viewport_size({"width": 360, "height": 740})
    visit(page, url, secret="stale")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    zoom = "document.querySelector('canvas').viewer.zoom"
    whole, (x, y) = page.evaluate(zoom), screen_position(page, 320, 180)
    touch = page.context.new_cdp_session(page)
    for kind, apart in ("touchStart", 30), ("touchMove", 60):
        points = [{"x": x + side * apart, "y": y, "id": side + 1} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function(f"() => Math.abs({zoom} / {whole} - 2) < 0.01")

    press(page, "#tabs [value=mask]", "#mask-clear")
    page.click("#mask-save")
    page.fill("#unlock input", SECRET)
    assert not (folder / "mask.png").exists()
    press(page, "#unlock .primary")
    assert (folder / "mask.png").exists()
