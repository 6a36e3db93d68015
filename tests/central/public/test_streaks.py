import cv2
import numpy as np
import pytest

from central.public.streaks import SIZE_PX, straightened
from schemas.formats.ff import FourFrames
from schemas.formats.names import FFName
from schemas.records import Points
from sync.thumbnails import thumbnail

FRAME_PX = 1280, 720


def streak(start_px, end_px, foreshortening=0.0, stars_px=()):
    """The thumbnail and points of a meteor of 20 frames that is brightest at 70% of its time."""
    share = np.linspace(0, 1, 1901)
    along = share + foreshortening * share * (1 - share)
    track = start_px + along[:, None] * np.subtract(end_px, start_px)
    light = np.zeros(FRAME_PX[::-1], np.float32)
    for (x, y), level in zip(track, np.exp(-(((share - 0.7) / 0.3) ** 2)), strict=True):
        cv2.circle(light, (round(x), round(y)), 2, float(200 * level), -1)
    for star in stars_px:
        cv2.circle(light, star, 2, 250, -1)
    peak = cv2.GaussianBlur(light, (0, 0), 1).astype(np.uint8)
    ff = FourFrames(FFName("XX0001", 0, 0), peak, *[np.zeros_like(peak)] * 3)
    points = Points.of(frame=np.arange(20), x_px=track[::100, 0], y_px=track[::100, 1])
    return thumbnail(ff, points), points


def redrawn(*place, **more):
    jpeg = straightened(*streak(*place, **more), FRAME_PX)
    return cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_GRAYSCALE).astype(float)


@pytest.mark.parametrize(
    ("start_px", "end_px", "foreshortening"),
    [((900, 600), (820, 480), 0), ((3, 5), (700, 400), 0.3), ((1270, 500), (1200, 715), -0.3)],
)
def test_length_slope_and_perspective_are_gone(start_px, end_px, foreshortening):
    plain, other = redrawn((300, 300), (500, 300)), redrawn(start_px, end_px, foreshortening)
    assert other.shape == plain.shape == SIZE_PX[::-1]
    assert abs(other - plain)[38:42].mean() < 12
    assert other[40].argmax() == pytest.approx((2.5 + 0.7 * 19) / 24 * 320, abs=20)


@pytest.mark.parametrize("star_px", [(340, 309), (400, 288), (322, 300)])
def test_a_star_beside_or_on_the_track_is_gone(star_px):
    def sent(**more):
        jpeg = streak((300, 300), (500, 300), **more)[0]
        return cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_GRAYSCALE).astype(float)

    assert (sent(stars_px=[star_px]) - sent()).max() > 150
    change = redrawn((300, 300), (500, 300), stars_px=[star_px]) - redrawn((300, 300), (500, 300))
    assert change.max() < 30


def test_a_picture_that_does_not_fit_its_points_is_withheld():
    jpeg, points = streak((300, 300), (500, 300))
    assert straightened(jpeg, points[:10], FRAME_PX) is None
    assert straightened(jpeg, points[:1], FRAME_PX) is None
    assert straightened(jpeg, Points.of(frame=[1, 2], x_px=[np.nan, 1e300]), FRAME_PX) is None
    assert straightened(b"no picture", points, FRAME_PX) is None
