import csv
import shutil

import pytest

import meteornet
from central.explorer.site import explorer_site
from central.imports import summaries
from schemas.formats.gmn_summary import read_summary
from schemas.formats.gmn_summary_writing import summary_lines
from sky.times import from_iso, to_iso
from sky.vectors import separation_deg, unit_vector
from tests.commands import meteornet as run
from tests.faults.rows import read
from tests.pages import client, figures, served


@pytest.fixture(scope="module")
def rows(date_line, tmp_path_factory):
    """As another network would publish them."""
    path = tmp_path_factory.mktemp("summary") / "theirs.txt"
    meteornet.export_orbits(date_line, path)
    return list(read_summary(path))


@pytest.fixture
def central(tmp_path):
    meteornet.init_central(tmp_path / "central")
    return tmp_path / "central"


def written(path, rows):
    path.write_text("".join(summary_lines(rows)))
    return path


def solved_again(row, later_s=0.4):
    moved = {
        "begin_utc": to_iso(from_iso(row["begin_utc"]) + later_s),
        "id": row["id"][:15] + row["id"][15:].swapcase()[::-1],
    }
    return row | moved | {name: row[name] + 0.01 for name in ("begin_lat_deg", "end_lat_deg")}


def public(central, columns="*"):
    return read(central / "public.db", f"SELECT {columns} FROM trajectories ORDER BY begin_utc, id")


def test_orbits_arrive_whole_marked_and_once(central, rows, tmp_path, monkeypatch):
    monkeypatch.setattr(summaries, "_PARTS_AT_ONCE", 2)
    monkeypatch.setattr("schemas.formats.gmn_summary._AT_ONCE", 7)
    # So long a job goes to a second core.
    monkeypatch.setattr(summaries, "_PARSING_S", 1.0)
    path = written(tmp_path / "día uno.txt", rows)
    assert meteornet.import_files(central, path).orbits == len(rows)
    monkeypatch.undo()
    before = public(central)
    assert all(row["imported"].startswith("día uno.txt (") for row in before)
    again = meteornet.import_files(central, [path])
    assert (again.orbits, again.known, again.problems) == (0, len(rows), ())
    (central / "public.db").unlink()
    assert meteornet.run_central(central).published == len(rows)
    assert public(central) == before
    meteornet.export_orbits(central, tmp_path / "out.txt")
    for ours, theirs in zip(read_summary(tmp_path / "out.txt"), rows, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-5)
    assert meteornet.export_orbits(central, tmp_path / "out.txt", imported=False) == 0
    assert {each.level for each in meteornet.verify_central(central).findings} == {"ok"}


def test_a_new_solution_replaces_the_old_but_a_cluster_stays(central, rows, tmp_path):
    first, second = rows[:2]
    cluster = written(tmp_path / "a.txt", [first, solved_again(first), second])
    assert meteornet.import_files(central, cluster).orbits == 3
    elsewhere = solved_again(second) | {"id": second["id"][:15] + "other"}
    elsewhere |= {name: second[name] + 0.3 for name in ("begin_lat_deg", "end_lat_deg")}
    later = written(
        tmp_path / "b.txt",
        [solved_again(second), elsewhere, first | {"v_init_kms": 9}, solved_again(first)],
    )
    report = meteornet.import_files(central, later)
    assert (report.orbits, report.replaced) == (3, 2)
    assert second["id"] not in [row["id"] for row in public(central)]
    assert [each.orbits for each in meteornet.imported_summaries(central)] == [1, 3]
    assert meteornet.remove_summary(central, later) == 3
    assert public(central, "id") == [{"id": solved_again(first)["id"]}]
    with pytest.raises(meteornet.MeteornetError, match=r"no orbits were imported from b\.txt"):
        meteornet.remove_summary(central, "b.txt")


def test_a_meteor_of_our_own_counts_once_and_comes_back_without_ours(date_line, rows, tmp_path):
    central = shutil.copytree(date_line, tmp_path / "central")
    theirs = [*map(solved_again, rows), solved_again(rows[0], 20) | {"id": None}]
    report = meteornet.import_files(central, written(tmp_path / "a.txt", theirs + rows[:1]))
    assert (report.orbits, report.known) == (len(rows) + 1, 1)
    assert sum(bool(row["imported"]) for row in public(central)) == 1
    camera = rows[0]["cameras"].split(",")[0]
    meteornet.suspend_camera(central, camera, reason="test", wholly=True)
    assert meteornet.run_central(central, workers=1).published == len(rows) + 1
    assert sum(bool(row["imported"]) for row in public(central)) > 1
    meteornet.admit_cameras(central, [camera], wholly=True)
    assert meteornet.run_central(central, workers=1).published == len(rows) + 1
    assert sum(bool(row["imported"]) for row in public(central)) == 1


