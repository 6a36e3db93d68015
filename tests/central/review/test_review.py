import json
from dataclasses import replace

import pytest

import meteornet
from central.coordinator.site import coordinator_site
from central.correlation.correlate import correlate
from central.explorer.site import explorer_site
from meteornet.simulator.origins import tracks_of
from schemas.errors import MeteornetError
from schemas.receipt import receipt_from_json
from schemas.settings.correlation import CorrelationSettings
from tests.central.falls import Fall
from tests.commands import meteornet as command
from tests.pages import client, served
from tests.scenes import EAST, NIGHT_S, NORTH, SOUTH, WEST, Truth, noisy

FALL = Fall(elevation_deg=80, height_km=60, duration_s=3.7)
HYPERBOLIC = Truth(speed_kms=70, azimuth_deg=280, duration_s=0.4, abs_mag=-6)
WEST, NORTH, SOUTH, EAST = noisy(WEST, NORTH, SOUTH, EAST, arcsec=15)


def waiting(network, truth=HYPERBOLIC):
    network.see(truth, WEST, NORTH)
    assert network.run().published == 0
    [fireball] = meteornet.review_list(network.central)
    return fireball


def receipt(network, eye):
    return receipt_from_json((network.central / "inbox" / eye.code / "receipt.json").read_text())


def states(network):
    return [each.state for each in meteornet.review_list(network.central, decided=True)]


def test_a_deep_fireball_waits_and_its_publication_lasts_until_it_is_undone(network):
    fireball = waiting(network, FALL)
    assert fireball.end_height_km < 20 and "low end" in fireball.failed_cuts[0]
    assert meteornet.central_status(network.central).waiting_fireballs == 1
    [request] = receipt(network, WEST).requests
    assert request.since_utc < "2024-12-14T01:30:00" < "2024-12-14T01:30:04" < request.until_utc

    meteornet.decide_fireball(network.central, fireball.id, "publish", note="Booms\nheard")
    assert [each.orbit for each in receipt(network, WEST).outcomes] == [fireball.id]
    network.see(FALL, replace(EAST, part=(0.7, 1)))
    assert network.run().published == 1
    assert [(o["id"], o["camera_count"]) for o in network.orbits()] == [(fireball.id, 3)]
    [decided] = meteornet.review_list(network.central, decided=True)
    assert (decided.state, decided.note, len(decided.requests)) == ("published", "Booms heard", 3)
    assert [each.orbit for each in receipt(network, EAST).outcomes] == [fireball.id]
    assert receipt(network, WEST).requests == (request,)
    (network.central / "public.db").unlink()
    network.run()
    assert [row["failed_cuts"] for row in network.rows("SELECT * FROM reviewed")] == ["low end"]

    assert meteornet.decide_fireball(network.central, fireball.id, "undo").state == "waiting"
    assert network.orbits() == network.rows("SELECT * FROM reviewed") == []
    assert "low end" in receipt(network, WEST).outcomes[0].reason
    assert {each.level for each in meteornet.verify_central(network.central).findings} == {"ok"}


def test_a_faint_failure_is_not_reviewed_until_the_settings_say_so(network):
    network.see(replace(HYPERBOLIC, abs_mag=0), WEST, NORTH)
    assert network.run().rejected == 1
    assert (states(network), meteornet.image_requests(network.central)) == ([], [])
    network.change_setting("# peak_mag = -4.0", "peak_mag = 1.0")
    assert (network.run().solved, states(network)) == (0, ["waiting"])


def test_a_dismissal_outlives_a_withdrawal_and_wider_cuts(network):
    fireball = waiting(network)
    meteornet.decide_fireball(network.central, fireball.id, "dismiss")
    meteornet.suspend_camera(network.central, WEST.code, "a doubt", wholly=True)
    assert (network.run().withdrawn, states(network)) == (1, [])
    meteornet.admit_cameras(network.central, WEST.code, wholly=True)
    network.change_setting("# eccentricity = 1.5", "eccentricity = 50")
    assert (network.run().published, states(network)) == (0, ["dismissed"])
    assert meteornet.decide_fireball(network.central, fireball.id, "undo") is None
    assert len(network.orbits()) == 1
    with pytest.raises(MeteornetError, match="nothing to decide"):
        meteornet.decide_fireball(network.central, fireball.id, "dismiss")


