import shutil
from dataclasses import replace

import pytest

import meteornet
from central.coordinator.site import coordinator_site
from central.explorer.site import explorer_site
from central.solver.solve import solve
from schemas.errors import MeteornetError
from schemas.settings.solver import SolverSettings
from sky.geodesy import Site
from tests.central.falls import bring, ecsv_file
from tests.faults.rows import read, rows_of
from tests.pages import client, served
from tests.scenes import EAST, NIGHT_S, NORTH, WEST, Truth, noisy

TRUTH = Truth()
WEST, NORTH, EAST = noisy(WEST, NORTH, replace(EAST, code="Roof, east/2", clock_s=2.5), arcsec=15)
GUEST = "Roof_east_2~ecsv"


def file_of(network, eye, truth=TRUTH, name=None, **options):
    path = network.folder / f"{name or eye.code[:4] + eye.code[-1]}.ecsv"
    return ecsv_file(path, eye.observe(truth), **options)


def codes(network):
    sql = "SELECT code FROM cameras WHERE code NOT IN ('XX0001', 'XX0002') ORDER BY 1"
    return [row["code"] for row in network.rows(sql, "central")]


def test_a_guest_joins_a_meteor_under_its_id_and_troubles_nobody(network):
    network.see(TRUTH, WEST, NORTH)
    network.run()
    [before] = network.orbits()
    seen = EAST.observe(TRUTH).select([0, 1, 2, 5, 6, 9, 13, 14, 17])
    path = ecsv_file(network.folder / "a.ecsv", seen, origin="<b>Far</b> away")
    assert bring(network.central, path).added == 1
    assert network.run().waiting == ()
    [after] = network.orbits()
    assert (after["id"], after["cameras"]) == (before["id"], f"{GUEST},XX0001,XX0002")
    direct = solve([WEST.observe(TRUTH), NORTH.observe(TRUTH), seen], SolverSettings())
    assert after["v_init_kms"] == pytest.approx(direct.flight.v_init_kms, abs=0.005)

    [public] = network.rows(f"SELECT * FROM cameras WHERE code = '{GUEST}'")
    shown = public["latitude_deg"], public["longitude_deg"]
    assert public["displaced"] and shown != (EAST.site.latitude_deg, EAST.site.longitude_deg)
    status = meteornet.central_status(network.central)
    assert [camera.code for camera in status.cameras] == ["XX0001", "XX0002"]
    assert meteornet.list_cameras(network.central)[0].origin == "<b>Far</b> away"
    assert {each.level for each in meteornet.verify_central(network.central).findings} == {"ok"}
    assert meteornet.learn_biases(network.central).meteors == 0
    assert not network.rows(f"SELECT * FROM news WHERE station = '{GUEST}'", "central")
    assert [row["code"] for row in network.rows("SELECT * FROM clocks", "central")] == [GUEST]
    with pytest.raises(MeteornetError, match="its own network"):
        meteornet.request_images(network.central, GUEST, "2024-12-14T01:29", "2024-12-14T01:31")
    with served(explorer_site(network.central)) as url, client(url) as web:
        assert "&lt;b&gt;Far&lt;/b&gt; away" in web.get(f"/camera/{GUEST}").text
        for path in "/cameras", f"/meteor/{after['id']}", f"/selection.csv?camera={GUEST}":
            assert GUEST in web.get(path).text

    assert meteornet.suspend_camera(network.central, GUEST, "a bad plate", wholly=True) == 1
    bring(network.central, file_of(network, EAST, name="a"))
    network.run()
    assert [(o["id"], o["camera_count"]) for o in network.orbits()] == [(before["id"], 2)]


def test_a_second_import_changes_nothing_and_a_bad_file_stops_nothing(network):
    paths = [file_of(network, WEST), network.folder / "bad.ecsv", file_of(network, EAST)]
    paths[1].write_text("datetime,ra\n")
    first = bring(network.central, *paths)
    assert (first.added, [problem.path for problem in first.problems]) == (2, [str(paths[1])])
    assert network.run().published == 1
    before = rows_of(network.central)
    again = bring(network.central, shutil.copy(paths[0], network.folder / "copy.ecsv"), *paths)
    assert (again.added, again.known) == (0, 3)
    assert rows_of(network.central) == before


