"""Datasette's part of the explorer, the feed, and the manual's notebook."""

import csv
import io
import re
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from central.explorer.site import PAGES, explorer_site
from schemas.database import PUBLIC, create_database
from tests.browser import page  # noqa: F401
from tests.meteornet.manual.lines import python_of
from tests.pages import client, served, visit

MARKUP = '=1+1,"<img src=x onerror=alert(1)>"\n&\x01'
ATOM = {"": "http://www.w3.org/2005/Atom"}
SAVED = yaml.safe_load((PAGES / "metadata.yaml").read_text())["databases"]["public"]["queries"]
ENDLESS = "with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) from n"


@pytest.fixture(scope="module")
def db(date_line, tmp_path_factory):
    """The latest meteor is made a slow and deep fireball, with markup for its names."""
    folder = shutil.copytree(date_line, tmp_path_factory.mktemp("tables") / "central")
    with closing(sqlite3.connect(folder / "public.db", isolation_level=None)) as db:
        db.execute("UPDATE trajectories SET peak_abs_mag = max(peak_abs_mag, -3.99)")
        sql = """UPDATE trajectories SET peak_abs_mag = -4, v_init_kms = 15, end_height_km = 30,
            shower = :text, cameras = :text WHERE id = (SELECT max(id) FROM trajectories)"""
        db.execute(sql, {"text": MARKUP})
        yield db


@pytest.fixture(scope="module")
def fireball(db):
    return db.execute("SELECT max(id) FROM trajectories").fetchone()[0]


@pytest.fixture(scope="module")
def url(db):
    folder = Path(db.execute("PRAGMA database_list").fetchone()[2]).parent
    with served(explorer_site(folder)) as url:
        yield url


@pytest.fixture(scope="module")
def web(url):
    with client(url, None) as web:
        yield web


def query(web, sql):
    return web.get("/public.json", params={"sql": sql})


def saved(web, name, **values):
    return web.get(f"/public/{name}.json", params={"_shape": "array", **values}).json()


@pytest.mark.parametrize(
    "path",
    [
        "/public/trajectories.csv?_size=max",
        "/public/trajectories.csv?_stream=on&_size=7&_dl=1&_labels=on",
        "/public.csv?sql=select * from trajectories order by begin_utc desc",
    ],
)
def test_csv_keeps_text_as_text_and_numbers_whole(web, db, path):
    rows = list(csv.DictReader(io.StringIO(web.get(path).text, newline="")))
    assert rows[0]["shower"] == rows[0]["cameras"] == f"'{MARKUP}"
    stored = dict(db.execute("SELECT id, begin_lat_deg FROM trajectories"))
    assert max(stored.values()) < 0
    assert {row["id"]: float(row["begin_lat_deg"]) for row in rows} == stored


def test_the_headings_of_a_csv_are_text_too(web):
    assert web.get("/public.csv?sql=select -1 as [=A1], '@x' as b").text == "'=A1,b\r\n-1,'@x\r\n"


def test_markup_is_exact_in_json_and_escaped_on_pages(web, fireball):
    answer = web.get("/public/trajectories.json?_shape=array")
    assert answer.json()[0]["shower"] == MARKUP
    assert answer.headers["x-content-type-options"] == "nosniff"
    for path, values in (
        ("/public/trajectories", {"_facet": "shower"}),
        ("/public/trajectories", {"shower": MARKUP}),
        ("/public/trajectories", {"_sort": MARKUP}),
        (f"/public/trajectories/{fireball}", {}),
        ("/public/fireballs", {}),
        ("/public/showers_of_a_day", {"day": MARKUP}),
        ("/public", {"sql": f"select '{MARKUP}' as [{MARKUP}]"}),
        ("/public", {"sql": f"select [</textarea>{MARKUP}]"}),
    ):
        text = web.get(path, params=values).text
        assert "&lt;img src=x" in text and "<img src=x" not in text, path


