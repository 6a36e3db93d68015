import pytest

import meteornet
from central.folder import Central
from central.members.admission import standing
from sky.times import DAY_S
from tests.central.networks import QuickNetwork
from tests.commands import meteornet as command
from tests.rms_nights import write_night
from tests.scenes import EAST, NIGHT_S, NORTH, WEST, Truth, noisy

WEST, NORTH, EAST = noisy(WEST, NORTH, EAST, arcsec=15)


@pytest.fixture
def network(tmp_path):
    """Two cameras, with an orbit on each of 14, 15 and 16 December."""
    network = QuickNetwork(tmp_path)
    for eye in WEST, NORTH:
        network.send(eye, [eye.blocks(Truth(NIGHT_S + n * DAY_S))[0] for n in range(3)])
    assert network.run().published == 3
    return network


def days(network):
    network.run()
    return [int(orbit["begin_utc"][8:10]) for orbit in network.orbits()]


def suspend(network, **options):
    return meteornet.suspend_camera(network.central, NORTH.code, "it's knocked", **options)


def standing_of(network, code):
    with Central(network.central) as central:
        return standing(central.db, code)


def test_a_camera_that_went_bad_keeps_its_earlier_orbits(network):
    first = network.orbits()[0]
    assert suspend(network, since="2024-12-15") == 2
    report = network.run()
    assert (report.solved, report.withdrawn, report.waiting) == (0, 2, ())
    assert network.orbits() == [first]
    assert network.reasons() == ["alone", "alone", "suspended", "suspended"]
    assert len(network.rows("SELECT * FROM cameras")) == 2
    assert [standing_of(network, code) for code in ("XX0001", "XX0002", "XX0003")] == [
        "admitted",
        "suspended",
        "waiting",
    ]


def test_a_camera_that_was_always_wrong_leaves_the_public_file(network):
    network.see(Truth(), EAST)
    network.run()
    first = network.orbits()[0]
    assert suspend(network, wholly=True) == 3
    assert days(network) == [14]
    [orbit] = network.orbits()
    assert (orbit["id"], orbit["cameras"]) == (first["id"], f"{WEST.code},{EAST.code}")
    assert NORTH.code not in [row["code"] for row in network.rows("SELECT code FROM cameras")]


def test_a_repaired_camera_returns_without_its_bad_nights(network):
    suspend(network, since="2024-12-15")
    network.run()
    assert meteornet.admit_cameras(network.central, NORTH.code, since="2024-12-16") == [NORTH.code]
    assert (days(network), standing_of(network, NORTH.code)) == ([14, 16], "admitted")
    suspend(network, since="2024-12-17")
    assert days(network) == [14, 16]
    meteornet.admit_cameras(network.central, NORTH.code, wholly=True)
    assert days(network) == [14, 15, 16]


def test_the_date_of_a_suspension_can_be_put_right(network):
    for since, kept in ("2024-12-15", [14]), ("2024-12-16", [14, 15]), ("2024-12-01", []):
        suspend(network, since=since)
        assert days(network) == kept


def test_orbits_that_come_back_have_their_old_ids(network):
    network.see(Truth(), EAST)
    network.run()
    before = network.orbits()
    for eye in NORTH, EAST:
        meteornet.suspend_camera(network.central, eye.code, "a slip", wholly=True)
    assert days(network) == []
    network.run(again=True)
    meteornet.admit_cameras(network.central, [NORTH.code, EAST.code], wholly=True)
    network.run()
    assert network.orbits() == before


def test_a_new_camera_can_be_admitted_without_its_trials(network):
    for n in range(2):
        network.send(EAST, EAST.blocks(Truth(NIGHT_S + n * DAY_S)), admit=False)
    command("central", "admit", network.central, EAST.code, "--since", "2024-12-15")
    network.run()
    assert [orbit["camera_count"] for orbit in network.orbits()] == [2, 3, 2]


def test_no_plain_admission_ends_a_suspension(network):
    result = command("central", "suspend", network.central, NORTH.code, "--wholly", "--reason=dew")
    assert "3 orbits" in result.stdout
    command("central", "admit", network.central, "--all", "--wholly")
    named = command("central", "admit", network.central, NORTH.code)
    assert "XX0002 stays suspended wholly: dew" in named.stderr
    assert days(network) == []


def test_meteornet_run_does_not_end_a_suspension(tmp_path):
    for eye in WEST, NORTH:
        write_night(tmp_path / "nights", eye.blocks(Truth()), images=False)
    run = "run", tmp_path / "nights", "--dir", tmp_path / "w", "--no-serve"
    assert "has 1 orbit" in command(*run).stdout
    meteornet.suspend_camera(tmp_path / "w" / "central", NORTH.code, "dew", wholly=True)
    again = command(*run)
    assert "has 0 orbits" in again.stdout
    assert "stays suspended" in again.stderr


@pytest.mark.parametrize(
    ("code", "reason", "options", "cause"),
    [
        ("XX0001", "dew", {}, "say since when"),
        ("XX0001", "dew", {"since": "2024-12-15", "wholly": True}, "give one"),
        ("XX0001", "dew", {"since": ""}, "not a date"),
        ("XX0001", " ", {"wholly": True}, "needs a reason"),
        ("xx0001", "dew", {"wholly": True}, "letter case from the camera XX0001"),
        ("XX0007", "dew", {"wholly": True}, "no camera XX0007"),
    ],
)
def test_a_doubtful_suspension_is_refused(tmp_path, code, reason, options, cause):
    network = QuickNetwork(tmp_path)
    meteornet.admit_cameras(network.central, "XX0001")
    with pytest.raises(meteornet.MeteornetError, match=cause):
        meteornet.suspend_camera(network.central, code, reason, **options)
    assert standing_of(network, "XX0001") == "admitted"