def test_bad_rows_and_files_are_named_and_the_rest_is_kept(central, rows, tmp_path):
    odd = [rows[0] | {"begin_lat_deg": 95}, rows[1] | {"v_init_kms": None}, *rows[2:]]
    path = written(tmp_path / "cut.txt", odd)
    path.write_text(path.read_text()[:-300])
    (tmp_path / "notes.txt").write_text("clear night")
    report = meteornet.import_files(central, [path, tmp_path / "notes.txt", tmp_path / "absent"])
    assert report.orbits == len(rows) - 3
    expected = (
        "line 5: begin_lat_deg is 95",
        "line 6: it has no v_init",
        "damaged",
        "no GMN",
        "no such",
    )
    for problem, words in zip(report.problems, expected, strict=True):
        assert words in str(problem)
    refused = run("central", "import", central, tmp_path / "notes.txt", status=1)
    assert "notes.txt: this is no GMN" in refused.stderr


def test_the_labels_follow_the_networks_table(central, rows, tmp_path):
    meteornet.import_files(
        central, written(tmp_path / "a.txt", [r | {"shower": "XYZ"} for r in rows])
    )
    assert [row["shower"] for row in public(central)] == [row["shower"] for row in rows]
    assert {row["imported_shower"] for row in public(central)} == {"XYZ"}
    assert read(central / "public.db", "SELECT code FROM showers WHERE code = 'GEM'")
    (central / "table.txt").write_text("10.0 200.0 5.0 30.0 1.0 7 PER\n")
    (central / "central.toml").write_text('[showers]\ntable = "table.txt"\n')
    meteornet.run_central(central)
    assert {row["shower"] for row in public(central)} == {None}
    assert not read(central / "public.db", "SELECT * FROM showers")


def test_the_pages_show_imported_orbits_and_their_showers(central, rows, tmp_path):
    odd = [row | {"cameras": "<b>,US0001"} for row in rows]
    meteornet.import_files(central, written(tmp_path / "<i>.txt", odd))
    geminids = sum(row["shower"] == "GEM" for row in rows)
    with served(explorer_site(central)) as url, client(url) as http:
        page = http.get(f"/meteor/{rows[0]['id']}").text
        assert "imported from &lt;i&gt;.txt" in page and "<b>" not in page
        assert http.get(f"/meteor/{rows[0]['id']}.json").json()["recipe"] is None
        assert f"{len(rows)} imported" in http.get("/").text
        assert ">0 orbits" in http.get("/radiants?origin=own").text
        assert f">{len(rows)} orbits" in http.get("/tracks?origin=imported").text
        assert 'href="/shower/GEM"' in http.get("/showers").text
        plots = figures(http.get("/shower/gem").text)
        assert (
            sum(plots["Orbits"]["data"][0]["y"])
            == len(plots["Radiants"]["data"][0]["x"])
            == geminids
        )
        assert "\n4,GEM," in http.get("/showers.csv").text
        assert "Too few orbits" in http.get("/shower/PER").text
        assert http.get("/shower/nothing").status_code == 404


def test_december_2018_gives_the_papers_geminids(central, data, tmp_path):
    assert run("central", "import", central, data / "summaries").stdout.startswith("Imported 497 ")
    run("central", "export", central, "--format", "showers", "--out", tmp_path / "showers.csv")
    [ours], paper = (
        list(csv.DictReader(path.read_text().splitlines()))
        for path in (tmp_path / "showers.csv", data / "showers" / "paper-table.csv")
    )
    theirs = next(row for row in paper if row["code"] == "GEM")
    assert list(ours) == list(theirs)

    def apart_deg(*names):
        return separation_deg(*(unit_vector(*(float(r[n]) for n in names)) for r in (ours, theirs)))

    assert apart_deg("sce_lon_deg", "sce_lat_deg") < 0.7 > apart_deg("ra_geo_deg", "dec_geo_deg")
    assert float(ours["q_au"]) == pytest.approx(float(theirs["q_au"]), abs=0.01)
    span = {"since": "2018-12-12T08:30", "until": "2018-12-14T11:30"}
    assert meteornet.export_showers(central, tmp_path / "part.csv", least_orbits=20, **span) == 1
    times = [row["begin_utc"] for row in public(central) if row["shower"] == "GEM"]
    within = sum(span["since"] <= each < span["until"] for each in times)
    assert (tmp_path / "part.csv").read_text().endswith(f",{within}\n")
