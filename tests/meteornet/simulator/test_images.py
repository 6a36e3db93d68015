from dataclasses import replace

import numpy as np
import pytest

from meteornet.simulator.cameras import Sensor, SimulatedCamera
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.images import frames, quick_ff
from meteornet.simulator.nuisances import NUISANCES, Streak, nuisance_scene
from meteornet.simulator.scene import Lightning, Scene
from meteornet.simulator.spots import moving_light
from schemas.formats.ff import read_ff
from sky.geodesy import Site
from tests.scenes import NIGHT_S

FULL = SimulatedCamera("XX0001", Site(45.0, 15.0, 200.0), 120, 40)
SMALL = replace(FULL, sensor=Sensor(320, 180))
STREAK = Streak(NIGHT_S + 2, NIGHT_S + 2.6, 60, 30, 35, 300, 3000)


@pytest.mark.parametrize("readout", [0.0, 1.0])
def test_a_frame_holds_a_lights_counts_at_its_place_by_the_shutter(readout):
    camera = replace(SMALL, sensor=Sensor(320, 180, readout=readout))
    lights = list(moving_light(Scene((STREAK,)), camera, NIGHT_S, 256))
    assert sum(counts.sum() for *_, counts in lights) == pytest.approx(3000 * 15, rel=0.01)
    for frame, pixels, counts in lights[3:-3]:
        y_px, x_px = np.average(divmod(pixels, 320), axis=1, weights=counts)
        flown_px = 300 * ((frame + readout * y_px / 180) / 25 - 2)
        expected = 60 + flown_px * np.cos(np.radians(35)), 30 + flown_px * np.sin(np.radians(35))
        assert (x_px, y_px) == pytest.approx(expected, abs=0.15)


def test_frames_are_timed_by_the_cameras_clock():
    taken = list(frames(Scene((STREAK,)), replace(SMALL, clock_s=1.0), NIGHT_S, 300))
    assert [unix_s - NIGHT_S for _, unix_s in taken] == pytest.approx(np.arange(300) / 25, abs=1e-5)
    sums = np.array([image.sum() for image, _ in taken], float)
    assert np.convolve(sums, np.ones(15), "same").argmax() == pytest.approx(82, abs=1)


def test_a_quick_ff_is_like_the_compressed_frames():
    slow = Streak(NIGHT_S, NIGHT_S + 10, 200, 150, 0, 4, 500)
    scene = Scene((STREAK, slow), Clouds(0.4, moonlight=30))
    stack = np.array([image for image, _ in frames(scene, SMALL, NIGHT_S)])
    kept = np.sort(stack, axis=0)[:-4].astype(float)
    total = kept.sum(axis=0)
    average = total // 252
    inflated = np.sqrt(((kept**2).sum(axis=0) - total * average) / 251).astype(int).clip(1)
    ff, plain = (quick_ff(scene, SMALL, NIGHT_S, rms_deviation=each) for each in (True, False))
    for drawn, exact, most in (
        (ff.max_pixel, stack.max(axis=0), 1.2),
        (ff.ave_pixel, average, 0.2),
        (ff.std_pixel, inflated, 0.7),
        (plain.std_pixel, kept.std(axis=0).astype(int).clip(1), 0.2),
    ):
        difference = drawn - exact.astype(float)
        assert abs(difference.mean()) < 0.1 and abs(difference).mean() < most
    trail = (stack.max(axis=0) - average > 40) & (np.arange(180)[:, None] < 140)
    assert np.mean(ff.max_frame[trail] == stack.argmax(axis=0)[trail]) > 0.85


def test_lightning_owns_the_frames_it_falls_in():
    ff = quick_ff(Scene(lightning=(Lightning(NIGHT_S + 4, 120, frames=1),)), SMALL, NIGHT_S)
    assert np.isin(ff.max_frame, (99, 100, 101)).mean() > 0.98


@pytest.mark.parametrize("kind", NUISANCES)
def test_each_nuisance_shows(kind):
    empty, full = (
        quick_ff(nuisance_scene(SMALL, NIGHT_S, 2, kinds), SMALL, NIGHT_S) for kinds in ([], [kind])
    )
    assert np.sum(full.max_pixel > empty.max_pixel + 5.0) > 10


def test_an_unknown_nuisance_is_named():
    with pytest.raises(ValueError, match="'owl' is none of clouds"):
        nuisance_scene(SMALL, NIGHT_S, 0, ["owl"])


def test_the_seed_decides_the_image():
    first, again, other = (quick_ff(Scene(seed=seed), SMALL, NIGHT_S).planes for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_the_noise_is_that_of_a_real_camera(data):
    def statistics(ff):
        middle = np.s_[260:460, 440:840]
        excess = ff.max_pixel[middle] - ff.ave_pixel[middle].astype(float)
        return [*np.percentile(excess, [5, 50, 95]), np.median(ff.std_pixel[middle])]

    real = read_ff(next(data.glob("ff/*/FF_UK0006_20230421_212224_*")))
    assert statistics(quick_ff(Scene(), FULL, NIGHT_S)) == pytest.approx(statistics(real), abs=1)
