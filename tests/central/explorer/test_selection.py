import shutil
from collections import Counter
from urllib.parse import parse_qsl

import numpy as np
import pytest

from central.explorer.reading import reading
from central.explorer.selection.catalogue import select
from central.explorer.selection.filters import Filters
from central.explorer.selection.spans import current_index
from central.public.index import RECORD
from schemas.errors import MeteornetError
from tests.central.explorer.scattered import changing, scattered_copy

RADIANT_VARIANCE = """(pow(ra_geo_deg_sigma * cos(radians(dec_geo_deg)), 2)
    + pow(dec_geo_deg_sigma, 2))"""


@pytest.fixture
def folder(date_line, tmp_path):
    return scattered_copy(date_line, tmp_path)


def parsed(query):
    return Filters.from_query(dict(parse_qsl(query, keep_blank_values=True)))


def by_sql(folder, where="1", column="id"):
    sql = f"SELECT {column} FROM trajectories WHERE {where} ORDER BY begin_utc, id"
    with reading(folder) as db:
        return [row[0] for row in db.execute(sql)]


@pytest.mark.parametrize(
    ("query", "where"),
    [
        ("since=2023-01-08", "begin_utc >= '2023-01-08'"),
        ("until=2023-01-08T13:15", "begin_utc < '2023-01-08T13:15'"),
        ("since=2023-01-08T14:15%2B01:00&v_min=1", "begin_utc >= '2023-01-08T13:15'"),
        ("sol_min=37&sol_max=111", "solar_longitude_deg BETWEEN 37 AND 111"),
        ("sol_min=333&sol_max=37", "solar_longitude_deg NOT BETWEEN 37.1 AND 332.9"),
        ("sol_min=300", "solar_longitude_deg >= 300"),
        ("sol_max=40", "solar_longitude_deg <= 40"),
        ("shower=gem", "shower = 'GEM'"),
        ("shower=Sporadic", "shower IS NULL"),
        ("v_min=30&v_max=34", "v_geo_kms BETWEEN 30 AND 34"),
        ("mag_min=0", "peak_abs_mag >= 0"),
        ("mag_max=2", "peak_abs_mag <= 2"),
        ("camera=xx0003", "cameras LIKE '%XX0003%'"),
        ("camera=XX0001&since=2023-03-01", "cameras LIKE 'XX0001%' AND begin_utc > '2023-03'"),
        ("cameras_min=3", "camera_count >= 3"),
        ("convergence_min=40", "convergence_deg >= 40"),
        ("radiant_sigma_max=0.2", f"{RADIANT_VARIANCE} <= 0.04"),
        ("fit_error_max=20&v_max=&frame=x", "fit_error_arcsec <= 20"),
    ],
)
def test_a_filter_chooses_what_sql_would(folder, query, where):
    filters, expected = parsed(query), by_sql(folder, where)
    chosen = select(folder, filters)
    assert 0 < len(expected) < len(by_sql(folder))
    assert (chosen.ids(), chosen.count) == (expected, len(expected))
    assert chosen.showers() == Counter(by_sql(folder, where, "coalesce(shower, 'sporadic')"))
    assert parsed(filters.query_string()) == filters


@pytest.mark.parametrize(
    "query",
    [
        *("v_min=fast", "v_min=nan", "v_max=1e999", "sol_min=-1", "since=2023-02-30"),
        *("camera=<b>", "v_min=40&v_max=30", "since=2024-01-01&until=2023-01-01"),
        *("shower=" + "A" * 41, "until=0001-01-01T00:00%2B05:00"),
    ],
)
def test_a_bad_filter_is_named(query):
    with pytest.raises(MeteornetError, match=f"the filter {query.partition('=')[0]} "):
        parsed(query)


def test_columns_are_those_of_the_table(folder):
    chosen = select(folder)
    assert chosen.column("shower").tolist() == by_sql(folder, column="coalesce(shower, '')")
    assert chosen.column("begin_utc").astype(str).tolist() == by_sql(folder, column="begin_utc")
    flags = {"imported": "imported NOT NULL", "reviewed": "id IN (SELECT trajectory FROM reviewed)"}
    for name in set(RECORD.names) - {"shower", "begin_utc", "radiant_sigma_deg"}:
        expected = np.array(by_sql(folder, column=flags.get(name, name)), float)
        np.testing.assert_allclose(chosen.column(name), expected, rtol=1e-6)


@pytest.mark.parametrize("query", ["", "shower=GEM", "since=2023-01-08T13:15"])
def test_parts_of_a_selection_keep_the_order_asked_for(folder, query):
    chosen = select(folder, parsed(query))
    ids, speeds = np.array(chosen.ids()), chosen.column("v_geo_kms")
    fastest = np.argsort(-speeds)[:20]
    taken = chosen.take(fastest)
    assert [row["id"] for row in taken.rows(["id"])] == taken.ids() == [*ids[fastest]]
    assert taken.column("v_geo_kms").tolist() == speeds[fastest].tolist()
    assert taken.take([7, 0, 7]).ids() == [*ids[fastest[[7, 0, 7]]]]
    assert chosen.take(speeds > 34).ids() == [*ids[speeds > 34]]
    places = np.flatnonzero(np.isin(ids, chosen.sample(10).ids()))
    assert len(places) == 10
    assert np.ptp(np.diff([*places, len(ids)])) <= 1
    with pytest.raises(IndexError):
        chosen.take([chosen.count])


def test_the_index_gives_the_values_and_cameras_that_the_table_has(folder):
    with changing(folder) as db:
        db.execute("UPDATE trajectories SET peak_abs_mag = NULL WHERE rowid % 3 = 0")
    columns = ["id", "begin_utc", "shower", "peak_abs_mag", "end_lon_deg"]
    everything = select(folder)
    singles = [everything.take([at]) for at in range(everything.count)]
    for chosen in everything, everything.take([9, 2, 30]), *singles:
        rows = chosen.rows(columns)
        assert chosen.records(columns) == [pytest.approx(dict(row)) for row in rows]
        used = ",".join(row["cameras"] for row in chosen.rows(["cameras"]))
        assert chosen.cameras() == set(used.split(","))


@pytest.mark.parametrize("query", ["shower=PER", "camera=ZZ0001", "since=9999-01-01"])
def test_an_empty_selection_still_answers(folder, query):
    chosen = select(folder, parsed(query)).sample(5).take([])
    assert select(folder, parsed(query)).count == 0
    assert (chosen.ids(), chosen.rows(), chosen.showers()) == ([], [], {})
    assert (chosen.records(["id", "begin_utc", "shower"]), chosen.cameras()) == ([], set())
    assert len(chosen.column("shower")) == len(chosen.column("e")) == 0


def test_only_changed_days_are_read_again_and_a_restored_file_is_noticed(folder):
    shutil.copy(folder / "public.db", folder / "backup")
    before, earlier, ids = current_index(folder).spans, select(folder), by_sql(folder)
    with changing(folder) as db:
        db.execute("DELETE FROM trajectories WHERE begin_utc < '2023'")
    after = current_index(folder).spans
    assert [name for name in after if after[name] is not before[name]] == ["2022-12-2"]
    assert select(folder).ids() == by_sql(folder) != ids
    assert earlier.ids() == ids
    assert [row["id"] for row in earlier.rows(["id"])] == by_sql(folder)
    (folder / "backup").replace(folder / "public.db")
    assert select(folder).ids() == ids