def test_a_decision_outlives_a_merge(network):
    network.change_setting("# window_s = 10.0", "window_s = 2.0")
    network.see(HYPERBOLIC, WEST, NORTH, replace(SOUTH, clock_s=6), replace(EAST, clock_s=6))
    network.run()
    later, first = meteornet.review_list(network.central)
    meteornet.decide_fireball(network.central, later.id, "publish", note="seen")
    network.change_setting("window_s = 2.0", "window_s = 10.0")
    network.run()
    assert [(o["id"], o["camera_count"]) for o in network.orbits()] == [(first.id, 4)]
    assert len(meteornet.image_requests(network.central)) == 4
    assert meteornet.decide_fireball(network.central, later.id, "undo").id == first.id


def test_a_station_is_asked_for_little_at_a_time_and_never_twice(network):
    network.change_setting("# waiting_requests = 5", "waiting_requests = 1")
    for days in -90, 0, 1:
        network.see(replace(HYPERBOLIC, begin_s=NIGHT_S + 86400 * days), WEST, NORTH)
    asked = []
    for _ in range(3):
        network.run()
        asked.append([request.since_utc[:10] for request in receipt(network, WEST).requests])
        meteornet.push(network.folder / WEST.code, network.central)
    assert len(states(network)) == 3
    assert asked == [["2024-12-15"], ["2024-12-14"], []]


def test_glare_at_two_places_is_reviewed_until_it_is_reduced(network):
    def dazzled(eye):
        [block] = eye.blocks(Truth())
        glare = replace(block.detections[0], rejection="glare: all white", fireball=True)
        network.send(eye, [replace(block, detections=(glare,))])
        network.run()

    dazzled(WEST)
    assert states(network) == []
    dazzled(NORTH)
    [fireball] = meteornet.review_list(network.central)
    assert (fireball.end_height_km, len(fireball.requests)) == (None, 2)
    with pytest.raises(MeteornetError, match="no trajectory"):
        meteornet.decide_fireball(network.central, fireball.id, "publish")
    assert meteornet.decide_fireball(network.central, fireball.id, "dismiss").state == "dismissed"
    assert meteornet.decide_fireball(network.central, fireball.id, "undo").state == "waiting"
    network.see(Truth(), WEST, NORTH)
    assert (network.run().published, states(network)) == (1, [])


def test_one_with_no_orbit_can_be_published_and_shown(whole_network):
    network = whole_network
    fireball = waiting(network, Fall(speed_kms=8, duration_s=2))
    with served(coordinator_site(network.central)) as url, client(url) as web:
        page = web.get("/review").text
        assert "escape speed" in page and f"{fireball.id} --publish" in page
        assert web.get("/picture/none.jpg").status_code == 404
    words = "central", "review", network.central, fireball.id
    command(*words, "--publish", "--dismiss", status=2)
    shown = command(*words, "--publish", "--note", "a secret", "--json")
    assert json.loads(shown.stdout)[0]["state"] == "published"
    assert "a secret" in command(*words).stdout
    with served(explorer_site(network.central)) as url, client(url) as web:
        page = web.get(f"/meteor/{fireball.id}").text
        assert "Published by review" in page and "no orbit" in page and "a secret" not in page
        for path in "/", "/radiants", "/tracks", "/statistics", f"/meteor/{fireball.id}.txt":
            assert web.get(path).status_code == 200


def test_cameras_that_see_the_start_and_the_slow_end_are_one_group():
    fall = Fall(speed_kms=21, elevation_deg=46, area_m2_kg=0.0005, duration_s=6.2)
    parts = (0, 0.52), (0.66, 1), (0.06, 0.92), (0.61, 1)
    eyes = [replace(e, part=p) for e, p in zip((WEST, NORTH, SOUTH, EAST), parts, strict=True)]
    tracks = tracks_of(block for eye in eyes for block in eye.blocks(fall))
    assert [len(group) for group in correlate(tracks, CorrelationSettings()).groups] == [4]
