import json
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import meteornet
from central.explorer.fireballs.link import has_analysis
from central.explorer.reading import reading
from central.explorer.site import explorer_site
from tests.central.fireballs.stones import EYES, Stone
from tests.central.networks import Network
from tests.commands import meteornet as command
from tests.pages import client, figures, served
from tests.scenes import NIGHT_S, SOUTH, Truth

STONE = Stone(duration_s=4.6)
WINDS = "height_m,speed_m_s,direction_deg\n" + "".join(
    f"{z},10,180\n" for z in range(0, 30001, 3000)
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    network = Network(tmp_path_factory.mktemp("fireballs"))
    network.change_setting("# runs = 300", "runs = 20")
    for eye in EYES:
        network.send(eye, eye.blocks(STONE, Truth(begin_s=NIGHT_S + 60, abs_mag=1)))
    network.run(workers=1)
    return network


@pytest.fixture
def network(original, tmp_path):
    copy = Network(tmp_path)
    shutil.copytree(original.folder, tmp_path, dirs_exist_ok=True)
    copy.event = copy.orbits()[0]["id"]
    return copy


def fall(network, *options):
    return command("central", "fall", network.central, network.event, "--mass", 1, *options)


def test_a_run_analyses_only_the_fireball_and_blurs_the_public_copy(original):
    [private], [public] = (
        original.rows("SELECT * FROM fireballs", db) for db in ("central", "public")
    )
    bright, faint = (each["id"] for each in original.orbits())
    with reading(original.central) as db:
        assert (has_analysis(db, bright), has_analysis(db, faint)) == (True, False)
    assert public["end_speed_kms"] == pytest.approx(STONE.at(4.56)[1], abs=0.15)
    exact, shown = (json.loads(each["analysis"]) for each in (private, public))
    assert shown["final"]["mass_kg"] == exact["final"]["mass_kg"]
    assert shown["end"]["speed_kms_sigma"] != exact["end"]["speed_kms_sigma"]
    assert {each % 5 for each in shown["cameras"][0]["residual_arcsec"]} == {0}
    assert original.rows("SELECT * FROM falls") == []


def test_a_field_is_public_only_when_told_and_outlives_the_public_database(network, tmp_path):
    (winds := tmp_path / "south.csv").write_text(WINDS)
    assert "NO WINDS" not in fall(network, "--winds", winds).stdout
    network.run(workers=1)
    assert network.rows("SELECT * FROM falls") == []

    winds.unlink()
    fall(network, "--publish")
    assert "NO WINDS" in fall(network, "--afresh").stdout
    before = [network.rows(f"SELECT * FROM {table}") for table in ("fireballs", "falls")]
    assert [(each["winds"], each["stale"]) for each in before[1]] == [("south.csv", 0)]
    sql = "SELECT fall ->> '$.zones[0]' AS zone FROM falls ORDER BY published"
    still, blown = (json.loads(row["zone"]) for row in network.rows(sql, "central"))
    north_km = 111.2 * (blown["latitude_deg"] - still["latitude_deg"])
    assert north_km == pytest.approx(still["drift_km"], rel=0.15)

    (network.central / "public.db").unlink()
    network.run(workers=1)
    assert [network.rows(f"SELECT * FROM {table}") for table in ("fireballs", "falls")] == before
    fall(network, "--withdraw")
    assert network.rows("SELECT * FROM falls") == []


def test_a_late_camera_renews_the_analysis_and_makes_the_field_stale(network):
    fall(network, "--shape", "sphere", "--publish")
    network.see(STONE, replace(SOUTH, noise_arcsec=30))
    network.run(workers=1)
    [row] = network.rows("SELECT * FROM fireballs")
    analysis = json.loads(row["analysis"])
    assert (len(analysis["cameras"]), analysis["shape"]) == (4, "sphere")

    with served(explorer_site(network.central)) as url, client(url) as web:
        page = web.get(f"/fireball/{network.event}").text
        kml, geojson = (web.get(f"/fireball/{network.event}.{e}") for e in ("kml", "geojson"))
        assert f'href="/fireball/{network.event}"' in web.get("/fireballs?show=falls").text
        assert "No fireballs yet" in web.get("/fireballs?before=2000").text
        assert web.get(f"/fireball/{network.orbits()[1]['id']}").status_code == 404
    assert {"Strewn field, with no winds", "Dynamic mass", "Deceleration"} <= set(figures(page))
    for text in page, kml.text, geojson.text:
        assert "NO WINDS" in text
        assert "OUT OF DATE" in text
    assert len(ElementTree.fromstring(kml.content).findall(".//{*}Polygon")) == 2
    assert all("NO WINDS" in each["properties"]["name"] for each in geojson.json()["features"])


def test_a_field_and_its_choices_follow_a_merge(network):
    network.change_setting("# window_s = 10.0", "window_s = 2.0")
    network.see(STONE, *(replace(eye, code=f"YY{eye.code[2:]}", clock_s=8) for eye in EYES[:2]))
    network.run(workers=1)
    first, double, _ = (each["id"] for each in network.orbits())
    meteornet.predict_fall(network.central, event=double, shape="sphere", publish=True)
    network.change_setting("window_s = 2.0", "window_s = 10.0")
    network.run(workers=1)
    sql = "SELECT id, stale, analysis ->> '$.shape' AS shape FROM falls JOIN fireballs USING (id)"
    assert network.rows(sql) == [{"id": first, "stale": 1, "shape": "sphere"}]
    assert network.rows("SELECT DISTINCT id FROM falls", "central") == [{"id": first}]


def test_a_meteor_that_is_held_back_is_analysed_in_private(network):
    network.change_setting("# height_km = [20, 160]", "height_km = [30, 160]")
    network.run(workers=1)
    assert "Dynamic mass" in command("central", "fireball", network.central, network.event).stdout
    assert "not published" in fall(network, "--publish").stderr
    assert network.rows("SELECT * FROM fireballs") == network.rows("SELECT * FROM falls") == []
    assert len(network.rows("SELECT * FROM fireballs WHERE analysis NOT NULL", "central")) == 1


def test_the_settings_choose_what_is_analysed(network):
    network.change_setting("# end_height_km = 50.0", "end_height_km = 90")
    network.run(workers=1)
    analysed = network.rows("SELECT * FROM fireballs ORDER BY id")
    assert [each["survives"] for each in analysed] == [1, 0]
    network.change_setting("end_height_km = 90", "")
    network.run(workers=1)
    assert len(network.rows("SELECT * FROM fireballs")) == 1


def test_mistakes_are_explained(network):
    faint = network.orbits()[1]["id"]
    for options, words in (
        ({"event": "nothing"}, "there is no event nothing"),
        ({}, "this is a central folder"),
        ({"event": faint, "publish": True}, "no strewn field to publish. Nothing is likely"),
        ({"event": faint, "out": "map.png"}, "must end in one of"),
    ):
        with pytest.raises(meteornet.MeteornetError, match=words):
            meteornet.predict_fall(network.central, **options)