def test_every_table_has_a_page_with_our_masthead(web, db):
    for (name,) in db.execute("SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')"):
        answer = web.get(f"/public/{name}")
        assert answer.status_code == 200 and 'class="masthead"' in answer.text, name
    for path in "/nothing", "/public/nothing", "/public/trajectories/nothing":
        answer = web.get(path)
        assert answer.status_code == 404 and 'class="masthead"' in answer.text


def test_a_page_has_few_cells_and_says_so_and_json_has_all(web):
    sql = "select * from trajectories, (select 1 from trajectories limit 30)"
    assert int(re.search(r"The first (\d+) rows", web.get(f"/public?sql={sql}").text)[1]) < 200
    answer = query(web, "select 1 from trajectories, trajectories as b").json()
    assert (len(answer["rows"]), answer["truncated"]) == (2000, True)
    largest = web.get("/public/fitted_points.json?_size=max").json()
    assert (len(largest["rows"]), largest["next"]) == (2000, "2000")


def test_text_is_compressed_for_those_who_ask_and_open_to_other_sites(web):
    for path in "/public", "/public/cameras.csv?_stream=on", "/common/style.css":
        packed, plain = web.get(path), web.get(path, headers={"accept-encoding": "gzip;q=0"})
        assert packed.headers["content-encoding"] == "gzip"
        assert "content-encoding" not in plain.headers
        assert packed.text[:400] == plain.text[:400]
        assert packed.num_bytes_downloaded < plain.num_bytes_downloaded
        assert packed.headers["access-control-allow-origin"] == "*"


def test_nothing_is_written_and_no_other_file_is_reached(web, db):
    central = Path(db.execute("PRAGMA database_list").fetchone()[2]).with_name("central.db")
    for sql in (
        "with a as (select 1) delete from cameras",
        f"attach '{central}' as central",
        "select * from displacements",
        "select load_extension('x')",
        "select fts3_tokenizer('simple')",
        "select * from sqlite_stmt",
    ):
        assert query(web, sql).status_code == 400, sql
    assert query(web, "select count(*) from cameras").json()["rows"] == [[6]]
    assert query(web, "select file from pragma_database_list").json()["rows"] == []
    for path in (
        *("/central", "/central.db", "/public.db", "/_internal.json", "/-/databases.json"),
        *("/static/%2e%2e/site.py", f"/static/{central}"),
    ):
        assert web.get(path, follow_redirects=True).status_code in (403, 404), path


def test_slow_queries_do_not_hold_up_a_table(web):
    with ThreadPoolExecutor(12) as pool:
        asked = {"sql": ENDLESS, "_timelimit": 600}
        slow = [pool.submit(web.get, "/public.json", params=asked) for _ in range(12)]
        while not any(each.done() for each in slow):
            time.sleep(0.01)
        assert web.get("/public/cameras").status_code == 200
        assert sum(not each.done() for each in slow) >= 2
    errors = " ".join(each.result().json()["error"] for each in slow)
    assert "took too long" in errors and "too many slow queries" in errors


def test_saved_queries_find_what_they_promise(web, db, fireball):
    for name in "fireballs", "deep_fireballs":
        assert [row["id"] for row in saved(web, name)] == [fireball]
    geminids = [each for (each,) in db.execute("SELECT id FROM trajectories WHERE shower = 'GEM'")]
    showers = saved(web, "showers_of_a_day")
    assert (showers[0]["shower"], showers[0]["orbits"]) == ("GEM", len(geminids))
    assert saved(web, "showers_of_a_day", day="2024-12-13") == []
    used = "SELECT camera, count(*) FROM contributions WHERE rejection IS NULL GROUP BY 1"
    cameras = saved(web, "cameras_of_a_day", day="2024-12-14")
    assert {row["camera"]: row["orbits"] for row in cameras} == dict(db.execute(used))
    near = saved(web, "near_a_radiant", ra_deg=114, dec_deg=32)
    similar = saved(web, "similar_orbits", meteor=geminids[0])
    for rows in near, similar:
        assert len({row["id"] for row in rows} & set(geminids)) > 0.9 * len(geminids)
    assert max(row["away_deg"] for row in near) <= 5 and max(row["d"] for row in similar) < 0.2


