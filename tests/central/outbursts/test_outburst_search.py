import json
import logging
import shutil
from dataclasses import replace

import pytest

import meteornet
from benchmarks.outburst_trials import MONOCEROTIDS, write_summary
from central.explorer.site import explorer_site
from central.outbursts import refresh
from central.outbursts.candidates import rarity
from meteornet.simulator.surveys import Stream, Survey, together
from schemas.settings.editing import change_settings
from sky.showers import SHOWERS_FILE
from sky.times import DAY_S
from tests.commands import meteornet as command
from tests.faults.rows import read
from tests.pages import client, figures, served

SURVEY = MONOCEROTIDS.peak_s - DAY_S, 2, 60
UNKNOWN = Stream(150, 40, 30, MONOCEROTIDS.peak_s - 6 * 3600, 900, 0, 0.3)


def add(folder, *parts):
    path = folder.parent / f"{len(list(folder.parent.glob('*.txt')))}.txt"
    assert not meteornet.import_files(folder, [write_summary(path, together(*parts))]).problems


def stored(folder):
    names = "outbursts", "outburst_members", "outburst_detections", "outburst_merges"
    tables = (read(folder / "public.db", f"SELECT * FROM {name}") for name in names)
    return [sorted(map(str, rows)) for rows in tables]


@pytest.fixture(scope="module")
def flagged(tmp_path_factory):
    meteornet.init_central(folder := tmp_path_factory.mktemp("outburst") / "central")
    survey = Survey(*SURVEY)
    add(folder, survey.sporadics(), survey.burst(MONOCEROTIDS, 12))
    meteornet.run_central(folder, workers=1)
    return folder


@pytest.fixture
def central(flagged, tmp_path):
    return shutil.copytree(flagged, tmp_path / "central")


def test_the_job_stores_the_candidate_and_the_command_shows_it(flagged):
    [row] = read(flagged / "public.db", "SELECT * FROM outbursts")
    assert (row["id"], row["shower"], row["members"]) == ("2019-11-22a", "AMO", 12)
    # The paper's radiant and orbit; the simulator was given only the Sun-centred radiant.
    assert (row["ra_geo_deg"], row["dec_geo_deg"]) == pytest.approx((117.0, 0.7), abs=0.4)
    assert row["q_au"] == pytest.approx(0.463, abs=0.02) and abs(row["i_deg"] - 132.8) < 1
    assert "2019-11-22T04:34" < row["first_utc"] < row["last_utc"] < "2019-11-22T05:04"
    assert json.loads(command("central", "search", flagged, "--json").stdout) == [row]
    assert "Outburst of the alpha Monocerotids" in command("central", "search", flagged).stdout
    for option, day in ("--since", "2019-11-23"), ("--until", "2019-11-22"):
        assert "No outburst" in command("central", "search", flagged, option, day).stderr


@pytest.mark.parametrize(
    ("options", "said"),
    [("--since soon", "not a date"), ("--since 2020-01-02 --until 2020-01-01", "swap them")],
)
def test_bad_times_are_explained(flagged, options, said):
    assert said in command("central", "search", flagged, *options.split(), status=1).stderr


def test_a_stream_keeps_its_id_and_is_announced_once(central, caplog):
    caplog.set_level(logging.INFO, "meteornet")
    survey = Survey(*SURVEY, seed=1)
    add(central, survey.burst(replace(UNKNOWN, peak_s=UNKNOWN.peak_s + DAY_S), 10))
    assert [each.id for each in meteornet.search_outbursts(central)] == [
        "2019-11-22b",
        "2019-11-22a",
    ]
    add(central, survey.burst(UNKNOWN, 20))
    grown, _ = meteornet.search_outbursts(central)
    assert (grown.id, grown.first_utc[:10], grown.members) == ("2019-11-22b", "2019-11-21", 30)

    by_steps = stored(central)
    (central / "public.db").unlink()
    meteornet.search_outbursts(central)
    assert stored(central) == by_steps
    assert caplog.text.count("New candidate") == 1 and "22b: Unknown shower" in caplog.text


