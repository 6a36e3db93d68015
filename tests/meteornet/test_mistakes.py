"""The usual slips at the command line get their cause and their cure."""

import socket

import pytest

from tests.commands import meteornet

PLACE = "--code AB --lat 1 --lon 2 --elevation 3"


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """As `meteornet run` leaves it."""
    folder = tmp_path_factory.mktemp("network")
    meteornet("central", "init", folder / "central")
    meteornet("station", "init", folder / "stations" / "AB", *PLACE.split())
    return folder


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run nothing --dir w", "nothing"),
        ("solve absent.ecsv other.ecsv", "absent.ecsv: no such file"),
        ("central run .", "meteornet central init"),
        ("central export . --out out.txt", "meteornet central init"),
        ("station import . .", "meteornet station init"),
        (f"station init s {PLACE} --code A/B", "'A/B' is not a station code"),
        (f"station init s {PLACE} --elevation nan", "elevation_m"),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing_behind(command, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = meteornet(*command.split(), status=1)
    assert message in result.stderr
    assert (result.stderr.count("\n"), result.stdout, list(tmp_path.iterdir())) == (1, "", [])


@pytest.mark.parametrize(
    ("command", "status", "cure"),
    [
        ("central run .", 2, "such as central"),
        ("station prune .", 2, "such as stations/AB"),
        ("central run central/central.db", 2, "give its folder, central"),
        ("central status stations/AB", 2, "a station's folder, and this command takes central's"),
        ("sync push central", 2, "central's folder, and this command takes a station's"),
        ("run . --dir central", 1, "central's own folder"),
        ("central service central --out units --backup-to central/b", 1, "use another disk"),
        ("status central", 2, "`meteornet station status` or `meteornet central status`"),
        ("station init s --code AB --lat 1", 2, "also --lon, --elevation"),
        (f"station init s {PLACE} --lat 51,88", 2, "like 51.88310"),
        (f"station init s {PLACE} --lat 91", 2, "from -90 to 90"),
        (f"station init s {PLACE} --lon nan", 2, "for west"),
        ("central export central --out o --least-orbits 3", 2, "for --format showers"),
    ],
)
def test_a_near_miss_is_told_its_cure(command, status, cure, network, monkeypatch):
    monkeypatch.chdir(network)
    assert cure in meteornet(*command.split(), status=status).stderr
    assert sorted(path.name for path in network.iterdir()) == ["central", "stations"]


def test_a_forgotten_minus_sign_shows(tmp_path):
    said = meteornet("station", "init", tmp_path, *PLACE.split(), "--lat", -33.5).stdout
    assert "AB, at 33.50000 S, 2.00000 E, 3 m" in said


def test_a_port_in_use_is_named(network):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        said = meteornet("central", "serve", network / "central", "--port", port, status=1).stderr
    assert str(port) in said and "--port" in said
