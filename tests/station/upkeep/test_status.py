import json
import time
from dataclasses import replace

import pytest

import meteornet
from archive.store import Archive
from schemas.locks import locked
from schemas.records import Block
from schemas.settings.capture import CaptureSettings
from sky.times import to_iso
from station.upkeep.status import judge
from station.upkeep.vitals import read_vitals
from tests import commands, samples
from tests.stations import START_S, make_station, streak, write_block

HOUR_S, DAY_S = 3600, 86_400
NOW_S = START_S + 60


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    """A minute after a meteor, in the dark, with capture running and central up to date."""
    folder = tmp_path_factory.mktemp("status")
    station = make_station(folder / "station")
    meteornet.process_files(station, write_block(folder, 0, streak()))
    meteornet.init_central(folder / "central")
    for _ in range(2):
        meteornet.push(station, folder / "central")
        meteornet.run_central(folder / "central")
    with Archive(station) as archive, locked(station):
        vitals = replace(read_vitals(archive, NOW_S), clock_synchronised=True, free_bytes=10**12)
    return vitals, replace(archive.settings, capture=CaptureSettings("/dev/video0"))


def ago(seconds):
    return to_iso(NOW_S - seconds)


def test_a_station_that_is_well_has_its_facts_and_no_warning(well):
    vitals, _ = well
    assert (vitals.blocks, vitals.starry_blocks, vitals.meteors, vitals.frames) == (1, 1, 1, 256)
    assert vitals.last_block_utc == vitals.last_fit_utc == to_iso(START_S)
    assert (vitals.unacknowledged_blocks, vitals.standing) == (0, "waiting")
    assert {finding.level for finding in judge(*well)} == {"ok"}


def behind(days):
    since = ago(days * DAY_S)
    return {
        "unacknowledged_blocks": 9,
        "oldest_unacknowledged_utc": since,
        "last_receipt_utc": since,
    }


@pytest.mark.parametrize(
    ("changes", "subject", "level", "words"),
    [
        ({"capturing": False}, "capture", "critical", "not running"),
        ({"last_block_utc": ago(HOUR_S)}, "capture", "critical", "silent in the dark"),
        ({"last_block_utc": None}, "capture", "critical", "last block: never"),
        ({"dropped_frames": 10}, "frames", "warning", "10 of 256 dropped"),
        ({"clock_flagged_blocks": 2}, "clock", "warning", "doubtful times"),
        ({"clock_offset_s": -2.2}, "clock", "warning", "off by -2.2 s"),
        ({"clock_synchronised": False}, "clock", "warning", "NTP"),
        ({"starry_blocks": 900, "last_fit_utc": None}, "calibration", "critical", "blind"),
        ({"last_fit_utc": ago(30 * DAY_S)}, "calibration", "warning", "30 days ago"),
        ({"unmeasured_blocks": 2000}, "measuring", "warning", "waiting: 2,000"),
        ({"problems": ("FF_x: it is empty",)}, "measuring", "warning", "FF_x: it is empty"),
        ({"free_bytes": 1000}, "disk", "critical", "1 kB free"),
        ({"quota_bytes": 1000}, "disk", "warning", "station prune"),
        ({"lost_blocks": 7}, "disk", "critical", "7 blocks that central lacks"),
        (behind(3), "sync", "warning", "3 days ago"),
        (behind(9), "sync", "critical", "lacks: 9"),
        ({"push_failures": 3, "push_failure": "no route"}, "sync", "warning", "no route"),
        ({"standing": "suspended"}, "sync", "warning", "suspended"),
    ],
)
def test_each_trouble_is_found_and_no_other(well, changes, subject, level, words):
    [found] = [f for f in judge(replace(well[0], **changes), well[1]) if f.level != "ok"]
    assert (found.subject, found.level) == (subject, level)
    assert words in found.text


@pytest.mark.parametrize("last_block_utc", ["2024-12-14T06:00:00", None])
def test_a_camera_is_not_silent_by_day(well, last_block_utc):
    vitals = replace(well[0], now_utc="2024-12-14T13:00:00", last_block_utc=last_block_utc)
    assert judge(vitals, well[1])[0].level == "ok"


def test_the_command_counts_backlogs_and_exits_by_the_worst(tmp_path):
    station = make_station(tmp_path)
    assert "no camera is set" in commands.meteornet("station", "status", station).stdout
    with Archive(station) as archive:
        archive.store([Block(samples.block(0).station, time.time() - 60, 25, dropped_frames=20)])
    write_block(station / "images" / "2024-12-13")
    status = json.loads(commands.meteornet("station", "status", station, "--json", status=1).stdout)
    facts = [status["vitals"][name] for name in ("unmeasured_blocks", "unacknowledged_blocks")]
    assert (status["level"], facts) == ("warning", [1, 1])
    (station / "station.db").write_text("ruined " * 99)
    assert "station.db" in commands.meteornet("station", "status", station, status=2).stdout


def test_old_nights_that_were_stored_today_are_not_late(tmp_path):
    station = make_station(tmp_path)
    with Archive(station) as archive:
        archive.store([Block(samples.block(0).station, START_S, 25)])
        archive.db.execute("UPDATE sync SET failures = 1, failure = 'the key was refused'")
        today, later = (read_vitals(archive, time.time() + days * DAY_S) for days in (0, 8))
    levels = [judge(vitals, archive.settings)[-1].level for vitals in (today, later)]
    assert levels == ["ok", "critical"]
