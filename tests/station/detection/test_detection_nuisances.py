"""What is not a meteor, and what hides one, on simulated skies."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.bench_detection import (
    CAMERA,
    SETTINGS,
    START_S,
    meteors,
    night,
    nuisance_block,
    search,
    view_of,
)
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.images import quick_ff
from meteornet.simulator.nuisances import Streak, aircraft
from meteornet.simulator.scene import Lightning, Scene
from station.detection.detect import detect

METEOR = Streak(START_S + 4, START_S + 4.6, 400, 300, 30, 200, 1500)


def kinds(found):
    return {each.rejection.partition(":")[0] for each in found.detections if each.rejection}


def block(*sources, camera=CAMERA, **scene):
    return quick_ff(Scene(sources, **scene), camera, START_S)


@pytest.mark.parametrize("kind", ["aircraft", "satellite", "insect", "lightning"])
def test_a_nuisance_is_rejected_by_its_name(kind):
    searches = [search(nuisance_block(seed, [kind])) for seed in range(4)]
    assert not any(map(meteors, searches))
    assert any(kind in kinds(found) for found in searches)


@pytest.mark.parametrize("kind", ["clouds", "moonlight"])
def test_drifting_cloud_is_no_meteor(kind):
    assert not any(meteors(search(nuisance_block(seed, [kind]))) for seed in range(4))


def test_an_aircraft_is_no_meteor_in_any_block_of_its_flight():
    scene = Scene((aircraft(CAMERA, START_S + 15, np.random.default_rng(3)),))
    blocks = night(quick_ff(scene, CAMERA, START_S + 10.24 * n) for n in range(3))
    assert not any(map(meteors, blocks))
    assert kinds(blocks[1]) & {"aircraft", "satellite"}


def test_a_meteor_is_found_beside_lightning_and_is_no_fireball():
    found = search(block(METEOR, lightning=(Lightning(START_S + 8, level=30),)))
    assert len(meteors(found)) == 1
    assert found.flags == ("flash",)


def test_bright_lightning_is_not_blamed_on_the_camera():
    assert search(block(lightning=(Lightning(START_S + 8, level=150),))).flags == ("flash",)


@pytest.mark.parametrize(("seed", "more"), [(1479, []), (1496, ["moonlight"])])
def test_an_aircraft_in_lightning_is_no_fireball(seed, more):
    found = search(nuisance_block(seed, ["aircraft", "lightning", *more]))
    assert not meteors(found) and "fireball" not in found.flags


@pytest.mark.parametrize("seed", [10615, 11045])
def test_an_aircraft_between_clouds_is_no_meteor(seed):
    assert not meteors(search(nuisance_block(seed, ["aircraft", "moonlight"])))


def test_two_slow_meteors_of_one_block_are_not_one_aircraft():
    first = replace(METEOR, begin_s=START_S + 1, end_s=START_S + 2, speed_px_s=60)
    second = replace(first, begin_s=START_S + 8, end_s=START_S + 9, x_px=700, y_px=420)
    assert len(meteors(search(block(first, second)))) == 2


def test_a_slow_meteor_is_found_beside_an_aircraft_on_the_same_course():
    meteor = Streak(START_S + 4, START_S + 5, 400, 340, 0, 55, 1500)
    plane = Streak(START_S - 1, START_S + 12, 150, 300, 0, 50, 1500)
    assert len(meteors(search(block(meteor, plane)))) == 1


def test_a_meteor_is_found_as_it_crosses_an_aircraft():
    plane = Streak(START_S - 1, START_S + 12, 450, 130, 90, 40, 1500)
    found = search(block(METEOR, plane))
    assert len(meteors(found)) == 1
    assert "aircraft" in kinds(found)


def test_a_fireball_is_found_under_cloud_with_few_stars():
    fireball = replace(METEOR, end_s=START_S + 6, speed_px_s=90, intensity=2e5, blur_px=5)
    ff = block(fireball, clouds=Clouds(cover=1.0))
    found = detect(ff, view_of(ff), SETTINGS, 15.65, star_count=0)
    assert [each.fireball for each in found.detections if not each.rejection] == [True]


def test_a_meteor_is_found_among_a_thousand_twinkling_stars():
    ff, rng = block(METEOR), np.random.default_rng(0)
    peak, frame, mean = (plane.copy() for plane in ff.planes[:3])
    for x, y, when in rng.integers(0, [1277, 717, 256], (1000, 3)):
        star = np.s_[y : y + 3, x : x + 3]
        peak[star], mean[star], frame[star] = rng.integers(110, 200), 80, when
    assert len(meteors(search(replace(ff, max_pixel=peak, max_frame=frame, ave_pixel=mean)))) == 1


@pytest.mark.parametrize(("noise", "count", "flags"), [(6, 1, ()), (25, 0, ("noisy",))])
def test_a_noisy_night_is_searched_or_flagged(noise, count, flags):
    camera = replace(CAMERA, sensor=replace(CAMERA.sensor, noise=noise, sky_level=80))
    found = search(block(replace(METEOR, intensity=1200 * count + 1), camera=camera))
    assert (len(meteors(found)), found.flags) == (count, flags)
