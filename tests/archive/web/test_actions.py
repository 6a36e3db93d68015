import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
import pytest

from archive.web.site import File, Json, NotFoundError, Page, Route, Site
from tests.browser import page  # noqa: F401
from tests.pages import SECRET, client, served

PAGE = """{% extends "base.html" %}{% block content %}<h1>{{ text }}</h1>
<button id="save">Save</button>
<script type="module" src="/static/save.js"></script>{% endblock %}"""
SCRIPT = """import { notify, post, task } from "/common/server.js";
const save = () => post("/save", { text: "from the page" }).then(() => notify("saved"));
document.getElementById("save").onclick = task(save);"""


@dataclass
class Note:
    text: str


def save(request):
    (request.folder / "note").write_text(request.json(Note).text)
    return Json({"numbers": np.array([1, np.nan])})


def missing(request):
    raise NotFoundError(f"there is no {request.names['thing']}")


@pytest.fixture
def site(tmp_path):
    files = {"metadata.yaml": "{}", "templates/note.html": PAGE, "static/save.js": SCRIPT}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    with closing(sqlite3.connect(tmp_path / "some.db")) as db:
        db.execute("CREATE TABLE things (name)")
    routes = [
        Route("/note", lambda request: Page("note.html", {"text": request.query.get("text", "")})),
        Route("/file", lambda _: File(b"1,2", "text/csv", 'Ondřejov "2".csv')),
        Route("/missing/(?P<thing>.+)", missing),
        Route("/save", save, action=True),
    ]
    return Site("Notes", tmp_path, [tmp_path / "some.db"], tmp_path, routes, secret=SECRET)


def test_an_action_runs_only_for_a_post_from_this_site_with_the_secret(site):
    note = {"text": "hello"}
    with served(site) as url, client(url) as owner, client(url, None) as guest:
        refused = [
            guest.post("/save", json=note),
            guest.post("/save", json=note, headers={"authorization": "Bearer guess"}),
            owner.get("/save"),
            owner.post("/save", json=note, headers={"origin": "http://127.0.0.1:1"}),
            owner.post("/save", json=note, headers={"sec-fetch-site": "same-site"}),
            owner.post("/save", content=iter([b"{}"])),
            owner.post("/save", json={"text": 7}),
        ]
        assert [each.status_code for each in refused] == [401, 401, 405, 403, 403, 411, 400]
        assert not (site.folder / "note").exists()
        done = owner.post("/save", json=note, headers={"origin": url})
    assert done.json() == {"numbers": [1, None]}
    assert (site.folder / "note").read_text() == "hello"


def test_a_site_with_no_secret_takes_no_action(site):
    with served(replace(site, secret=None)) as url, client(url, "None") as web:
        assert web.post("/save", json={"text": ""}).status_code == 403


def test_text_stays_text_in_pages_errors_and_file_names(site):
    with served(site) as url, client(url) as web:
        assert "<h1>&lt;b&gt;</h1>" in web.get("/note", params={"text": "<b>"}).text
        error = web.get("/missing/<b>", headers={"accept": "text/html"})
        assert (error.status_code, "There is no &lt;b&gt;." in error.text) == (404, True)
        assert web.get("/missing/x").json() == {"error": "there is no x"}
        saved_as = web.get("/file").headers["content-disposition"]
    assert saved_as.endswith("''Ond%C5%99ejov%20%222%22.csv")


def test_with_a_cut_link_the_page_asks_until_the_secret_is_right(site, page):  # noqa: F811
    with served(site) as url:
        page.goto(f"{url}/note#secret={SECRET[:3]}\N{HORIZONTAL ELLIPSIS}")
        page.click("#save")
        for secret in "špatně", f" {url}/note#secret={SECRET} ":
            assert not (site.folder / "note").exists()
            page.get_by_label("Secret").fill(secret)
            with page.expect_response("**/save"):
                page.keyboard.press("Enter")
        page.get_by_text("Saved").wait_for()
    assert (site.folder / "note").read_text() == "from the page"


def test_the_printed_link_unlocks_this_site_and_no_page_of_another(site, page):  # noqa: F811
    send = """url => fetch(url, {method: "POST", mode: "no-cors", credentials: "include",
        body: '{"text": "forged"}'})"""
    with served(site) as url, served(site) as other:
        page.goto(f"{url}/note#secret={SECRET}")
        page.click("#save")
        page.get_by_text("Saved").wait_for()
        assert page.url == f"{url}/note"
        # Our pages' own policy would stop the request before it was sent.
        page.context.new_cdp_session(page).send("Page.setBypassCSP", {"enabled": True})
        page.goto(f"{other}/some")
        with page.expect_response(f"{url}/save") as answer:
            page.evaluate(send, f"{url}/save")
        assert answer.value.status == 403
    assert (site.folder / "note").read_text() == "from the page"