@pytest.mark.parametrize("name", SAVED)
def test_no_saved_query_scans_a_large_table(web, name):
    plan = query(web, f"explain query plan {SAVED[name]['sql']}").json()["rows"]
    scans = [row[3] for row in plan if re.match(r"SCAN (trajectories|contributions|b)\b", row[3])]
    assert all("fireballs_by_time" in scan for scan in scans)


def test_the_feed_has_the_fireball_with_its_names_as_text(web, url, fireball):
    (entry,) = ElementTree.fromstring(web.get("/fireballs.atom").content).findall("entry", ATOM)
    assert entry.find("link", ATOM).get("href") == f"{url}/meteor/{fireball}"
    assert "magnitude \N{MINUS SIGN}4.0, 2024-12-14 13:" in entry.findtext("title", None, ATOM)
    assert MARKUP[:-1] in entry.findtext("summary", None, ATOM)
    assert re.fullmatch(r"2024-12-14T13:\d\d:\d\dZ", entry.findtext("updated", None, ATOM))


def test_an_empty_network_has_a_whole_feed_and_empty_answers(date_line, tmp_path):
    shutil.copy(date_line / "central.toml", tmp_path)
    create_database(tmp_path / "public.db", PUBLIC)
    with served(explorer_site(tmp_path)) as url, client(url) as web:
        feed = ElementTree.fromstring(web.get("/fireballs.atom").content)
        for name in "trajectories", *SAVED:
            assert "No rows" in web.get(f"/public/{name}").text, name
    assert all(feed.findtext(name, "", ATOM) for name in ("id", "title", "updated", "author/name"))
    assert feed.find("entry", ATOM) is None


def test_the_manuals_notebook_runs(url, db, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs" / "explorer-data.md").read_text()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    db.execute("VACUUM INTO ?", (str(tmp_path / "orbits.db"),))
    found = {}
    for code in python_of(manual):
        exec(code.replace("http://127.0.0.1:8001", url), found)
    found["db"].close()
    geminids = {each for (each,) in db.execute("SELECT id FROM trajectories WHERE shower = 'GEM'")}
    assert set(found["geminids"]["id"]) == geminids
    for meteors in found["near"]["id"], found["like_phaethon"]:
        assert len(geminids & set(meteors)) > 0.9 * len(geminids)


def test_filtering_sorting_and_asking_in_a_browser(url, fireball, page):  # noqa: F811
    for path in "", "/similar_orbits", f"/trajectories/{fireball}", "/trajectories":
        visit(page, f"{url}/public{path}", "phone")
    assert page.locator("tbody a").first.get_attribute("href") == f"/meteor/{fireball}"
    page.select_option("[name=_filter_column]", "shower")
    page.fill("[name=_filter_value]", "GEM")
    page.get_by_role("button", name="Apply").click()
    page.get_by_role("link", name="v_geo_kms", exact=True).click()
    page.get_by_role("link", name="Next page").click()
    page.wait_for_url("**_next=**")
    speeds = page.locator("td.col-v_geo_kms").all_inner_texts()
    assert speeds == sorted(speeds) and re.fullmatch(r"3\d\.\d\d", speeds[0])
    assert set(page.locator("td.col-shower").all_inner_texts()) == {"GEM"}
    page.get_by_role("link", name="SQL", exact=True).click()
    page.fill("textarea", "select code, zeroblob(99999) from cameras order by code")
    page.get_by_role("button", name="Run").click()
    page.wait_for_url("**zeroblob**")
    assert page.locator("tbody a").first.get_attribute("href") == "/camera/XX0001"
    assert "99,999" in page.locator("tbody td").nth(1).inner_text()
