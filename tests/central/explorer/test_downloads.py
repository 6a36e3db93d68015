import csv
import io
import re
from xml.etree import ElementTree

import pytest

from archive.web.site import Request
from central.explorer.reading import reading
from central.explorer.selection import downloads
from schemas.errors import MeteornetError
from schemas.formats.gmn_summary import read_summary
from tests.central.explorer.scattered import changing, scattered_copy

HOSTILE = '=HYPERLINK("x")<img src=x>;\x01'


@pytest.fixture
def folder(date_line, tmp_path):
    return scattered_copy(date_line, tmp_path)


def fetch(view, folder, **query):
    return view(Request(folder, {}, query, origin="http://127.0.0.1:1")).content


def csv_rows(folder, **query):
    return list(csv.DictReader(io.StringIO(fetch(downloads.as_csv, folder, **query).decode())))


def summary_rows(folder, **query):
    (folder / "orbits.txt").write_bytes(fetch(downloads.as_gmn_summary, folder, **query))
    return list(read_summary(folder / "orbits.txt"))


def placemarks(folder, **query):
    return ElementTree.fromstring(fetch(downloads.as_kml, folder, **query)).findall(
        ".//{*}Placemark"
    )


def test_each_format_holds_the_selection(folder, monkeypatch):
    monkeypatch.setattr(downloads, "_ROWS_AT_ONCE", 7)
    with reading(folder) as db:
        sql = "SELECT * FROM trajectories WHERE shower = 'GEM' ORDER BY begin_utc"
        expected = db.execute(sql).fetchall()
    found = (read(folder, shower="GEM") for read in (csv_rows, summary_rows, placemarks))
    assert len(expected) > 50
    for row, cells, line, mark in zip(expected, *found, strict=True):
        assert row["id"] == cells["id"] == line["id"] == mark.findtext("{*}name")
        assert float(cells["begin_lat_deg"]) == row["begin_lat_deg"] < 0
        assert line["e"] == pytest.approx(row["e"], abs=1e-6)
        points = " ".join(each.text for each in mark.iterfind(".//{*}coordinates")).split()
        for point, end in (points[0], "begin"), (points[-1], "end"):
            lon_deg, lat_deg, height_m = map(float, point.split(","))
            place = row[f"{end}_lon_deg"], row[f"{end}_lat_deg"]
            assert (lon_deg, lat_deg) == pytest.approx(place, abs=1e-6)
            assert height_m == pytest.approx(1000 * row[f"{end}_height_km"], abs=0.1)
        assert f"/meteor/{row['id']}" in mark.findtext("{*}description")


def test_text_stays_text(folder):
    with changing(folder) as db:
        db.execute("UPDATE trajectories SET shower = ?", (HOSTILE,))
    assert csv_rows(folder)[0]["shower"] == f"'{HOSTILE}"
    assert summary_rows(folder)[0]["shower"].startswith("'=")
    assert "&lt;img src=x&gt;" in placemarks(folder)[0].findtext("{*}description")


def test_too_many_are_refused_with_a_way_to_get_them_all(folder, monkeypatch):
    everything = csv_rows(folder)
    monkeypatch.setattr(downloads, "MOST_ORBITS", 70)
    for read in csv_rows, summary_rows, placemarks:
        with pytest.raises(MeteornetError, match=f"has {len(everything)} orbits") as refusal:
            read(folder)
    cut = re.search(r"until=(\S+)", str(refusal.value))[1]
    assert csv_rows(folder, until=cut) + csv_rows(folder, since=cut) == everything


def test_an_empty_selection_is_a_valid_file(folder):
    for read in csv_rows, summary_rows, placemarks:
        assert read(folder, shower="PER") == []
