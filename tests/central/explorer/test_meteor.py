import json
import re
import shutil
import sqlite3
from contextlib import closing
from html import unescape
from xml.etree import ElementTree

import cv2
import numpy as np
import pytest

from central.explorer.meteor.slowing import fit_slowing
from central.explorer.meteor.values import GROUPS
from central.explorer.site import explorer_site
from central.meteors.trajectory import Light, Orbit
from central.public.index import refresh_index
from sky.similarity import Elements, southworth_hawkins
from tests.browser import page  # noqa: F401
from tests.pages import client, figures, served, settle, visit

MARKUP = "<img src=x onerror=alert(1)>"
NOTHING = [
    *(f"{name}{suffix}" for name in Orbit.__dataclass_fields__ for suffix in ("", "_sigma")),
    *Light.__dataclass_fields__,
    *("element_covariance", "shower", "shower_number"),
]


@pytest.fixture(scope="module")
def folder(date_line, tmp_path_factory):
    """The first meteor is hyperbolic, with a picture and a dropped camera. The second is bare."""
    folder = shutil.copytree(date_line, tmp_path_factory.mktemp("meteor") / "central")
    with closing(sqlite3.connect(folder / "public.db")) as db, db:
        first, second = (
            row[0] for row in db.execute("SELECT id FROM trajectories ORDER BY id LIMIT 2")
        )
        opened = "e = 1.2, a_au = -3, period_years = NULL, mean_anomaly_deg = NULL"
        db.execute(f"UPDATE trajectories SET {opened}, shower = ? WHERE id = ?", (MARKUP, first))
        last = "(SELECT max(rowid) FROM contributions WHERE trajectory = ?)"
        db.execute(f"UPDATE contributions SET rejection = ? WHERE rowid = {last}", (MARKUP, first))
        jpeg = cv2.imencode(".jpg", np.zeros((80, 320), np.uint8))[1].tobytes()
        db.execute("INSERT INTO thumbnails VALUES (?, 'A-1.é', 1, 1, ?)", (first, jpeg))
        emptied = ", ".join(f"{name} = NULL" for name in NOTHING)
        sql = f"UPDATE trajectories SET {emptied}, state_covariance = ? WHERE id = ?"
        db.execute(sql, (json.dumps([[None] * 6] * 6), second))
        sql = "UPDATE contributions SET points = '[[0,0,0,90,1,null,1]]' WHERE trajectory = ?"
        db.execute(sql, (second,))
        refresh_index(db)
    return folder


@pytest.fixture(scope="module")
def rows(folder):
    with closing(sqlite3.connect(folder / "public.db")) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute("SELECT * FROM trajectories ORDER BY id")]


@pytest.fixture(scope="module")
def url(folder):
    with served(explorer_site(folder)) as url:
        yield url


@pytest.fixture(scope="module")
def web(url):
    with client(url, None) as web:
        yield web


def text_of(web, row):
    return web.get(f"/meteor/{row['id']}").raise_for_status().text


def test_every_column_is_shown_with_its_sigma(web, rows):
    row = next(each for each in rows if each["shower"] == "GEM")
    html = text_of(web, row)
    shown = dict(re.findall(r'<dt title="(\w+)">.*?</dt><dd>(.*?)</dd>', html))
    elsewhere = {"id", "cameras", "state", "state_covariance", "element_covariance", "recipe"}
    elsewhere |= {"imported", "imported_shower"}
    assert set(shown) == {name for name in row if not name.endswith("_sigma")} - elsewhere
    for value in (each for group in GROUPS.values() for each in group):
        if sigma := row.get(f"{value.column}_sigma"):
            plain = shown[value.column].replace("\N{MINUS SIGN}", "-").replace(",", "")
            printed = [float(each) for each in re.findall(r"-?[\d.]+", plain)]
            assert printed == pytest.approx([row[value.column], sigma], abs=sigma / 10 + 1e-6)
            assert plain.endswith(value.unit)
    assert "<h1>A Geminid meteor</h1>" in html
    assert all(f'href="/camera/{code}"' in html for code in row["cameras"].split(","))


def test_its_links_lead_somewhere(web, rows):
    html = text_of(web, next(each for each in rows if each["shower"] == "GEM"))
    links = re.findall(r'href="(/(?:public/|shower/|radiants\?)[^"]*)"', html)
    assert [web.get(link).status_code for link in links] == [200] * 4


def test_the_map_is_not_torn_by_the_date_line_and_the_speed_is_the_meteors(web, rows):
    west, *_, east = sorted(rows[2:], key=lambda row: row["begin_lon_deg"] % 360)
    assert west["begin_lon_deg"] > 0 > east["begin_lon_deg"]
    for row in west, east:
        plots = figures(text_of(web, row))
        *_, cameras, track = plots["Over the ground"]["data"]
        assert np.ptp([*cameras["x"], *track["x"]]) < 6
        assert plots["Speed"]["data"][-1]["y"][0] == pytest.approx(row["v_init_kms"], abs=1)


