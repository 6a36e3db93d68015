import numpy as np
import pytest

from station.capture.timing import Clock, Shot, steadily_timed


def errors_s(true_s, stream_s, delays_s):
    """Frames arrive in order, as over TCP."""
    arrivals_s = np.maximum.accumulate(true_s + delays_s)
    shots = [Shot(None, *times) for times in zip(stream_s, arrivals_s, strict=True)]
    return abs(np.array([time_s for _, time_s in steadily_timed(shots)]) - true_s)


def network(count):
    return np.random.default_rng(0).exponential(0.015, count)


@pytest.mark.parametrize("fps", [25, 24.976, 25.02])
def test_times_follow_a_drifting_camera_through_a_jittery_network(fps):
    frames = np.arange(10_000)
    errors = errors_s(500 + frames / fps, 7000 + frames / 25, network(10_000))
    assert errors.max() < 0.005
    assert errors[256:].max() < 0.001


@pytest.mark.parametrize("fps", [21, 30])
def test_timestamps_of_quite_the_wrong_rate_are_soon_corrected(fps):
    frames = np.arange(2000)
    assert errors_s(frames / fps, frames / 25, network(2000))[256:].max() < 0.005


@pytest.mark.parametrize(("first", "held"), [(0, 10), (0, 33), (0, 50), (40, 40), (400, 45)])
def test_frames_that_were_held_up_keep_their_true_times(first, held):
    true_s, delays_s = np.arange(1000) / 25, network(1000) / 5
    delays_s[first] = held / 25
    assert errors_s(true_s, true_s, delays_s).max() < 0.005


@pytest.mark.parametrize("jump_s", [-3600, -0.3, 2, 47_000])
def test_a_jump_of_the_cameras_timestamps_does_not_show(jump_s):
    true_s = np.arange(1000) / 25
    assert errors_s(true_s, true_s + jump_s * (true_s > 20), network(1000)).max() < 0.005


def test_the_real_clock_does_not_seem_to_step():
    assert np.ptp([Clock().offset_s() for _ in range(100)]) < 0.005
