import numpy as np
import pytest

from schemas.formats.fr import read_fr
from schemas.settings.capture import CaptureSettings
from station.capture.reconstruction import frame_of
from station.capture.recorder import Recorder
from tests.footage import CAMERA, MIDNIGHT_S, blocks_in, meteor, meteor_place, sky, spot


def cutouts_of(folder, frames, **settings):
    """The tracks of each block that has an FR file."""
    with Recorder(folder, CAMERA, CaptureSettings(**settings)) as recorder:
        for index, image in enumerate(frames):
            recorder.add(image, MIDNIGHT_S + index / 25)
    return [read_fr(path) for path in sorted(folder.glob("images/*/FR_*"))]


@pytest.mark.parametrize(("speed_px", "last"), [(1.2, 140), (8, 60), (30, 47)])
def test_a_bright_meteor_is_kept_raw_from_before_its_start_to_after_its_end(
    tmp_path, speed_px, last
):
    frames = [sky(n, meteor(n, 40, last, speed_px)) for n in range(160)]
    (([*track],),) = cutouts_of(tmp_path, frames)
    assert [each.frame for each in track] == list(range(35, last + 6))
    (ff,) = blocks_in(tmp_path)
    for index in range(40, last + 1):
        x, y = meteor_place(index, 40, speed_px)
        around = np.s_[y - 12 : y + 12, x - 12 : x + 12]
        assert (frame_of(ff, index, [track])[around] == frames[index][around]).all()


def test_a_meteor_across_two_blocks_is_whole_in_their_two_files(tmp_path):
    (first,), (second,) = cutouts_of(tmp_path, (sky(n, meteor(n, 254, 262)) for n in range(330)))
    assert [each.frame for each in first + second] == [*range(249, 256), *range(12)]


def test_two_meteors_at_once_are_two_tracks(tmp_path):
    frames = (sky(n, meteor(n, 30, 40) + np.flip(meteor(n, 32, 42))) for n in range(60))
    (tracks,) = cutouts_of(tmp_path, frames)
    assert [len(track) for track in tracks] == [21, 21]


def flare(index):
    """It swells until the frame is white, fades and flies on."""
    if not 30 <= index <= 90:
        return sky(index)
    swell = np.exp(-(((index - 60) / 10) ** 2))
    head = spot(*meteor_place(index, 30, 4), 200 + 3000 * swell, 2 + 15 * swell)
    return sky(index, head + 400 * swell**2)


def test_a_fireball_is_followed_while_it_whitens_the_frame(tmp_path):
    assert flare(60).min() == 255
    (tracks,) = cutouts_of(tmp_path, map(flare, range(120)))
    (ff,) = blocks_in(tmp_path)
    for index in range(30, 91):
        x, y = meteor_place(index, 30, 4)
        around = np.s_[y - 20 : y + 20, x - 20 : x + 20]
        assert (frame_of(ff, index, tracks)[around] == flare(index)[around]).all()


def test_the_file_is_bounded(tmp_path):
    cutouts_of(tmp_path, map(flare, range(120)), fireball_file_mb=0.3)
    (path,) = tmp_path.glob("images/*/FR_*")
    assert 250_000 < path.stat().st_size <= 300_000


def anywhere(index):
    return np.random.default_rng(index).random(2) * (320, 192)


NOT_FIREBALLS = {
    "noise": lambda n: sky(n, np.random.default_rng(n).normal(0, 25, (192, 320))),
    "exposure steps": lambda n: sky(n, gain=(1, 2.5, 0.5, 1.2)[n // 50 % 4]),
    "an exposure ramp": lambda n: sky(n, gain=1 + n % 60 / 15),
    "sheet lightning": lambda n: sky(n, 150 * anywhere(n)[0] / 320 * (n % 60 > 50)),
    "lightning in clouds": lambda n: sky(n, spot(*anywhere(n), 200, 40) * (n % 60 > 48)),
    "cosmic rays": lambda n: sky(n, spot(*anywhere(n), 250, 1.5)),
    "a lamp": lambda n: sky(n, spot(100, 100, 250, 6) * (n % 40 > 20)),
    "a strobe": lambda n: sky(n, spot(20 + n, 100) * (n % 25 < 2)),
    "a satellite": lambda n: sky(n, spot(20 + 0.4 * n, 100)),
}


@pytest.mark.parametrize("kind", NOT_FIREBALLS)
def test_what_does_not_fly_like_a_meteor_leaves_no_file(tmp_path, kind):
    assert cutouts_of(tmp_path, map(NOT_FIREBALLS[kind], range(256))) == []


def test_a_meteor_is_seen_just_after_an_exposure_step(tmp_path):
    frames = (sky(n, meteor(n, 60, 75), gain=1.5 if n > 50 else 1) for n in range(100))
    (tracks,) = cutouts_of(tmp_path, frames)
    assert {each.frame for track in tracks for each in track} >= set(range(60, 76))


def test_it_can_be_switched_off(tmp_path):
    assert not cutouts_of(tmp_path, (sky(n, meteor(n, 30, 45)) for n in range(60)), fireballs=False)