@pytest.mark.parametrize(
    "mistake",
    [
        lambda seen: replace(seen, unix_s=seen.unix_s + 3),
        lambda seen: replace(seen, unix_s=seen.unix_s - 3600),
        lambda seen: replace(seen, site=Site(45.9, -16.6, 130.0)),
        lambda seen: seen.select(slice(4, 12)),
    ],
    ids=["clock", "time zone", "longitude", "points"],
)
def test_a_corrected_file_replaces_the_first(network, mistake):
    wrong = ecsv_file(network.folder / "wrong.ecsv", mistake(EAST.observe(TRUTH)))
    bring(network.central, wrong)
    right = file_of(network, EAST)
    assert bring(network.central, right).added == 1
    [row] = network.rows("SELECT * FROM detections JOIN cameras ON code = station", "central")
    assert (row["begin_utc"], row["point_count"]) == ("2024-12-14T01:30:02.500000", 18)
    assert (row["longitude_deg"], codes(network)) == (16.6, [GUEST])
    both = bring(network.central, wrong, right)
    assert (both.added, both.known, len(both.problems)) == (0, 1, 1)


def test_namesakes_and_other_meteors_are_not_corrections(network):
    later = Truth(NIGHT_S + 5, azimuth_deg=200, latitude_deg=45.7)
    for eye, truth in (EAST, TRUTH), (replace(WEST, code=EAST.code), TRUTH), (EAST, later):
        assert bring(network.central, file_of(network, eye, truth, "meteor")).added == 1
    assert codes(network) == [GUEST, f"{GUEST}2"]
    assert (network.run().published, len(network.reasons())) == (1, 1)


@pytest.mark.parametrize("name", ["XX0001", "renamed"])
def test_a_copy_of_a_stations_detection_is_not_counted_twice(network, name):
    seen = replace(WEST.observe(TRUTH), camera=name)
    bring(network.central, ecsv_file(network.folder / "a.ecsv", seen))
    network.see(TRUTH, WEST, NORTH)
    network.run()
    assert [orbit["cameras"] for orbit in network.orbits()] == ["XX0001,XX0002"]
    assert network.reasons() == ["a copy"]
    assert codes(network) == [f"{name}~ecsv"]


def test_a_fuller_reduction_stands_for_a_stations_scrap(network):
    network.see(TRUTH, replace(WEST, part=(0, 0.4)), NORTH)
    bring(network.central, file_of(network, WEST))
    network.run()
    assert [orbit["cameras"] for orbit in network.orbits()] == ["XX0001~ecsv,XX0002"]


def test_a_real_file_joins_two_real_stations_whose_own_files_are_copies(tmp_path, data):
    nights = [data / "night/stations" / code for code in ("UK0031", "UK007L")]
    meteornet.run_network(nights, tmp_path)
    sql = "SELECT * FROM trajectories WHERE id GLOB '202302182146*'"
    [before] = read(tmp_path / "central/public.db", sql)
    files = data / "splits/20230218_214619"
    bring(tmp_path / "central", files / "UK003L.ecsv", files / "UK0031.ecsv")
    assert meteornet.run_central(tmp_path / "central").solved == 1
    [after] = read(tmp_path / "central/public.db", sql)
    assert (after["id"], after["cameras"]) == (before["id"], "UK0031,UK003L~ecsv,UK007L")
    assert after["v_geo_kms"] == pytest.approx(before["v_geo_kms"], rel=0.02)


def test_winchcombe_is_one_event_and_can_be_published(network, data):
    paths = sorted((data / "fireballs/winchcombe").glob("*.ecsv"))
    bring(network.central, *paths)
    network.change_setting("# height_km = [20, 160]", "height_km = [30, 160]")
    assert network.run().solved == 1
    [waiting] = meteornet.review_list(network.central)
    assert (len(waiting.cameras), waiting.requests) == (5, ())
    with served(coordinator_site(network.central)) as url, client(url) as web:
        for path in "/review", "/candidates", f"/candidate/{waiting.id}":
            assert "DFNEXT065~ecsv" in web.get(path).text
    meteornet.decide_fireball(network.central, waiting.id, "publish")
    [orbit], solved = network.orbits(), meteornet.solve_files(paths).values()
    for name in "a_au", "e", "i_deg", "peri_deg", "v_init_kms", "end_height_km":
        assert orbit[name] == pytest.approx(solved[name], rel=1e-3)
    assert orbit["a_au"] == pytest.approx(2.5855, abs=0.06)  # King et al. 2022
