"""What a run does again, runs at the same time, and runs on an interval."""

import logging
import re
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import meteornet
from sky.geodesy import Site
from tests.central.networks import QuickNetwork
from tests.scenes import EAST, NIGHT_S, NORTH, WEST, Truth, noisy

WEST, NORTH, EAST = noisy(WEST, NORTH, EAST, arcsec=15)
EARLY, LATE = Truth(), Truth(NIGHT_S + 3600)


@pytest.fixture
def network(tmp_path):
    network = QuickNetwork(tmp_path)
    for eye in WEST, NORTH:
        network.send(eye, [*eye.blocks(EARLY), *eye.blocks(LATE)])
    return network


def start(network, *options):
    command = [sys.executable, "-m", "meteornet", "central", "run", network.central, *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_a_block_that_comes_again_unchanged_solves_nothing(network):
    network.run()
    before = network.rows("SELECT * FROM events", "central")
    network.send(WEST, [replace(block, star_count=77) for block in WEST.blocks(EARLY)])
    report = network.run()
    assert (report.detections, report.solved, report.withdrawn) == (1, 0, 0)
    assert network.rows("SELECT * FROM events", "central") == before


def test_a_corrected_position_solves_only_its_meteors_under_their_ids(network):
    [block] = NORTH.blocks(EARLY)
    plate = replace(block.calibration.plate, site=Site(46.31, 15.4, 450.0))
    network.send(NORTH, [replace(block, calibration=replace(block.calibration, plate=plate))])
    network.run()
    wrong, other = network.orbits()
    network.send(NORTH, [block])
    assert network.run().solved == 1
    right, same = network.orbits()
    assert (right["id"], same) == (wrong["id"], other)
    assert abs(right["begin_height_km"] - 100) < 0.1 < abs(wrong["begin_height_km"] - 100)


def test_a_corrected_detection_keeps_the_id(network):
    network.run()
    before = network.orbits()
    network.see(EARLY, replace(NORTH, noise_arcsec=5))
    assert network.run().solved == 1
    after = network.orbits()
    assert (after[0]["id"], after[1]) == (before[0]["id"], before[1])
    assert after[0]["state"] != before[0]["state"]


def test_only_settings_that_shape_results_solve_them_again(network):
    network.run()
    network.change_setting("# silent_days = 3.0", "silent_days = 9")
    network.change_setting("# baseline_km = ", "baseline_km = ")
    assert network.run().solved == 0
    network.change_setting("# monte_carlo_runs = 100", "monte_carlo_runs = 50")
    assert network.run().solved == 2


def test_two_processes_at_once_do_the_work_once(network):
    runs = [start(network), start(network)]
    outputs = [run.communicate()[0] for run in runs]
    assert [run.returncode for run in runs] == [0, 0], outputs
    assert sorted(re.search(r"Solved (\d+)", output)[1] for output in outputs) == ["0", "2"]
    assert len(network.orbits()) == 2


def test_repeated_runs_outlive_errors_take_up_settings_and_log_only_news(
    network, monkeypatch, caplog
):
    def rest():
        pass

    steps = [
        rest,
        lambda: network.change_setting("# eccentricity = 1.5", "eccentricity = high"),
        rest,
        lambda: network.change_setting("eccentricity = high", "eccentricity = 1e-9"),
        lambda: monkeypatch.setattr("central.job.publish", lambda _: 1 / 0),
        lambda: signal.raise_signal(signal.SIGTERM),
    ]
    monkeypatch.setattr("central.repeat.time.sleep", lambda _: steps.pop(0)())
    caplog.set_level(logging.INFO, "meteornet")
    before = signal.getsignal(signal.SIGTERM)
    meteornet.repeat_central(network.central, 60)
    wanted = ["published 2", "central.toml", "succeed again", "published 0", "ZeroDivisionError"]
    assert len(caplog.messages) == len(wanted)
    assert all(part in message for part, message in zip(wanted, caplog.messages, strict=True))
    assert signal.getsignal(signal.SIGTERM) == before
    status = meteornet.central_status(network.central)
    assert (status.last_run.outcome, status.findings[0].level) == ("failed", "critical")


def test_a_run_that_is_broken_off_is_recorded_and_completed(network, monkeypatch):
    with monkeypatch.context() as patch:
        stop = signal.raise_signal
        patch.setattr("central.sweep.sweep.store_outcomes", lambda *_: stop(signal.SIGTERM))
        meteornet.repeat_central(network.central, 60)
    status = meteornet.central_status(network.central)
    assert status.last_run.outcome == "stopped"
    assert status.backlog.unsolved > 0
    assert network.run().published == 2
    assert meteornet.central_status(network.central).backlog.unsolved == 0


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_the_command_stops_cleanly(tmp_path, number):
    network = QuickNetwork(tmp_path)
    network.send(EAST, [replace(EAST.blocks(EARLY)[0], detections=())])
    with start(network, "--every", "0.05") as run:
        first = run.stdout.readline()
        run.send_signal(number)
        assert (run.stdout.read(), run.wait()) == ("", 0)
    assert "batches 1" in first


@pytest.mark.parametrize("every_s", [0, -1, float("nan"), float("inf")])
def test_an_interval_must_be_a_time(tmp_path, every_s):
    with pytest.raises(meteornet.MeteornetError, match="interval"):
        meteornet.repeat_central(tmp_path, every_s)
