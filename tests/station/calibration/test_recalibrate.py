from dataclasses import replace

import numpy as np
import pytest

from schemas.records import Stars
from schemas.settings.calibration import CalibrationSettings
from schemas.settings.stars import StarSettings
from sky.distortion import Distortion
from sky.geodesy import Site
from sky.plate import Photometry
from station.calibration.recalibrate import pointing_change_deg, recalibrate
from station.stars.extract import find_stars
from tests import star_fields as fields
from tests.samples import START_S

TRUE = fields.camera()
DRIFTED = fields.knocked(TRUE, 0.3, 0.1, 1.001)
STARS = fields.seen_stars(TRUE, 400)


def refit(plate, stars, settings=None, **options):
    view = fields.view(*plate.size)
    return recalibrate(plate, stars, START_S, view, settings or CalibrationSettings(), **options)


def assert_right(calibration, truth=TRUE, within_px=0.15):
    assert calibration.failure is None
    assert pointing_change_deg(calibration.plate, truth, START_S) * truth.scale_px_deg < within_px


def assert_refused(plate, stars, reason, settings=None, **options):
    calibration = refit(plate, stars, settings, **options)
    assert reason in calibration.failure
    assert calibration.plate is plate
    assert len(calibration.stars) == 0


def test_from_pixels_to_pointing_and_zero_point():
    image = fields.picture(fields.light_of(fields.true_stars(TRUE)[0]))
    stars = find_stars(image, fields.view(), StarSettings())
    start = replace(DRIFTED, photometry=replace(TRUE.photometry, zero_point_mag=8))
    calibration = refit(start, stars, recover=False)
    assert_right(calibration, within_px=0.05)
    assert calibration.plate.photometry.zero_point_mag == pytest.approx(10.5, abs=0.04)
    assert 190 <= len(calibration.stars) <= 200


def test_residuals_are_measured_minus_predicted():
    stars = fields.seen_stars(TRUE, 100, error_px=0.01)
    stars.x_px[7] += 1.0
    matched = refit(DRIFTED, stars).stars
    (moved,) = np.flatnonzero(matched.x_px == stars.x_px[7])
    assert matched.residual_x_px[moved] == pytest.approx(1.0, abs=0.06)
    assert matched.residual_y_px[moved] == pytest.approx(0.0, abs=0.06)


@pytest.mark.parametrize(
    "truth",
    [
        pytest.param(fields.camera(0, 45), id="at the pole"),
        pytest.param(fields.camera(200, 89.9), id="at the zenith"),
        pytest.param(fields.camera(90, 12), id="down to the horizon"),
        pytest.param(fields.camera(180, 40, site=Site(-44, -176.5, 10)), id="southern"),
        pytest.param(fields.camera(width_deg=13), id="narrow"),
        pytest.param(fields.camera(width_deg=120), id="wide"),
        pytest.param(fields.camera(size=(640, 360)), id="small"),
        pytest.param(replace(TRUE, refraction=False), id="no refraction"),
        pytest.param(replace(TRUE, pointing=replace(TRUE.pointing, era="A")), id="era A"),
    ],
)
def test_a_drift_of_pixels_is_removed_for_any_camera(truth):
    start = fields.knocked(truth, 6 / truth.scale_px_deg, 0.1, 1.001)
    assert_right(refit(start, fields.seen_stars(truth), recover=False), truth)


def test_a_poor_reverse_distortion_does_not_spoil_the_fit():
    x, y = (0, 0, 0, 0, 0, 0, 1e-7, 0, 1e-7), (0, 0, 0, 0, 0, 0, 0, 1e-7, 0, 1e-7)
    lens = Distortion("poly3+radial", x, y, *(tuple(0.8 * np.array(each)) for each in (x, y)))
    truth = replace(TRUE, distortion=lens)
    calibration = refit(fields.knocked(truth, 0.3), fields.seen_stars(truth))
    assert_right(calibration, truth)
    assert calibration.residual_px < 0.17


def test_tolerances_grow_with_the_image():
    large = fields.camera(size=(3840, 2160))
    assert_right(refit(large, fields.seen_stars(large, 30, error_px=0.5)), large, 1.0)
    assert_refused(TRUE, fields.seen_stars(TRUE, 30, error_px=0.6), "match the catalogue")


@pytest.mark.parametrize(
    ("shift_deg", "turn_deg", "zoom"),
    [(2, 0, 1), (0, 5, 1), (1, 90, 1), (2, 180, 1), (20, 247, 1), (0, 0, 1.1), (3, 33, 0.8)],
)
def test_a_knocked_or_turned_camera_is_found_again(shift_deg, turn_deg, zoom):
    start = fields.knocked(TRUE, shift_deg, turn_deg, zoom)
    stars = fields.joined(STARS, fields.junk(15))
    assert_right(refit(start, stars))
    assert refit(start, stars, recover=False).failure


