import shutil
import sqlite3
from contextlib import closing

import pytest

import meteornet
from central.explorer import tracks
from central.explorer.site import explorer_site
from tests.browser import page  # noqa: F401
from tests.central.date_line import CAMERAS
from tests.faults.rows import read
from tests.pages import WIDTHS, client, figures, served, settle, visit

SCREEN_POSITION = """(prefix) => {
    const plot = document.querySelector(".plot");
    plot.scrollIntoView();
    const box = plot.getBoundingClientRect(), { xaxis, yaxis } = plot._fullLayout;
    const trace = plot.data.find((each) => each.customdata?.[0].startsWith(prefix));
    const n = trace.y.indexOf(Math.min(...trace.y));
    const x = box.left + xaxis._offset + xaxis.d2p(trace.x[n]);
    return [x, box.top + yaxis._offset + yaxis.d2p(trace.y[n]), trace.customdata[n]];
}"""


@pytest.fixture(scope="module")
def url(date_line):
    with served(explorer_site(date_line)) as url:
        yield url


def linked(html, prefix):
    traces = next(iter(figures(html).values()))["data"]
    paths = [path for trace in traces for path in trace.get("customdata", [])]
    return {path.removeprefix(prefix) for path in paths if path.startswith(prefix)}


def test_clicks_lead_from_the_maps_to_meteors_and_cameras(page, url):  # noqa: F811
    for path, prefix in ("/tracks", "/meteor/"), ("/cameras", "/camera/"):
        visit(page, url + path, "phone")
        x, y, target = page.evaluate(SCREEN_POSITION, prefix)
        page.mouse.move(x, y)
        page.wait_for_selector(".hovertext")
        page.mouse.click(x, y)
        page.wait_for_url(url + target)
        settle(page)
        assert page.locator(".plot .main-svg").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= WIDTHS["phone"]


def test_the_tracks_are_the_selection_or_say_that_they_are_a_sample(date_line, url, monkeypatch):
    sql = "SELECT id FROM trajectories WHERE cameras LIKE '%XX0003%' AND shower = 'GEM'"
    with client(url) as web:
        html = web.get("/tracks?camera=XX0003&shower=GEM").text
        assert linked(html, "/meteor/") == {row["id"] for row in read(date_line / "public.db", sql)}
        assert "sample" not in html
        assert "No meteor passes" in web.get("/tracks?v_min=500").text
        monkeypatch.setattr(tracks, "MOST_TRACKS", 20)
        html = web.get("/tracks").text
        assert len(linked(html, "/meteor/")) == 20 and "An even sample of 20 of the" in html


def test_a_camera_shows_its_orbits_and_partners(date_line, url):
    sql = "SELECT id, cameras FROM trajectories WHERE cameras LIKE '%XX0005%'"
    orbits = read(date_line / "public.db", sql)
    with client(url) as web:
        html = web.get("/camera/XX0005").text
    assert linked(html, "/meteor/") == {row["id"] for row in orbits}
    assert figures(html)["Night by night"]["data"][1]["y"] == [len(orbits)]
    shared = sum("XX0002" in row["cameras"] for row in orbits)
    assert f'value="{shared}" aria-label="Orbits with XX0002"' in html


def test_no_page_has_a_true_position(url):
    with client(url) as web:
        for camera in CAMERAS:
            paths = "/cameras", "/tracks", f"/camera/{camera.code}", "/public/cameras.json"
            text = "".join(web.get(path).raise_for_status().text for path in paths)
            for value in camera.site.latitude_deg, camera.site.longitude_deg:
                assert f"{abs(value):.6f}"[:-1] not in text


def test_bad_addresses_are_explained(url):
    with client(url) as web:
        for path, status, words in (
            ("/camera/<b>", 404, "no camera &lt;b&gt;"),
            ("/cameras?order=x", 400, "no order"),
            ("/cameras?page=2", 400, "from 1 to 1"),
            ("/cameras?code=<b>%25", 200, "No camera has such a code"),
            ("/tracks?v_min=fast", 400, "v_min"),
        ):
            answer = web.get(path, headers={"accept": "text/html"})
            assert (answer.status_code, words in answer.text) == (status, True), path
            assert "<b>" not in answer.text


def test_a_long_list_is_paged_and_a_bare_camera_has_a_page(date_line, tmp_path):
    central = shutil.copytree(date_line, tmp_path / "central")
    rows = [(f"YY{number:04}", number / 5, number) for number in range(170)]
    with closing(sqlite3.connect(central / "public.db")) as db, db:
        db.executemany("INSERT INTO cameras VALUES (?, ?, ?, 0, 1)", rows)
    with served(explorer_site(central)) as url, client(url) as web:
        first, second = (web.get(f"/cameras?order=orbits&page={n}").text for n in (1, 2))
        assert [html.count('<td><a href="/camera/') for html in (first, second)] == [100, 76]
        assert len(linked(first, "/camera/")) == 176
        assert len(linked(web.get("/cameras?code=xx").text, "/camera/")) == 6
        assert "No orbits yet" in web.get("/camera/YY0001").text


def test_an_empty_network_says_what_will_come(tmp_path):
    meteornet.init_central(tmp_path / "central")
    with served(explorer_site(tmp_path / "central")) as url, client(url) as web:
        assert "No cameras yet" in web.get("/cameras").text
        assert "No tracks yet" in web.get("/tracks").text
