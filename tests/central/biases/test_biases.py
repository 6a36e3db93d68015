import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import meteornet
from central.biases.corrections import load_corrections
from central.biases.estimate import estimate_biases
from central.biases.evidence import gather_evidence
from central.correlation.tracks import Track
from central.folder import Central
from meteornet._network import sync_and_solve
from meteornet.simulator.detections import detect
from meteornet.simulator.networks import facing, scattered_cameras
from meteornet.simulator.scoring import score
from meteornet.simulator.stations import make_station
from meteornet.simulator.streams import meteors_over
from schemas.progress import silent
from sky.geodesy import Site
from sky.vectors import angles_deg, separation_deg, unit_vector
from tests import commands, samples
from tests.central.networks import QuickNetwork
from tests.scenes import NIGHT_S, NORTH, WEST, Truth, to_earth

CENTRE = Site(46.0, 15.0, 0.0)
CAMERAS = [
    replace(facing(each, CENTRE), clock_s=2.2 * (n == 3))
    for n, each in enumerate(scattered_cameras(7, CENTRE, 120, lenses={3.6: 1.0}))
]
SPAN_S = 2 * 3600
METEORS = meteors_over(CENTRE, 60, NIGHT_S, SPAN_S, faintest_mag=3)
BENT = CAMERAS[0]
BIAS_RAD = np.radians(4 / 60) * BENT.axes[1]


def bent(block):
    turn = Rotation.from_rotvec(BIAS_RAD @ to_earth(block.start_s))

    def turned(points):
        ra_deg, dec_deg = angles_deg(turn.apply(unit_vector(points.ra_deg, points.dec_deg)))
        return replace(points, ra_deg=ra_deg, dec_deg=dec_deg)

    return replace(
        block, detections=[replace(d, points=turned(d.points)) for d in block.detections]
    )


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """One camera points 4 arcmin aside, and another's clock is 2.2 s ahead."""
    folder = tmp_path_factory.mktemp("biases")
    for night in detect(METEORS, CAMERAS, NIGHT_S, SPAN_S):
        blocks = map(bent, night.blocks) if night.camera is BENT else night.blocks
        make_station(folder / "stations" / night.camera.code, night.camera, blocks=blocks)
    sync_and_solve(folder, [camera.code for camera in CAMERAS], silent)
    return folder


@pytest.fixture
def central(solved, tmp_path):
    return shutil.copytree(solved / "central", tmp_path / "central")


def radiant_error_deg(central):
    return np.median(
        [each.found.radiant_error_deg for each in score(central, METEORS)[0] if each.found]
    )


def test_a_standing_bias_is_learned_and_makes_the_orbits_better(central):
    before_deg = radiant_error_deg(central)
    report = meteornet.learn_biases(central, since="2000-01-01")
    others = [size for code, size in report.biases_arcmin.items() if code != BENT.code]
    assert report.biases_arcmin[BENT.code] == pytest.approx(4, abs=1.2)
    assert max(others) < report.biases_arcmin[BENT.code] / 2
    assert report.gain > 0.2
    assert meteornet.run_central(central, workers=1).solved > 20
    assert radiant_error_deg(central) < before_deg
    again = meteornet.learn_biases(central).biases_arcmin[BENT.code]
    assert again == pytest.approx(report.biases_arcmin[BENT.code], abs=0.3)


def test_what_is_published_stays_unless_a_date_is_given(central):
    assert "agree" in commands.meteornet("central", "learn", central).stdout
    assert meteornet.run_central(central, again=True, workers=1).solved == 0
    assert meteornet.list_cameras(central)[0].bias_arcmin > 2


def test_a_bias_ends_when_the_camera_is_moved(central):
    meteornet.learn_biases(central, since="2000-01-01")
    with Central(central) as opened:
        corrections = load_corrections(opened.db)

    def change_arcmin(camera):
        track = Track(("a",), BENT.code, camera.plate(NIGHT_S), NIGHT_S, 25, 256, samples.points())
        return 60 * separation_deg(corrections.applied(track).directions, track.directions).max()

    assert change_arcmin(BENT) > 1
    assert change_arcmin(replace(BENT, altitude_deg=BENT.altitude_deg + 5)) == 0


def test_misses_that_are_only_noise_teach_nothing(central):
    with Central(central) as opened:
        meteors = gather_evidence(opened.db, silent).meteors
    random = np.random.default_rng(0)
    noise = [replace(each, values=random.normal(0, 3, len(each.values))) for each in meteors]
    assert estimate_biases(noise).rotations_rad == {}


def test_a_new_network_learns_nothing(tmp_path):
    meteornet.init_central(tmp_path)
    assert "nothing is changed" in commands.meteornet("central", "learn", tmp_path).stdout


def test_a_wrong_clock_is_reported_to_the_coordinator_and_the_owner(solved):
    said = commands.meteornet("central", "cameras", solved / "central", "--json").stdout
    offsets_s = [camera["clock"]["offset_s"] for camera in json.loads(said)]
    assert offsets_s == pytest.approx([camera.clock_s for camera in CAMERAS], abs=0.03)
    cameras = meteornet.central_status(solved / "central").cameras
    assert [each.code for each in cameras if "offset" in each.troubles] == [CAMERAS[3].code]
    meteornet.run_central(solved / "central")
    meteornet.push(station := solved / "stations" / CAMERAS[3].code, solved / "central")
    assert meteornet.station_status(station).vitals.clock_offset_s == pytest.approx(2.2, abs=0.03)


def test_of_two_cameras_either_clock_may_be_the_wrong_one(tmp_path):
    network = QuickNetwork(tmp_path)
    for n in range(3):
        network.see(Truth(NIGHT_S + 600 * n), WEST, replace(NORTH, clock_s=2.2))
    network.run()
    clocks = {camera.code: str(camera.clock) for camera in meteornet.list_cameras(network.central)}
    assert clocks[WEST.code] == f"2.20 s behind {NORTH.code}'s"
    assert clocks[NORTH.code] == f"2.20 s ahead of {WEST.code}'s"
    meteornet.suspend_camera(network.central, NORTH.code, "its clock", wholly=True)
    network.run()
    assert [camera.clock for camera in meteornet.list_cameras(network.central)] == [None, None]
