"""`central status` and `central cameras`."""

import json
import time
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import meteornet
from central.folder import Central
from schemas.database import transaction
from schemas.locks import locked
from schemas.records import Block, Calibration, MatchedStars
from sky.geodesy import Site
from sky.plate import Photometry
from sky.times import DAY_S, to_iso
from tests.central.networks import Network
from tests.commands import meteornet as command
from tests.scenes import NIGHT_S, NORTH, WEST, Truth

PLATE = WEST.blocks(Truth())[0].calibration.plate
FAILED = Calibration(PLATE, failure="9 stars")


@cache
def fit(residual_px=0.26, scatter_mag=0.15, site=WEST.site):
    values = dict.fromkeys(["x_px", "y_px", "intensity", "ra_deg", "dec_deg", "mag"], np.ones(25))
    stars = MatchedStars.of(
        **values, residual_x_px=np.full(25, residual_px), residual_y_px=np.zeros(25)
    )
    return Calibration(replace(PLATE, site=site, photometry=Photometry(10, scatter_mag)), stars)


def night(days_ago, count=12, calibration=None, star_count=60, **fields):
    start_s = NIGHT_S - days_ago * DAY_S - 3000
    fields |= {"calibration": calibration, "star_count": star_count}
    return [Block(WEST.code, start_s + 10 * n, 25, **fields) for n in range(count)]


def cloudy(*days_ago):
    return [block for each in days_ago for block in night(each, 1, FAILED, star_count=2)]


@pytest.fixture
def network(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: NIGHT_S)
    network = Network(tmp_path)
    network.change_setting("# free_gb = 5.0", "free_gb = 0")
    return network


def after(network, blocks):
    network.send(WEST, blocks)
    assert network.run().problems == ()
    return meteornet.central_status(network.central)


def levels(status):
    return {each.subject: each.level for each in status.findings if each.level != "ok"}


def test_a_sound_network_exits_with_0(network):
    after(network, night(0, calibration=fit(), dropped_frames=1))
    assert "last block 48 min ago" in command("central", "status", network.central).stdout
    shown = json.loads(command("central", "status", network.central, "--json").stdout)
    assert (shown["level"], shown["last_run"]["outcome"]) == ("ok", "finished")
    [camera] = shown["cameras"]
    assert (camera["dropped_frames"], camera["last_batch_utc"]) == (12, to_iso(NIGHT_S))


@pytest.mark.parametrize(
    ("blocks", "troubles"),
    [
        (night(4, 1, fit()), ("silent",)),
        (night(-400, 1, fit()), ("silent", "future")),
        (night(4, 1, fit()) + night(-400, 1, fit()), ("silent", "future")),
        (night(0, 1, fit()) + night(-400, 1, fit()), ()),
        (night(13, 1, fit()) + cloudy(*range(13)), ()),
        (night(14, 1, fit()) + cloudy(*range(14)), ("blind",)),
        (night(0, 30, FAILED) + night(1, 30), ("unfitted",)),
        (night(0, 1, fit()) + night(1, 30, FAILED) + night(2, 30, FAILED), ()),
        (night(0, 2, fit(), dropped_frames=9), ("drops",)),
        (night(0, 3, fit(), flags=("noisy", "clock")), ("clock",)),
    ],
)
def test_a_cameras_troubles_are_found(network, blocks, troubles):
    status = after(network, blocks)
    assert status.cameras[0].troubles == troubles
    assert levels(status) == ({WEST.code: "warning"} if troubles else {})


def test_a_suspended_camera_raises_no_alarm(network):
    after(network, night(9, 1))
    meteornet.suspend_camera(network.central, WEST.code, "in a box", since="2024-12-10")
    shown = command("central", "status", network.central).stdout
    assert "suspended since 2024-12-10 00:00 UTC: in a box" in shown


