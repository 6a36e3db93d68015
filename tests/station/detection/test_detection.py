"""Measuring, limits and block edges, on small videos that are drawn here and really compressed."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.bench_detection import SETTINGS, as_block, hard_blocks, meteors, night, search
from schemas.formats.ff import FourFrames
from schemas.formats.names import FFName
from schemas.records import Points
from schemas.settings.detection import DetectionSettings
from schemas.settings.station import CameraSettings
from station.capture.compression import Compressor
from station.detection.crossing import join_across, settled
from station.detection.judging import EDGE, Limits, rejection
from station.detection.motion import Motion, places_of
from station.detection.verdicts import MOST_REJECTED
from station.view import View

WIDTH, HEIGHT, SKY = 200, 120, 30
CAMERA = CameraSettings("XX0001", 51.0, 0.0, 0.0, WIDTH, HEIGHT, shutter="global")
VIEW = View(CAMERA)
ROWS, COLUMNS = np.arange(HEIGHT)[:, None], np.arange(WIDTH)
MOMENTS = np.linspace(-0.475, 0.475, 20)[:, None, None]
NOISE = np.random.default_rng(0).normal(SKY, 1.5, (512, HEIGHT, WIDTH)).astype(np.float32)


def meteor(first, last, velocity=6 + 2j, light=1500, start=30 + 30j):
    """Its motion, and its light as a function of time in frames."""
    glow = light if callable(light) else lambda _: light
    return Motion(first, start, velocity), lambda t: glow(t) * (first - 0.5 < t) * (t < last + 0.5)


def expose(image, motion, light, times):
    """Add a moving spot. `times` are [moment, row, 1]; only the pixels near it are worked out."""
    counts = light(times) / len(times)
    if not counts.any():
        return
    places = motion.place + motion.velocity * (times - motion.frame)
    rows, columns = (
        slice(max(int(each.min()) - 9, 0), max(int(each.max()) + 10, 0))
        for each in (places.imag, places.real)
    )
    apart2 = abs(COLUMNS[columns] + 1j * ROWS[rows] - places[:, rows]) ** 2
    spots = counts[:, rows] * np.exp(-apart2 / (2 * 1.2**2)) / (2 * np.pi * 1.2**2)
    image[rows, columns] += spots.sum(axis=0)


def film(*lights, frames=64, camera=CAMERA, first=0, start_s=0.0, response=1.0, dropped=()):
    """A block from frame `first` on. A field of interlaced video is exposed for half a frame."""
    delay, exposure = {
        "global": (0 * ROWS, 1),
        "rolling": (ROWS / HEIGHT, 1),
        "even-first": (ROWS % 2 / 2, 0.5),
        "odd-first": ((ROWS + 1) % 2 / 2, 0.5),
    }[camera.shutter]
    compressor = Compressor(WIDTH, HEIGHT)
    for frame in range(first, first + frames):
        if frame in dropped:
            compressor.skip()
            continue
        image = NOISE[frame].copy()
        for motion, light in lights:
            expose(image, motion, light, frame + delay + MOMENTS * exposure)
        image = np.clip(image * response, 0, 255)
        if camera.gamma != 1:
            image = 255 * (image / 255) ** camera.gamma
        compressor.add(image.round().astype(np.uint8))
    return compressor.finish(FFName("XX0001", 1.7e9 + start_s), 25.0)[0]


def errors_px(points, light):
    return abs(light[0].offsets(points.frame, places_of(points)))


def reasons(found):
    return [each.rejection for each in found.detections if each.rejection != EDGE]


@pytest.mark.parametrize(
    ("shutter", "count"), [("global", 12), ("rolling", 13), ("even-first", 25), ("odd-first", 25)]
)
def test_points_are_where_the_meteor_was_at_their_times(shutter, count):
    camera, light = replace(CAMERA, shutter=shutter), meteor(20, 31, 8 + 5j, 2500)
    (points,) = meteors(search(film(light, camera=camera), View(camera)))
    assert abs(len(points) - count) <= 1
    assert np.median(errors_px(points, light)) < 0.15
    assert np.median(points.intensity) == pytest.approx(2500, rel=0.25)
    assert np.median(points.background) == pytest.approx(SKY, abs=1)
    assert np.isnan([points.ra_deg, points.dec_deg, points.mag]).all()


@pytest.mark.parametrize(("speed_px", "bias"), [(2, 0.045), (4, 0.015), (12, 0.01)])
def test_rising_and_falling_light_biases_the_speed_little(speed_px, bias):
    light = meteor(20, 32, speed_px, lambda t: 250 * speed_px * np.exp(-(((t - 26) / 4) ** 2)))
    (points,) = meteors(search(film(light), VIEW))
    assert Motion.of(points).speed_px == pytest.approx(speed_px, rel=bias)


def test_gamma_and_the_flat_are_undone():
    camera, response = replace(CAMERA, gamma=0.45), np.where(COLUMNS < 60, 0.5, 1) + 0 * ROWS
    flat = (255 * (response * 200 / 255) ** 0.45).astype(np.uint8)
    ff = film(meteor(20, 31), camera=camera, response=response)
    (points,) = meteors(search(ff, View(camera, flat=flat)))
    (plain,) = meteors(search(film(meteor(20, 31)), VIEW))
    assert points.intensity == pytest.approx(plain.intensity, rel=0.1)


def test_a_meteor_behind_a_masked_pole_is_one_meteor():
    mask = (abs(COLUMNS - 90) > 18) & (ROWS >= 0)
    (points,) = meteors(search(film(meteor(20, 42)), View(CAMERA, mask)))
    assert (points.frame[0], points.frame[-1]) == (20, 42)
    assert abs(points.x_px - 90).min() > 17


@pytest.mark.parametrize(("before", "after"), [(3, 3), (7, 1), (2, 6), (5, 5)])
def test_frames_dropped_inside_a_meteor_cost_no_other_points(before, after):
    light = meteor(20 - before, 22 + after)
    (points,) = meteors(search(film(light, dropped=(20, 21, 22)), VIEW))
    assert points.frame.tolist() == [*range(20 - before, 20), *range(23, 23 + after)]
    assert errors_px(points, light).max() < 1


def test_a_camera_that_is_all_masked_says_so():
    found = search(film(meteor(20, 31)), View(CAMERA, np.zeros((HEIGHT, WIDTH), bool)))
    assert (found.detections, found.flags) == ((), ("noisy",))


def test_two_meteors_at_once_are_numbered_in_order_of_time():
    found = search(film(meteor(24, 35, start=30 + 60j), meteor(20, 31)), VIEW)
    assert [(each.number, each.points.frame[0]) for each in found.detections[:2]] == [
        (1, 20),
        (2, 24),
    ]


@pytest.mark.parametrize(("last", "count"), [(22, 0), (23, 1)])
def test_a_meteor_needs_four_frames(last, count):
    assert len(meteors(search(film(meteor(20, last)), VIEW))) == count


@pytest.mark.parametrize(
    ("scale_px_deg", "word"), [(80, "too slow"), (70, None), (3, None), (2.8, "too fast")]
)
def test_the_limits_are_2_and_51_degrees_a_second(scale_px_deg, word):
    (reason,) = reasons(search(film(meteor(20, 31, 6)), VIEW, scale_px_deg))
    assert word in reason if word else reason is None


def test_the_scale_may_be_a_numpy_number():
    (reason,) = reasons(search(film(meteor(20, 31, 6)), VIEW, np.float64(80)))
    assert "at 1.9 deg/s;" in reason


def test_what_darkens_the_sky_is_no_meteor():
    found = search(film(meteor(20, 31, light=-1500)), VIEW)
    assert not meteors(found)
    assert_sound(found)


def test_saturated_pixels_are_counted_and_do_not_overflow():
    light = meteor(20, 31, light=1e5)
    (points,) = meteors(search(film(light), VIEW))
    assert (points.saturated_px > 10).all() and (points.intensity > 5000).all()
    assert np.median(errors_px(points, light)) < 0.7


def across(light, late_s=0.0, lost=0, frames=64):
    start_s = frames / 25 + late_s
    later = film(light, first=frames + lost, start_s=start_s)
    return [film(light, frames=frames), later]


@pytest.mark.parametrize(
    ("before", "after", "late_s"),
    [(6, 7, 0.2), (1, 8, -0.2), (8, 1, 0), (2, 2, 0), (3, 1, 0), (1, 3, 0)],
)
def test_a_meteor_across_two_blocks_is_one_with_all_its_points(before, after, late_s):
    light = meteor(256 - before, 255 + after)
    first, second = night(across(light, late_s, frames=256), VIEW)
    (points,) = meteors(first)
    assert points.frame.tolist() == list(range(256 - before, 256 + after))
    assert errors_px(points, light).max() < 1
    assert (second.detections, second.flags) == ((), ("continued",))


def test_frames_lost_between_blocks_are_counted_from_the_motion():
    light = meteor(56, 75)
    (points,) = meteors(night(across(light, lost=3), VIEW)[0])
    assert points.frame[-1] == 75


def test_three_frames_across_two_blocks_are_too_few():
    assert [block.detections for block in night(across(meteor(62, 64)), VIEW)] == [(), ()]


def test_the_whole_is_judged_and_not_the_pieces():
    images = across(meteor(4, 120, 1.4, 400))
    assert [len(meteors(search(ff, VIEW))) for ff in images] == [1, 1]
    assert [reasons(block)[0][:8] for block in night(images, VIEW)] == ["aircraft"] * 2


@pytest.mark.parametrize("frames", [256, 130])
def test_a_long_slow_light_that_swells_and_fades_is_a_meteor(frames):
    """With 130 frames, the first block holds over 4 s of it and not its fading."""
    light = meteor(5, 170, 1.1 + 0.6j, lambda t: 900 * np.sin((t - 5) / 165 * np.pi), 5 + 10j)
    images = across(light, frames=frames)
    (points,) = [each for block in night(images, VIEW) for each in meteors(block)]
    assert np.ptp(points.frame) > 5 * 25


@pytest.mark.parametrize(("growth", "count"), [(8, 1), (0, 0)])
def test_a_long_slow_light_that_leaves_the_picture_must_have_swollen(growth, count):
    light = meteor(5, 200, 1.4, lambda t: 500 + growth * (t - 50), 20 + 60j)
    assert len(meteors(search(film(light, frames=200), VIEW))) == count


def test_a_fireball_may_slow_sharply():
    frame = np.arange(60.0)
    x_px, intensity = 200 * (1 - np.exp(-frame / 10)), 1000 * 1.1**frame
    steady = {"y_px": 60 + 0 * frame, "snr": 50 + 0 * frame, "saturated_px": 0 * frame}
    points = Points.of(frame=frame, x_px=x_px, intensity=intensity, **steady)
    limits = Limits.of(VIEW, SETTINGS, 15.0, 25.0)
    assert rejection(points, limits) == "insect: its speed is uneven"
    assert rejection(points, limits, fireball=True) is None


def test_different_meteors_at_the_edge_stay_apart():
    later = film(meteor(64, 70, start=70 + 80j), first=64, start_s=2.56)
    assert [len(meteors(block)) for block in night([film(meteor(57, 63)), later], VIEW)] == [1, 1]


def test_blocks_that_are_not_successive_are_left_alone():
    blocks = tuple(as_block(ff, search(ff, VIEW)) for ff in across(meteor(62, 70), late_s=3))
    assert join_across(*blocks, VIEW, SETTINGS, None) == blocks
    assert EDGE in [each.rejection for each in blocks[0].detections]
    assert settled(blocks[0]).detections == ()


def assert_sound(found):
    assert len([reason for reason in reasons(found) if reason]) <= MOST_REJECTED + 1
    assert [each.number for each in found.detections] == list(range(1, len(found.detections) + 1))
    for points in (each.points for each in found.detections):
        measured = points.frame, points.x_px, points.y_px, points.background, points.snr
        assert np.isfinite(measured).all() and (points.intensity > 0).all()


@pytest.mark.parametrize("name", hard_blocks(8, 8))
def test_a_block_that_cannot_be_searched_says_so(name):
    found = search(hard_blocks(640, 480)[name], scale_px_deg=None)
    assert found.flags or name in ("specks in a crowd", "a swarm of fireballs")
    assert_sound(found)


@given(
    st.tuples(st.integers(1, 70), st.integers(1, 70)),
    st.sampled_from([1, 2, 5, 256, 300]),
    st.lists(st.sampled_from([0, 1, 20, 128, 255]), min_size=4, max_size=4),
    st.sampled_from(["rolling", "odd-first"]),
    st.sampled_from([0.02, 0.3, 1]),
)
def test_any_images_give_finite_points(shape, frames, tops, shutter, lit):
    rng = np.random.default_rng(frames)
    planes = [rng.integers(0, top + 1, shape, np.uint8) * (rng.random(shape) < lit) for top in tops]
    camera = replace(CAMERA, width_px=shape[1], height_px=shape[0], shutter=shutter)
    assert_sound(search(FourFrames(FFName("XX0001", 0.0), *planes, None, frames), View(camera)))


def test_a_block_of_another_size_is_refused():
    with pytest.raises(ValueError, match="200 x 120 pixels, and the camera 1280 x 120"):
        search(film(frames=8), View(replace(CAMERA, width_px=1280)))


def test_speed_limits_must_be_in_order():
    with pytest.raises(ValueError, match="slowest_deg_s"):
        DetectionSettings(slowest_deg_s=60)