def test_a_knock_is_measured():
    assert pointing_change_deg(TRUE, fields.knocked(TRUE, 2), START_S) == pytest.approx(2, abs=0.02)
    assert 0.7 < pointing_change_deg(TRUE, fields.knocked(TRUE, turn_deg=1), START_S) < 0.85


@pytest.mark.parametrize("recent", [False, True])
def test_five_of_forty_stars_are_no_fit(recent):
    stars = fields.joined(STARS[:5], fields.junk(35))
    assert_refused(TRUE, stars, "only 5 of 40 stars match", recent=recent)


def test_chance_is_refused_however_lenient_the_settings():
    lenient = CalibrationSettings(5, 1.0, 5, matched_share=0, corner_error_px=100)
    stars = fields.joined(STARS[:5], fields.junk(35))
    assert_refused(TRUE, stars, "by chance", lenient)
    for seed in range(5):
        assert refit(TRUE, fields.junk(3000, seed), lenient, recent=True).failure


def test_a_few_true_stars_among_many_false_ones_are_no_fit():
    stars = fields.joined(STARS[100:125], fields.junk(100))
    assert_refused(TRUE, stars, "explains only", recover=False)


def test_lamps_and_leaves_do_not_spoil_a_clear_sky():
    assert_right(refit(DRIFTED, fields.joined(STARS[:60], fields.junk(100))), within_px=0.2)


def test_a_plate_that_fits_only_the_middle_is_refused():
    lens = replace(TRUE.distortion, x_forward=(0.02, -0.03, 0.004, 0.3, 0.07, -0.001, 0.05))
    assert_refused(replace(TRUE, distortion=lens), STARS, "fit the lens again", recover=False)


def test_scattered_stars_fail_the_papers_median():
    stars, angles = fields.seen_stars(TRUE, error_px=0), np.arange(200) * 2.4
    stars = replace(
        stars, x_px=stars.x_px + 0.4 * np.cos(angles), y_px=stars.y_px + 0.4 * np.sin(angles)
    )
    assert_refused(TRUE, stars, "median residual", recover=False)


def test_a_gap_in_the_clouds_will_do_unless_it_is_tiny():
    stars = fields.seen_stars(TRUE, 1200, error_px=0.15)
    from_gap_px = np.hypot(stars.x_px - 200, stars.y_px - 200)
    assert_right(refit(DRIFTED, stars[from_gap_px < 200]), within_px=0.6)
    assert_refused(TRUE, stars[np.argsort(from_gap_px)[:9]], "too close together", recent=True)


def test_a_recent_plate_is_refitted_on_few_stars_and_keeps_its_scale():
    start = fields.knocked(TRUE, 0.1)
    assert_refused(start, STARS[:10], "only 10 stars are seen")
    calibration = refit(start, STARS[:10], recent=True)
    assert_right(calibration, within_px=0.3)
    assert calibration.plate.scale_px_deg == start.scale_px_deg
    assert refit(fields.knocked(TRUE, 2), STARS[:10], recent=True).failure


def test_the_zero_point_allows_for_vignetting_and_air_and_drops_outliers():
    truth = replace(fields.camera(90, 25), photometry=Photometry(11.2, 0, 0.0012, 1.0))
    stars = fields.seen_stars(truth)
    stars.intensity[::8] /= 3
    start = replace(truth, photometry=Photometry(9.0, 0, 0.0012, 1.0))
    photometry = refit(start, stars).plate.photometry
    assert photometry.zero_point_mag == pytest.approx(11.2, abs=0.05)
    assert photometry.scatter_mag == pytest.approx(0.15, abs=0.04)


def test_stars_without_a_place_or_light_are_ignored():
    spoilt = Stars.of(x_px=[np.nan, 5, 9], y_px=[3, 5, 9], intensity=[900, 0, -40])
    assert_right(refit(DRIFTED, fields.joined(spoilt, STARS[:50])), within_px=0.2)


def test_hopeless_inputs_give_a_reason():
    assert_refused(TRUE, Stars.of(), "only 0 stars", recent=True)
    assert_refused(TRUE, STARS[np.zeros(30, int)], "match the catalogue")
    assert_refused(fields.camera(0, -80), STARS, "match the catalogue")
    other = recalibrate(TRUE, STARS, START_S, fields.view(640, 360), CalibrationSettings())
    assert "another size" in other.failure