def test_backlog_and_files_set_aside_are_counted(network):
    network.see(Truth(), WEST)
    (network.central / "inbox" / WEST.code / "junk.batch").write_text("junk")
    status = meteornet.central_status(network.central)
    assert (status.backlog.batches, levels(status)["last run"]) == (2, "warning")
    network.run()
    status = meteornet.central_status(network.central)
    assert (status.backlog.batches, status.set_aside) == (0, 1)
    assert levels(status) == {"set aside": "warning"}
    command("central", "status", network.central, status=1)


def test_an_overdue_run_and_a_full_disk_are_critical(network, monkeypatch):
    network.run()
    monkeypatch.setattr(time, "time", lambda: NIGHT_S + 2 * DAY_S)
    network.change_setting("free_gb = 0", "free_gb = 1e9")
    status = meteornet.central_status(network.central)
    assert levels(status) == {"last run": "critical", "disk": "critical"}


@pytest.mark.parametrize("name", ["central.db", "central.toml"])
def test_a_damaged_or_missing_file_is_critical(network, name):
    (network.central / name).write_text("no good")
    assert name in command("central", "status", network.central, status=2).stdout
    (network.central / name).unlink()
    assert name in command("central", "status", network.central, "--json", status=2).stdout
    assert not (network.central / name).exists()


def test_the_status_does_not_wait_for_a_run(network):
    network.run()
    with Central(network.central) as central, locked(central.folder), transaction(central.db):
        central.db.execute("UPDATE last_run SET outcome = 'failed'")
        assert levels(meteornet.central_status(network.central)) == {}


def test_the_nightly_sums_follow_blocks_that_are_replaced(network):
    after(network, night(0, 5, FAILED, dropped_frames=3, flags=("clock",)) + night(1, 2, fit()))
    final = night(0, 5, fit()) + night(1, 2, star_count=3)
    after(network, final)
    fresh = Network(network.folder / "fresh")
    after(fresh, final)
    sql = "SELECT * FROM camera_nights"
    assert network.rows(sql, "central") == fresh.rows(sql, "central")
    assert [row["good_fits"] for row in network.rows(sql, "central")] == [0, 5]
    with Central(network.central) as central:
        central.db.execute("DELETE FROM blocks")
    assert network.rows(sql, "central") == []


def test_cameras_shows_the_quality_of_the_fits(network):
    network.send(WEST, night(0, 12, fit()) + night(1, 4, FAILED) + cloudy(2, 3), admit=False)
    meteornet.admit_cameras(network.central, NORTH.code)
    network.run()
    west, north = json.loads(command("central", "cameras", network.central, "--json").stdout)
    assert (west["standing"], west["verdict"], north["verdict"]) == ("waiting", "good", "unknown")
    assert west["quality"].pop("field_deg") == pytest.approx([1280 / 15.6, 720 / 15.6], abs=0.1)
    assert list(west["quality"].values()) == pytest.approx([12, 0.75, 25, 0.26, 1.0, 0.15])
    row = command("central", "cameras", network.central).stdout.splitlines()[1]
    assert " ".join(row.split()).startswith("XX0001 waiting good 12 75% 25 0.26 1.00 0.15 82 x 46")


@pytest.mark.parametrize(
    ("blocks", "verdict", "remark"),
    [
        (night(0, 3, fit()), "unknown", "3 of the 10"),
        (cloudy(0, 1), "unknown", "0 of the 10"),
        (night(0), "poor", "no plate"),
        (night(0, 10, fit()) + night(1, 11, FAILED), "poor", "11 of 21 fits failed"),
        (night(0, 10, fit(residual_px=0.6)), "poor", "over 2 arcmin"),
        (night(0, 10, fit(scatter_mag=0.7)), "poor", "scatter"),
        (night(0, 10, fit(), flags=("clock",)), "poor", "clock"),
        (night(0, 10, fit(site=Site(45.01, 14.9, 200))), "poor", "1,111 m from the site"),
    ],
)
def test_a_verdict_says_why(network, blocks, verdict, remark):
    after(network, blocks)
    [camera] = meteornet.list_cameras(network.central)
    assert camera.verdict == verdict
    assert remark in camera.remarks[0]
