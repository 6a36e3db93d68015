import re
import time

import numpy as np
import pytest

import meteornet
from archive.web.site import Request
from central.explorer import home, statistics
from central.explorer.site import explorer_site
from tests.browser import page  # noqa: F401
from tests.central.date_line import DURATION_S, START_S
from tests.faults.rows import read
from tests.pages import client, served, settle, visit


def orbits(central, where="1"):
    return read(central / "public.db", f"SELECT * FROM trajectories WHERE {where}")


def test_home_counts_the_24_hours_before_now(date_line, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: START_S + 86400 + 600)
    shown = home.home(Request(date_line, {}, {})).values
    recent = orbits(date_line, "begin_utc >= '2024-12-14T13:10'")
    assert shown["live"] and shown["day_count"] == len(recent) < shown["total"]
    geminids = sum(row["shower"] == "GEM" for row in recent)
    assert shown["showers"][0] == home.ActiveShower("GEM", "Geminids", geminids)
    assert "sigma Hydrids" in [each.name for each in shown["showers"]]
    for name, rows in ("brightest", recent), ("records", orbits(date_line)):
        ranked = sorted(rows, key=lambda row: row["peak_abs_mag"])
        assert [each["id"] for each in shown[name]] == [row["id"] for row in ranked[:6]]


def test_after_a_quiet_day_home_shows_the_last_one_with_meteors(date_line, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: START_S + DURATION_S + 86400)
    shown = home.home(Request(date_line, {}, {})).values
    assert not shown["live"] and shown["day_count"] == len(orbits(date_line))


def test_the_statistics_agree_with_sql(date_line):
    shown = statistics.statistics(Request(date_line, {}, {"v_min": "20"})).values
    rows = orbits(date_line, "v_geo_kms >= 20")

    def percent(test):
        return pytest.approx(100 * sum(map(test, rows)) / len(rows), abs=0.01)

    assert shown["shower_percent"] == percent(lambda row: row["shower"] is not None)
    assert shown["classes"][0].percent == percent(lambda row: row["tisserand"] > 3)
    assert sum(each.percent for each in shown["classes"]) == pytest.approx(100)
    residuals = [row["fit_error_arcsec"] for row in rows]
    assert shown["medians"]["residuals"] == pytest.approx(np.median(residuals), rel=1e-5)
    plots = {name: plot["data"] for name, plot in shown["plots"].items()}
    assert sum(plots["time"][0]["y"]) == len(rows)
    assert plots["cameras"][0]["y"][1] == percent(lambda row: row["camera_count"] == 3)
    at = plots["speeds"][0]["x"].index(33.5)
    stacked = sum(trace["y"][at] for trace in plots["speeds"])
    assert stacked == percent(lambda row: 33 <= row["v_geo_kms"] < 34)


def test_a_large_selection_says_that_it_is_sampled(date_line, monkeypatch):
    monkeypatch.setattr(statistics, "SAMPLE", 20)
    with served(explorer_site(date_line)) as url, client(url) as http:
        assert "are of 20 orbits" in http.get("/statistics").text
        assert "None passes these filters" in http.get("/statistics?v_min=90").text


def test_a_new_network_says_what_it_waits_for(tmp_path):
    meteornet.init_central(tmp_path)
    with served(explorer_site(tmp_path)) as url, client(url) as http:
        assert "No camera has been admitted" in http.get("/").text
        assert "No orbits to count" in http.get("/statistics").text


def test_the_plots_are_drawn_and_home_leads_to_a_meteor(date_line, page):  # noqa: F811
    brightest = min(orbits(date_line), key=lambda row: row["peak_abs_mag"])
    with served(explorer_site(date_line)) as url:
        for path, plots in ("/statistics", 9), ("/shower/GEM", 6), ("/", 2):
            visit(page, url + path, "phone")
            assert page.locator(".js-plotly-plot").count() == plots
        page.locator(".cards a").first.click()
        page.wait_for_url(re.compile(f"/meteor/{brightest['id']}$"))
        settle(page)
