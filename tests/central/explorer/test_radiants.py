import math

import numpy as np
import pytest

import meteornet
from central.explorer.selection import radiant_map
from central.explorer.selection.hammer import density_per_deg2, project
from central.explorer.site import explorer_site
from tests.browser import page  # noqa: F401
from tests.central.explorer.scattered import changing, scattered_copy
from tests.pages import client, figures, served, settle, visit

SKY_DEG2 = 41252.96


@pytest.fixture(scope="module")
def url(date_line):
    with served(explorer_site(date_line)) as address:
        yield address


def plotted(url, query):
    with client(url) as http:
        (figure,) = figures(http.get(f"/radiants?{query}").text).values()
    return figure["data"][1], {each["text"]: each for each in figure["layout"]["annotations"]}


def unprojected(x, y):
    """Snyder's inverse of Hammer's projection, mirrored as the sky is."""
    x, y = -np.multiply(x, math.sqrt(2)), np.multiply(y, math.sqrt(2))
    z = np.sqrt(1 - (x / 4) ** 2 - (y / 2) ** 2)
    return np.degrees([2 * np.arctan2(z * x, 2 * (2 * z**2 - 1)), np.arcsin(z * y)])


def test_an_even_sky_has_an_even_density():
    rng, count = np.random.default_rng(0), 400_000
    sky = rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))
    density = density_per_deg2([project(*sky), (np.array([np.nan]),) * 2], 12)
    x, y = np.meshgrid(np.linspace(-2, 2, 25)[:-1] + 1 / 12, np.linspace(-1, 1, 13)[:-1] + 1 / 12)
    inside = np.hypot((abs(x) + 1 / 12) / 2, abs(y) + 1 / 12) < 1
    assert density[inside] == pytest.approx(count / SKY_DEG2, rel=0.09)
    assert density[inside].mean() == pytest.approx(count / SKY_DEG2, rel=0.005)


@pytest.mark.parametrize(
    ("frame", "centre_deg", "radiant_deg", "speed_kms"),
    [
        ("ecliptic", 270, (208, 10.5), 34),
        ("equatorial", 180, (114, 32), 34),
        ("heliocentric", 180, (153.5, 10.5), 33.7),
    ],
)
def test_the_geminids_are_where_they_belong(url, frame, centre_deg, radiant_deg, speed_kms):
    expected = pytest.approx((radiant_deg[0] - centre_deg, radiant_deg[1]), abs=2)
    points, notes = plotted(url, f"frame={frame}&shower=GEM")
    assert np.median(unprojected(points["x"], points["y"]), axis=1) == expected
    assert np.median(points["marker"]["color"]) == pytest.approx(speed_kms, abs=1)
    assert unprojected(notes["GEM"]["x"], notes["GEM"]["y"]) == expected
    cells, _ = plotted(url, f"frame={frame}&mode=density")
    density = np.nan_to_num(10 ** np.array(cells["z"], float))
    row, column = np.unravel_index(density.argmax(), density.shape)
    peak = cells["x0"] + column * cells["dx"], cells["y0"] + row * cells["dy"]
    assert unprojected(*peak) == pytest.approx(expected.expected, abs=5)


def test_points_are_a_sample_and_the_density_counts_all(url, monkeypatch):
    count = len(plotted(url, "")[0]["x"])
    monkeypatch.setattr(radiant_map, "MOST_POINTS", 20)
    assert len(plotted(url, "")[0]["x"]) == 20
    with client(url) as http:
        assert f"sample of 20 of the {count}" in http.get("/radiants").text
    cells, _ = plotted(url, "mode=density")
    cell_deg2 = SKY_DEG2 * cells["dx"] * cells["dy"] / (2 * math.pi)
    assert np.nansum(10 ** np.array(cells["z"], float)) * cell_deg2 == pytest.approx(count, abs=2)


def test_bad_addresses_and_empty_selections_are_explained(url, tmp_path):
    with client(url) as http:
        for query, said in ("frame=galactic", "there are ecliptic"), ("v_min=x", "v_min"):
            answer = http.get(f"/radiants?{query}")
            assert (answer.status_code, said in answer.text) == (400, True)
        assert "No orbit passes" in http.get("/radiants?shower=PER").text
    meteornet.init_central(tmp_path)
    with served(explorer_site(tmp_path)) as empty, client(empty) as http:
        assert "No orbits yet" in http.get("/radiants?mode=density").text


def test_markup_and_missing_orbits_do_no_harm(date_line, tmp_path):
    with changing(scattered_copy(date_line, tmp_path)) as db:
        db.execute("UPDATE trajectories SET shower = '<I>', lon_geo_deg = iif(rowid % 2, 9, NULL)")
        db.execute("UPDATE trajectories SET ra_geo_deg = NULL")
    with served(explorer_site(tmp_path)) as address, client(address) as http:
        assert "&lt;I&gt;" in plotted(address, "")[1]
        for query in "shower=<i>", "frame=equatorial", "frame=equatorial&mode=density":
            assert "<I>" not in http.get(f"/radiants?{query}").raise_for_status().text


def test_filtering_switching_downloading_and_clicking(url, page):  # noqa: F811
    visit(page, f"{url}/radiants?frame=equatorial", "phone")
    assert not page.locator("[name=shower]").is_visible()
    page.click("summary")
    page.fill("[name=shower]", "sporadic")
    page.click("text=Apply")
    page.wait_for_url(f"{url}/radiants?frame=equatorial&shower=sporadic")
    page.click("nav >> text=Density")
    page.wait_for_selector(".heatmaplayer image")
    assert page.url.endswith("shower=sporadic&frame=equatorial&mode=density")
    with page.expect_download() as download:
        page.click("text=CSV")
    count = len(download.value.path().read_text().splitlines()) - 1
    assert page.inner_text("#selected") == f"{count} orbits"
    visit(page, f"{url}/radiants?shower=sporadic")
    assert page.locator("[name=shower]").is_visible()
    assert page.locator(".point").count() == count
    page.locator(".point").first.click(force=True, delay=100)
    page.wait_for_url(url + plotted(url, "shower=sporadic")[0]["customdata"][0])
    settle(page)
