import shutil

from central.explorer.site import explorer_site
from central.folder import Central
from central.public.publish import publish
from central.sweep.events import Event, store_outcomes
from tests.pages import client, served


def merge(central, lost, kept):
    sql = "SELECT detection FROM outcomes WHERE event IN (?, ?)"
    detections = [row[0] for row in central.db.execute(sql, (lost, kept))]
    assert store_outcomes(central.db, {kept: Event(0, "", detections, "", None)}, {}, []) == 1
    publish(central)


def test_the_address_of_a_merged_meteor_leads_to_the_survivor(date_line, tmp_path):
    folder = shutil.copytree(date_line, tmp_path / "central")
    with Central(folder) as central:
        sql = "SELECT id FROM events WHERE rejection IS NULL LIMIT 3"
        first, second, third = (row[0] for row in central.db.execute(sql).fetchall())
        merge(central, first, second)
        merge(central, second, third)
    for remade in False, True:
        if remade:
            (folder / "public.db").unlink()
        with served(explorer_site(folder)) as url, client(url) as http:
            assert http.get(f"/meteor/{first}").headers["location"] == f"/meteor/{third}"
            assert http.get(f"/meteor/{second}.kml").headers["location"] == f"/meteor/{third}.kml"
            assert http.get(f"/meteor/{third}").status_code == 200
