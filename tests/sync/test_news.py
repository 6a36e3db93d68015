import json
import shutil
import sqlite3
from contextlib import closing

import pytest

import meteornet
import sync.news
from schemas.errors import FileError
from schemas.settings.editing import change_settings
from tests.faults.rows import read

ORBITS = "SELECT detection, orbit FROM outcomes ORDER BY detection"


class Network:
    def __init__(self, folder):
        self.central, self.station = folder / "central", min((folder / "stations").iterdir())
        self.inbox = self.central / "inbox" / self.station.name

    def exchange(self):
        meteornet.run_central(self.central, workers=1)
        meteornet.push(self.station, self.central)

    def receipt(self):
        return json.loads((self.inbox / "receipt.json").read_text())

    def heard(self, sql=ORBITS):
        return read(self.station / "station.db", sql)

    def known(self):
        sql = f"""SELECT detection, iif(events.rejection IS NULL, event, NULL) AS orbit
            FROM outcomes LEFT JOIN events ON event = events.id
            WHERE detection LIKE '{self.station.name}%' ORDER BY detection"""
        return read(self.central / "central.db", sql)

    def change(self, section, **values):
        change_settings(self.central / "central.toml", section, values)


@pytest.fixture
def network(date_line, tmp_path):
    return Network(shutil.copytree(date_line.parent, tmp_path / "network"))


def test_a_station_learns_each_orbit_and_each_reason(network):
    assert network.heard() == network.known()
    published = {
        r["id"]: r for r in read(network.central / "public.db", "SELECT * FROM trajectories")
    }
    rows = network.heard("SELECT * FROM outcomes")
    assert {row["orbit"] is None for row in rows} == {True, False}
    for row in rows:
        if orbit := published.get(row["orbit"]):
            assert (row["shower"], row["cameras"]) == (orbit["shower"], orbit["cameras"])
            assert row["v_geo_kms"] == pytest.approx(orbit["v_geo_kms"], abs=0.006)
        else:
            assert row["reason"] and row["v_geo_kms"] is None


def test_what_was_heard_leaves_the_receipt(network):
    assert len(network.receipt()["outcomes"]) == len(network.known())
    network.exchange()
    assert network.receipt()["outcomes"] == []
    assert list(network.inbox.glob("*.heard")) == []
    assert network.heard() == network.known()


def test_an_orbit_that_is_withdrawn_is_withdrawn_at_the_station(network):
    network.change("cuts", convergence_deg=90.0)
    network.exchange()
    assert {row["orbit"] for row in network.heard()} == {None}
    assert network.heard("SELECT 1 FROM outcomes WHERE reason LIKE '%convergence%'")


def test_a_long_backlog_comes_in_parts_and_none_is_missed(network, monkeypatch):
    with closing(sqlite3.connect(network.station / "station.db")) as db, db:
        db.execute("DELETE FROM outcomes")
    for path in network.inbox / "receipt.json", *network.inbox.glob("*.heard"):
        path.unlink()
    monkeypatch.setattr(sync.news, "OUTCOME_BYTES", 4000)
    counts = [0]
    while counts[-1] < len(network.known()):
        network.exchange()
        counts.append(len(network.heard()))
        assert counts[-1] > counts[-2]
    assert len(counts) > 2
    assert network.heard() == network.known()


def test_a_note_clears_only_its_own_station_s_news(network):
    for note in network.central.glob("inbox/*/*.heard"):
        note.unlink()
    (network.inbox / f"{'9' * 18}.heard").mkdir()
    (network.inbox / f"{'9' * 30}.heard").touch()
    assert meteornet.run_central(network.central, workers=1).problems == ()
    waiting = read(network.central / "central.db", "SELECT DISTINCT station FROM news")
    assert len(waiting) == 5 and {"station": network.station.name} not in waiting


def test_the_receipt_says_where_the_explorer_is(network):
    network.change("explorer", url="https://meteors.example/")
    network.exchange()
    url = network.heard("SELECT receipt ->> 'explorer_url' AS url FROM sync")
    assert url == [{"url": "https://meteors.example"}]
    network.change("explorer", url="meteors.example")
    with pytest.raises(FileError, match=r"central\.toml.*url"):
        network.exchange()
