"""What must hold once the faults have stopped."""

import time
from unittest.mock import patch

import meteornet
from tests.faults.network import MACHINES
from tests.faults.rows import differences, read, rows_of
from tests.faults.sky import CAMERAS

# Leftovers are given up to a week, since a slow transfer may still be going on with them.
_EIGHT_DAYS_S = 8 * 86400


def failures(network, clean_rows):
    """Let the network finish its work in peace, and say what is then wrong with it."""
    for code in CAMERAS:
        network.measure_all(code)
    network.settle()
    with patch("time.time", return_value=time.time() + _EIGHT_DAYS_S):
        network.run()
        for code in CAMERAS:
            network.prune(code)
    found = differences(clean_rows, rows_of(network.central))
    found += [f"{path.relative_to(network.folder)} is left over" for path in _leftovers(network)]
    found += _findings("central", meteornet.verify_central(network.central))
    for code in CAMERAS:
        home = network.home(code)
        found += _findings(code, meteornet.verify_station(home))
        found += [f"{code} still holds {path.name}" for path in home.glob("outbox/*.batch")]
        listed = {home / row["path"] for row in read(home / "station.db", "SELECT path FROM files")}
        found += [f"{path.name} is not listed" for path in {*home.glob("images/*/F*")} - listed]
    return found + [f"{path.name} waits" for path in network.central.glob("inbox/*/*.batch")]


def _findings(machine, verification):
    return [f"{machine}: {each}" for each in verification.findings if each.level != "ok"]


def _leftovers(network):
    hidden = (path for machine in MACHINES for path in network.home(machine).rglob(".*"))
    return [path for path in hidden if path.name != ".ballast"]
