import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace

import httpx
import pytest

from archive.serving import serve
from archive.store import Archive
from archive.web.site import Site
from schemas.errors import FileError, MeteornetError
from station.pages.site import PAGES, serve_station
from tests import samples
from tests.browser import page  # noqa: F401

SERVE = """
import pathlib, sys
from meteornet import serve_station
serve_station(pathlib.Path(sys.argv[1]), port=0, on_ready=lambda url: print(url, flush=True))
"""
MARKUP = "<b>a moth</b>"


@contextmanager
def running(folder):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SERVE, folder], **pipes) as server:
        try:
            yield server, server.stdout.readline().strip()
        finally:
            server.kill()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serving") / "Žďár #1? 100%25"
    moth = samples.block(3)
    moth = replace(moth, detections=(replace(moth.detections[0], rejection=MARKUP),))
    with Archive.create(folder, samples.station_settings()) as archive:
        archive.store([*map(samples.block, range(3)), moth])
    return folder


@pytest.fixture(scope="module")
def web(folder):
    with running(folder) as (_, url), httpx.Client(base_url=url, trust_env=False) as client:
        yield client


def query(web, sql):
    return web.get("/station.json", params={"sql": sql})


def test_what_is_stored_while_serving_appears(web, folder):
    [[before]] = query(web, "select count(*) from blocks").json()["rows"]
    with Archive(folder) as archive:
        archive.store([samples.block(50, detections=0)])
    assert query(web, "select count(*) from blocks").json()["rows"] == [[before + 1]]


def test_nothing_can_be_written_or_downloaded(web):
    assert query(web, "with a as (select 1) delete from detections").status_code == 400
    assert query(web, "select count(*) from detections").json()["rows"] == [[4]]
    assert web.get("/station.db").status_code == 403


def test_queries_are_limited_in_time_and_size(web):
    endless = "with recursive n(i) as (select 1 union all select i + 1 from n) select {} from n"
    assert query(web, endless.format("i")).json()["truncated"]
    assert "too big" in query(web, "select length(randomblob(20000000))").json()["error"]
    assert "took too long" in query(web, endless.format("max(i)")).json()["error"]


def test_queries_are_limited_in_memory(web):
    rows = "with recursive n(i) as (select 1 union all select i + 1 from n limit 100)"
    assert "over 32 MB" in query(web, f"{rows} select zeroblob(9000000) from n").json()["error"]
    wide = ", ".join(f"hex(zeroblob({4_000_000 + each}))" for each in range(60))
    assert "too much memory" in query(web, f"select {wide}").json()["error"]
    assert query(web, "select 1").json()["rows"] == [[1]]


def test_browsing_from_the_tables_to_a_block(web, page):  # noqa: F811
    page.goto(f"{web.base_url}station")
    assert page.inner_text(".masthead .site") == "Station XX0001"
    page.get_by_role("link", name="detections", exact=True).click()
    newest = page.locator("table.rows-and-columns tbody tr").first
    assert newest.locator(".col-rejection").inner_text() == MARKUP
    assert newest.locator(".col-points").inner_text().endswith("…")
    block = samples.block(3).id
    assert newest.locator(".col-id a").first.get_attribute("href") == f"/detection/{block}_1"
    newest.locator(".col-block a").click()
    assert block in page.inner_text("h1")
    assert page.locator(".record a[href^='/night/']").count() == 1


def test_the_saved_queries_sum_up_the_archive(web):
    def rows(name):
        return web.get(f"/station/{name}.json?_shape=array").json()

    saved = {each["name"] for each in web.get("/station.json").json()["queries"]}
    assert saved == {"latest_nights", "brightest_meteors", "rejections", "night_by_hour"}
    assert [night["meteors"] for night in rows("latest_nights")] == [3]
    assert {each["id"] for each in rows("brightest_meteors")} == {
        f"{samples.block(number).id}_1" for number in range(3)
    }
    assert [(each["rejection"], each["detections"]) for each in rows("rejections")] == [(MARKUP, 1)]
    [[blocks]] = query(web, "select count(*) from blocks").json()["rows"]
    assert sum(hour["blocks"] for hour in rows("night_by_hour")) == blocks


def test_ctrl_c_stops_it_quietly(folder):
    with running(folder) as (server, url), httpx.Client(trust_env=False) as client:
        assert client.get(url).status_code == 200
        assert client.get(f"{url}station/nothing").status_code == 404
        server.send_signal(signal.SIGINT)
        assert server.communicate(timeout=30) == ("", "")
        assert server.returncode == 0


def test_a_port_that_cannot_be_used_is_named(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(MeteornetError, match=f"port {port} is in use"):
            serve_station(folder, port=port)
    with pytest.raises(MeteornetError, match="70000 is not a port"):
        serve_station(folder, port=70000)


def test_a_missing_or_foreign_file_is_named(tmp_path):
    path = tmp_path / "public.db"
    site = Site("Orbits", tmp_path, [path], PAGES)
    with pytest.raises(FileError, match=r"public\.db: there is no database"):
        serve(site, port=0)
    path.write_text("not a database " * 20)
    with pytest.raises(FileError, match=r"public\.db: file is not a database"):
        serve(site, port=0)