def test_two_candidates_that_turn_out_to_be_one_keep_both_addresses(central):
    survey = Survey(SURVEY[0], 8, 60, seed=1)
    for days in (0, 6), (3,):
        add(
            central,
            *(survey.burst(replace(UNKNOWN, peak_s=UNKNOWN.peak_s + d * DAY_S), 10) for d in days),
        )
        unknown = [each.id for each in meteornet.search_outbursts(central) if not each.shower]
        assert len(unknown) == len(days)
    [merge] = read(central / "public.db", "SELECT * FROM outburst_merges")
    assert {merge["id"], merge["survivor"]} == {"2019-11-21a", "2019-11-27a"}
    with served(explorer_site(central)) as url, client(url) as http:
        assert http.get(f"/outburst/{merge['id']}").headers["location"].endswith(unknown[0])


def test_an_interrupted_search_is_finished_by_the_next_and_an_idle_one_does_nothing(
    central, monkeypatch
):
    before = stored(central)
    add(central, Survey(*SURVEY, seed=1).burst(UNKNOWN, 10))
    with monkeypatch.context() as patch:
        patch.setattr(refresh, "_store", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            meteornet.search_outbursts(central)
    assert stored(central) == before
    assert [each.id for each in meteornet.search_outbursts(central)] == [
        "2019-11-22a",
        "2019-11-21a",
    ]
    monkeypatch.setattr(refresh, "refresh", None)
    assert len(meteornet.search_outbursts(central)) == 2


def test_a_changed_setting_withdraws_it(central):
    change_settings(central / "central.toml", "outbursts", {"fewest_meteors": 13})
    assert meteornet.search_outbursts(central) == []
    assert not any(stored(central))
    with served(explorer_site(central)) as url, client(url) as http:
        assert "Nothing unusual" in http.get("/outbursts").text
        assert "Unusual activity" not in http.get("/").text
        assert http.get("/outburst/2019-11-22a").status_code == 404


def test_the_pages_show_it(flagged):
    with served(explorer_site(flagged)) as url, client(url) as http:
        for path in "/", "/outbursts", "/outbursts?page=x", "/outbursts?page=7":
            assert 'href="/outburst/2019-11-22a"' in http.get(path).text
        page = http.get("/outburst/2019-11-22a").text
    [found] = meteornet.search_outbursts(flagged)
    plots = figures(page)
    assert len(plots["Radiants"]["data"][2]["x"]) == found.found
    assert sum(plots["When they came"]["data"][0]["y"]) == found.found
    assert page.count('href="/meteor/') == 12 and rarity(found) in page


@pytest.mark.parametrize(
    ("power", "words"),
    [
        (0.5, "3.2 times a year"),
        (-0.7, "in 5 years"),
        (-3.69, "in 4,000 years"),
        (-900, "trillion"),
    ],
)
def test_rarity_in_words(flagged, power, words):
    [found] = meteornet.search_outbursts(flagged)
    assert words in rarity(replace(found, log10_false_alarms=power))


def test_the_real_geminids_are_found_only_when_the_table_lacks_them(data, tmp_path):
    meteornet.init_central(folder := tmp_path / "central")
    meteornet.import_files(folder, [data / "summaries" / "traj_summary_monthly_201812.txt"])
    assert meteornet.search_outbursts(folder) == []

    lines = SHOWERS_FILE.read_text().splitlines(keepends=True)
    (folder / "table.csv").write_text("".join(each for each in lines if ",GEM," not in each))
    change_settings(folder / "central.toml", "showers", {"table": "table.csv"})
    [found] = meteornet.search_outbursts(folder)
    assert found.shower is None and found.members > 100 and found.sigma > 10
    assert (found.sun_lon_geo_deg, found.lat_geo_deg) == pytest.approx((208.1, 10.5), abs=0.5)
    assert found.q_au == pytest.approx(0.145, abs=0.01)
