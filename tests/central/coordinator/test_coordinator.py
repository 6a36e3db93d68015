import re
import shlex
import shutil
from html import unescape

import pytest
from click.testing import CliRunner

import meteornet
from central.coordinator import candidates
from central.coordinator.site import coordinator_site, serve_coordinator
from central.folder import Central
from central.intake.set_aside import set_aside
from meteornet.cli import main
from schemas.errors import FileError, MeteornetError
from tests.browser import page  # noqa: F401
from tests.pages import client, served, visit

MARKUP = "<img src=x onerror=alert(1)>"
PATHS = "/", "/inboxes", "/set-aside", "/review", "/candidates", "/central"


@pytest.fixture(scope="module")
def central(date_line, tmp_path_factory):
    folder = shutil.copytree(date_line, tmp_path_factory.mktemp("coordinator") / "my central")
    meteornet.suspend_camera(folder, "XX0005", reason=MARKUP, since="2025-01-01")
    with Central(folder) as central:
        central.db.execute("DELETE FROM admissions WHERE code = 'XX0006'")
        set_aside(central.db, "XX0001", folder / "a.batch", MARKUP, None)
        for name in "a.batch", "b.batch", ".c.batch":
            (central.inbox / "XX0002" / name).touch()
        yield central


@pytest.fixture(scope="module")
def url(central):
    with served(coordinator_site(central.folder)) as url:
        yield url


@pytest.fixture(scope="module")
def web(url):
    with client(url, None) as web:
        yield web


def listed(text):
    return re.findall(r'href="/candidate/(\w+)"', text)


def test_it_answers_only_its_own_machine(web, url):
    for path in *PATHS, "/central/displacements.json":
        for headers in (
            {"host": "example.org"},
            {"host": "127.0.0.1.example.org:8001"},
            {"x-forwarded-for": "192.0.2.1"},
        ):
            assert web.get(path, headers=headers).status_code == 403
    for host in "localhost:9000", "[::1]:9000", "127.0.0.1":
        answer = web.get("/central/displacements.json", headers={"host": host})
        assert answer.json()["rows"] and "access-control-allow-origin" not in answer.headers


def test_it_listens_only_on_loopback(central, monkeypatch):
    monkeypatch.setattr("archive.serving._listen", lambda *address: pytest.fail("it listened"))
    for host in "0.0.0.0", "::", "":
        with pytest.raises(MeteornetError, match="SSH tunnel"):
            serve_coordinator(central.folder, host=host, port=0)


def test_another_folder_is_named(tmp_path):
    with pytest.raises(FileError, match="not a central folder"):
        coordinator_site(tmp_path)


def test_reasons_stay_text(web):
    for path in "/", "/inboxes", "/set-aside?station=XX0001", "/central/suspensions":
        text = web.get(path).text
        assert "&lt;img src=x" in text and MARKUP not in text, path
    assert "Nothing has been set aside" in web.get("/set-aside?station=XX0002").text


def test_the_command_on_the_inboxes_page_admits_the_camera(web):
    text = web.get("/inboxes").text
    assert "2 batches" in re.search(r'<tr id="XX0002">.*?</tr>', text, re.DOTALL)[0]
    (command,) = re.findall(r'<code class="command">(.*?)</code>', text)
    assert "Admitted XX0006" in CliRunner().invoke(main, shlex.split(unescape(command))[1:]).output
    assert 'class="command"' not in web.get("/inboxes").text


def test_every_rejected_candidate_is_reached_page_by_page(web, central, monkeypatch):
    sql = "SELECT id FROM events WHERE rejection LIKE ? ORDER BY begin_utc DESC"
    slow = [each for (each,) in central.db.execute(sql, ("%uncertain speed%",))]
    assert listed(web.get("/candidates?reason=uncertain speed").text) == slow != []
    monkeypatch.setattr(candidates, "_ON_A_PAGE", 4)
    monkeypatch.setattr(candidates, "_LOOKED_AT", 20)
    found, asked = [], [""]
    while asked:
        text = web.get(f"/candidates{unescape(asked[0])}").text
        found += listed(text)
        asked = re.findall(r'href="([^"]*)">Earlier ones', text)
    assert list(dict.fromkeys(found)) == [each for (each,) in central.db.execute(sql, ("%",))]
    assert web.get("/candidate/nothing").status_code == 404


def test_a_candidate_that_could_not_be_solved_shows_why(web, central):
    (event,) = central.db.execute("SELECT min(id) FROM events WHERE rejection NOT NULL").fetchone()
    central.db.execute("DELETE FROM trajectories WHERE id = ?", (event,))
    central.db.execute("UPDATE events SET rejection = 'unsolved: a; b' WHERE id = ?", (event,))
    text = web.get(f"/candidate/{event}").text
    assert "<dd>a; b</dd>" in text and "XX000" in text and "What was solved" not in text


def test_a_new_network_has_every_page(tmp_path):
    meteornet.init_central(tmp_path / "central")
    with served(coordinator_site(tmp_path / "central")) as url, client(url) as web:
        texts = [web.get(path).raise_for_status().text for path in PATHS]
    assert "There has been none" in texts[0] and "No camera has an inbox" in texts[1]


def test_from_the_front_page_to_a_rejected_candidate(url, page):  # noqa: F811
    for path in PATHS:
        visit(page, url + path, "phone")
    page.get_by_role("link", name="Rejected", exact=True).click()
    page.get_by_role("link", name="Uncertain speed").click()
    page.wait_for_url("**reason=**")
    page.locator("tbody a").first.click()
    page.wait_for_url("**/candidate/*")
    visit(page, page.url, "phone")
    assert "Uncertain speed" in page.inner_text(".findings")
    assert page.locator("tbody tr").count() >= 2
    assert re.search(r"Initial speed\s+[\d.]+\s±", page.inner_text("main"))
