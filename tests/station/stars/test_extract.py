import numpy as np
import pytest

from schemas.records import Stars
from schemas.settings.stars import StarSettings
from station.stars.extract import find_stars
from tests import star_fields as fields

SIZE = (320, 240)
Y, X = np.mgrid[: SIZE[1], : SIZE[0]]


def grid(intensity=600.0, step_px=40, size=SIZE):
    x, y = np.mgrid[20 : size[0] - 10 : step_px, 20 : size[1] - 10 : step_px].reshape(2, -1)
    x_px, y_px = np.random.default_rng(0).uniform(-0.5, 0.5, (2, len(x))) + np.array([x, y])
    return Stars.of(x_px=x_px, y_px=y_px, intensity=np.full(len(x), intensity))


def light(stars, sigma_px=1.0):
    return fields.light_of(stars, sigma_px, SIZE)


def find(image, settings=None, **view):
    return find_stars(image, fields.view(*image.shape[::-1], **view), settings or StarSettings())


def assert_found(found, truth, within_px):
    """Each star once and nothing else. Returns them in the order of the truth."""
    apart_px = np.hypot(truth.x_px[:, None] - found.x_px, truth.y_px[:, None] - found.y_px)
    assert len(found) == len(truth)
    assert apart_px.min(axis=1).max() < within_px
    return found[apart_px.argmin(axis=1)]


@pytest.mark.parametrize("sigma_px", [0.6, 1.0, 1.5])
def test_position_brightness_and_width_are_recovered(sigma_px):
    truth = grid(450 * sigma_px)
    found = assert_found(find(fields.picture(light(truth, sigma_px))), truth, 0.08)
    assert np.median(found.intensity / truth.intensity) == pytest.approx(1, abs=0.03)
    assert np.median(found.fwhm_px) == pytest.approx(2.355 * np.hypot(sigma_px, 0.29), rel=0.04)
    assert np.median(found.background) == pytest.approx(30, abs=0.2)


@pytest.mark.parametrize("intensity", [6000, 40_000])
def test_a_saturated_star_keeps_its_place_and_its_true_height(intensity):
    truth = grid(intensity)
    found = assert_found(find(fields.picture(light(truth))), truth, 0.05)
    assert (found.saturated_px >= 5).all()
    assert np.median(found.amplitude) == pytest.approx(intensity / (2 * np.pi * 1.083), rel=0.15)


def test_gamma_is_undone():
    found = find(fields.picture(light(grid()), gamma=0.45), gamma=0.45)
    assert np.median(assert_found(found, grid(), 0.1).intensity) == pytest.approx(600, rel=0.03)


def test_a_flat_evens_out_the_field():
    response = 0.6 + 0.8 * X / SIZE[0]
    image = fields.picture((light(grid()) + 30) * response, sky=0)
    found = assert_found(find(image, flat=np.rint(150 * response).astype(np.uint8)), grid(), 0.1)
    assert found.intensity == pytest.approx(600, rel=0.1)


def test_masked_stars_are_left_out():
    truth = grid()
    assert_found(find(fields.picture(light(truth)), mask=X > 160), truth[truth.x_px > 160], 0.1)


def test_short_trails_are_stars_and_long_ones_are_not():
    def trailed(length_px):
        truth, steps = grid(900 / 15), np.linspace(-0.5, 0.5, 15) * length_px / 2**0.5
        moved = [
            Stars.of(x_px=truth.x_px + s, y_px=truth.y_px + s, intensity=truth.intensity)
            for s in steps
        ]
        return fields.picture(light(fields.joined(*moved)))

    assert_found(find(trailed(4)), grid(), 0.1)
    assert len(find(trailed(12))) == 0


def test_hot_pixels_do_not_count_nor_crowd_out_stars():
    truth = grid(150)
    image = fields.picture(light(truth))
    image[10::20, 10::20] = np.linspace(60, 255, 16)
    assert_found(find(image, StarSettings(most_stars=100)), truth, 0.3)


def test_wide_blobs_are_not_stars():
    assert len(find(fields.picture(light(grid(15_000), 3.5)))) == 0


@pytest.mark.parametrize(
    ("sky", "noise"),
    [
        pytest.param(30 + 150 * np.exp(-np.hypot(X - 100, Y - 80) / 120), 1, id="moonlit"),
        pytest.param(90 + 40 * np.tanh(2 * np.sin(X / 45 + Y / 70)), 1, id="cloudy"),
        pytest.param(200, 1, id="bright"),
        pytest.param(40, 5, id="noisy"),
        pytest.param(0, 0, id="black"),
    ],
)
def test_hard_skies_give_their_stars_and_no_others(sky, noise):
    assert_found(find(fields.picture(light(grid(450)), sky, noise)), grid(), 0.4)
    assert len(find(fields.picture(0 * X, sky, noise))) == 0


def test_of_thousands_of_stars_the_brightest_are_kept():
    truth = grid(700, step_px=20, size=(1280, 720))
    truth.intensity[::2] = 150
    found = find(fields.picture(fields.light_of(truth)))
    assert len(truth) > 2000
    assert len(found) == 1000
    assert found.intensity.min() > 600


@pytest.mark.parametrize("shape", [(1, 1), (5, 300), (67, 131)])
@pytest.mark.parametrize("value", [0, 255])
def test_blank_images_of_any_size_have_no_stars(shape, value):
    assert len(find(np.full(shape, value, np.uint8))) == 0


def test_a_wholly_masked_image_has_no_stars():
    assert len(find(fields.picture(light(grid())), mask=X < 0)) == 0


def test_an_image_of_the_wrong_size_is_refused():
    with pytest.raises(ValueError, match="320, 240"):
        find_stars(fields.picture(0 * X), fields.view(), StarSettings())


def test_a_halo_is_not_taken_for_sky():
    core, halo = light(grid(300)), light(grid(200), 2.0)
    found = assert_found(find(fields.picture(core + halo, noise=0.5)), grid(), 0.1)
    radius_px = 2.75 * np.median(found.fwhm_px) / 2.355
    inside = 300 + 200 * (1 - np.exp(-((radius_px / 2.0) ** 2) / 2))
    assert np.median(found.intensity) == pytest.approx(inside, rel=0.03)


def test_a_star_at_the_edge_has_its_full_light():
    truth = Stars.of(x_px=[4.2, 314.8], y_px=[4.1, 234.9], intensity=[600, 600])
    found = assert_found(find(fields.picture(light(truth))), truth, 0.1)
    assert found.intensity == pytest.approx(600, rel=0.06)