def test_the_curve_recovers_a_known_slowing():
    time_s = np.linspace(0, 0.8, 60)
    lag_m = 20 + 5 * np.exp(6 * time_s) + np.random.default_rng(0).normal(0, 5, 60)
    lost_m_s = fit_slowing(time_s, lag_m, 25).lost_m_s(time_s)
    assert lost_m_s == pytest.approx(30 * np.exp(6 * time_s), rel=0.2)
    assert not fit_slowing(time_s, -lag_m, 25).lost_m_s(time_s).any()


def test_similar_orbits_are_the_nearest_others(web, rows):
    row = next(each for each in rows if each["shower"] == "GEM")

    def d(other):
        pair = (
            Elements(*(each[n] for n in Elements.__dataclass_fields__)) for each in (row, other)
        )
        return southworth_hawkins(*pair)

    nearest = sorted((each for each in rows if each["e"] and each is not row), key=d)[:10]
    table = text_of(web, row).partition('id="similar"')[2].partition("</table>")[0]
    assert re.findall(r'href="/meteor/(\w+)"', table) == [each["id"] for each in nearest]
    assert f"{d(nearest[0]):.3f}" in table


def test_odd_meteors_are_put_in_words_and_markup_stays_text(web, rows):
    hyperbolic, bare = (text_of(web, row) for row in rows[:2])
    assert "its orbit is open" in hyperbolic
    assert MARKUP not in hyperbolic
    assert f"Dropped:</span> {MARKUP}" in unescape(hyperbolic)
    assert "No orbit about the Sun" in bare
    assert set(figures(bare)) == {"Over the ground", "Lag", "Speed", "Residuals"}
    assert not re.search(r"\bnan\b|Covariance|Similar orbits", bare)


@pytest.mark.parametrize("index", [0, 1, 2])
def test_the_files_hold_the_meteor(web, rows, index):
    row = rows[index]
    whole = web.get(f"/meteor/{row['id']}.json").json()
    assert (whole["e"], whole["state"]) == (row["e"], json.loads(row["state"]))
    assert whole["recipe"]["settings"]["cuts"]
    assert all(each["points"]["height_km"] for each in whole["contributions"])
    assert (
        web.get(f"/meteor/{row['id']}.txt").text.splitlines()[-1].split(";")[0].strip() == row["id"]
    )
    kml = ElementTree.fromstring(web.get(f"/meteor/{row['id']}.kml").content)
    begin = [float(each) for each in kml.find(".//{*}coordinates").text.split()[0].split(",")]
    expected = row["begin_lon_deg"], row["begin_lat_deg"], 1000 * row["begin_height_km"]
    assert begin == pytest.approx(expected, rel=1e-5)
    assert len(kml.findall(".//{*}Point")) == len(whole["contributions"])


def test_an_unknown_id_is_told_where_to_look(web, rows):
    known = rows[5]["id"]
    for path, advice in {
        f"{known[:14]}_gone0": f"/meteor/{known}",
        f"{known[:14]}_gone0.kml": f"/meteor/{known}",
        "19990101000000_abcde": "none began within 30 s of 1999-01-01",
        "00010101000000_abcde": "An id is",
        "<b>": "An id is",
        f"{known}/XX0001-99999999999999999999.jpg": "no such picture",
    }.items():
        answer = web.get(f"/meteor/{path}", headers={"accept": "text/html"})
        assert answer.status_code == 404
        assert advice in answer.text
        assert "<b>" not in answer.text


def test_in_a_browser(page, url, rows):  # noqa: F811
    visit(page, f"{url}/meteor/{rows[1]['id']}", "phone")
    visit(page, f"{url}/meteor/{rows[0]['id']}", "phone")
    assert page.locator(".streaks img").evaluate("image => image.naturalWidth") == 320

    visit(page, f"{url}/meteor/{rows[2]['id']}")
    earth = page.locator("circle[data-name=Earth]")
    earth.scroll_into_view_if_needed()
    before = earth.bounding_box()
    page.mouse.move(before["x"], before["y"])
    page.mouse.down()
    page.mouse.move(before["x"] + 120, before["y"] - 30)
    page.mouse.up()
    assert earth.bounding_box() != before
    # However it is turned, the orbit runs through the Earth.
    touching = """earth => [...document.querySelectorAll("path.meteoroid")].some((path) => {
        path.style.strokeWidth = 4;
        return path.isPointInStroke(new DOMPoint(earth.cx.baseVal.value, earth.cy.baseVal.value));
    })"""
    assert earth.evaluate(touching)

    residuals = page.locator("[aria-label=Residuals] .point")
    count = residuals.count()
    page.locator(".camera-key button").first.click()
    settle(page)
    assert 0 < residuals.count() < count
