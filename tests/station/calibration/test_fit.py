from dataclasses import replace

import numpy as np
import pytest

from sky.distortion import MODELS, Distortion
from sky.plate import pixel_to_sky, sky_to_pixel
from sky.vectors import angles_deg
from station.calibration.fitting.fit import fit_plate
from station.calibration.fitting.pairs import StarPairs
from station.calibration.fitting.rough import rough_plate
from station.calibration.recalibrate import pointing_change_deg
from tests import star_fields as fields
from tests.samples import START_S

TRUE = fields.camera()
# Pointed the other way, upside down, and with twice the focal length.
WRONG = rough_plate(TRUE.site, TRUE.size, START_S, 220, 20, 170, 40)


def pairs_of(plate, count=100, error_px=0.1, unix_s=START_S):
    stars, mag = fields.true_stars(plate, unix_s)
    stars, mag, random = stars[:count], mag[:count], np.random.default_rng(count)
    ra_deg, dec_deg = angles_deg(pixel_to_sky(plate, stars.x_px, stars.y_px, unix_s))
    x_px, y_px = random.normal([stars.x_px, stars.y_px], error_px)
    intensity = stars.intensity * 10 ** random.normal(0, 0.02, count)
    times_s, unsaturated = np.full(count, unix_s), np.zeros(count)
    seen = {"x_px": x_px, "y_px": y_px, "intensity": intensity, "saturated_px": unsaturated}
    return StarPairs.of(unix_s=times_s, ra_deg=ra_deg, dec_deg=dec_deg, mag=mag, **seen)


def error_arcmin(plate, true=TRUE, unix_s=START_S):
    return 60 * pointing_change_deg(plate, true, unix_s)


@pytest.mark.parametrize("model", MODELS)
def test_each_model_fits_forward_and_back_from_a_wrong_start(model):
    fit = fit_plate(WRONG, pairs_of(TRUE, 300), Distortion(model))
    crude = "3" in model
    assert (fit.plate.distortion.model, fit.pointing_only) == (model, False)
    assert np.median(fit.residual_arcmin) < (2 if crude else 0.6)
    assert np.median(np.hypot(fit.residual_x_px, fit.residual_y_px)) < (1.2 if crude else 0.25)


def test_aspect_and_asymmetry_are_recovered():
    lens = Distortion(
        "radial5-odd", (0.02, -0.03, 0.066, 0.02, 0.8, 0.07, 0.01), equal_aspect=False
    )
    true = replace(TRUE, distortion=lens)
    true = replace(true, distortion=replace(lens, x_reverse=lens.x_forward))
    fit = fit_plate(WRONG, pairs_of(true, 200, 0.01), lens)
    assert fit.plate.distortion.x_forward == pytest.approx(lens.x_forward, abs=0.003)
    assert error_arcmin(fit.plate, true) < 0.3


def test_wrong_pairs_are_marked_and_do_no_harm():
    pairs = pairs_of(TRUE)
    pairs.x_px[:8] += np.geomspace(3, 300, 8)
    fit = fit_plate(WRONG, pairs, Distortion())
    assert np.flatnonzero(~fit.used).tolist() == list(range(8))
    assert np.mean(fit.residual_arcmin[8:]) < 0.55


@pytest.mark.parametrize("count", [2, 10])
def test_few_stars_fit_the_pointing_and_keep_the_lens(count):
    fit = fit_plate(fields.knocked(TRUE, 20, 50, 1.01), pairs_of(TRUE, count, 0), Distortion())
    assert (fit.pointing_only, fit.plate.distortion) == (True, TRUE.distortion)
    assert error_arcmin(fit.plate) < 0.05


def test_pictures_share_a_lens_but_not_a_pointing_or_a_zero_point():
    hazy = replace(TRUE.photometry, zero_point_mag=TRUE.photometry.zero_point_mag - 0.7)
    drifted, later_s = replace(fields.knocked(TRUE, 0.2), photometry=hazy), START_S + 7200
    both = pairs_of(TRUE).rows(), pairs_of(drifted, 150, unix_s=later_s).rows()
    fit = fit_plate(WRONG, StarPairs.from_rows(np.vstack(both)), Distortion())
    assert fit.used.all()
    assert pointing_change_deg(*fit.plates, START_S) == pytest.approx(0.2, abs=0.005)
    assert fit.plate.photometry.zero_point_mag == pytest.approx(hazy.zero_point_mag, abs=0.03)


def test_vignetting_is_fitted_without_the_outliers():
    true = replace(TRUE, photometry=replace(TRUE.photometry, vignetting_rad_px=0.0009))
    pairs = pairs_of(true, 200)
    pairs.intensity[:5] *= 3
    fit = fit_plate(WRONG, pairs, Distortion())
    assert not fit.used_for_light[:5].any()
    assert fit.plate.photometry.vignetting_rad_px == pytest.approx(0.0009, rel=0.05)
    assert fit.plate.photometry.scatter_mag == pytest.approx(0.05, abs=0.015)
    flat = fit_plate(WRONG, pairs, Distortion(), fit_vignetting=False)
    assert flat.plate.photometry.vignetting_rad_px == 0


def test_refraction_matters_near_the_horizon():
    pairs = pairs_of(fields.camera(altitude_deg=15), 300, 0)
    modelled, ignored = (fit_plate(WRONG, pairs, Distortion(), refraction=r) for r in (True, False))
    assert not ignored.plate.refraction
    assert modelled.residual_arcmin.max() < 0.05 < 1 < ignored.residual_arcmin.max()


@pytest.mark.parametrize(
    ("rows", "cause"), [([0], "it takes two pairs"), ([0, 0, 0], "all of one star")]
)
def test_pairs_that_fix_nothing_are_refused(rows, cause):
    with pytest.raises(ValueError, match=cause):
        fit_plate(WRONG, pairs_of(TRUE)[np.array(rows)], Distortion())


def test_a_rough_plate_is_level_and_rolls_clockwise():
    level, rolled = (rough_plate(TRUE.site, TRUE.size, START_S, 40, 50, r, 82) for r in (0, 90))
    assert error_arcmin(level, replace(TRUE, distortion=Distortion())) < 0.1
    above = pixel_to_sky(level, 640.5, 260.5, START_S)
    assert sky_to_pixel(rolled, above, START_S) == pytest.approx((540, 360), abs=1)
