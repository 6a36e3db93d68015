from dataclasses import replace

import numpy as np
import pytest

from benchmarks import bench_plates
from schemas.formats.platepar import Platepar, read_platepar
from schemas.formats.platepar_writing import write_platepar
from sky.distortion import MODELS, Distortion
from sky.plate import field_radius_deg, pixel_to_sky, plate_axes, sky_to_pixel
from sky.vectors import angles_deg, separation_deg, stack
from station.calibration.fitting.blends import with_blends_and_colours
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


def pairs_through(angle_rad, radius_px):
    """Stars overhead, through a decentred lens whose angle at 640 px times `r` is angle_rad(r)."""
    x_px, y_px = np.random.default_rng(0).uniform(0, TRUE.size, (400, 2)).T
    u, w = x_px - 655, y_px - 350
    r, turn = np.hypot(u, w), np.arctan2(w, u)
    angle = angle_rad(np.minimum(r, radius_px) / 640)
    seen = stack(np.sin(angle) * np.cos(turn), np.sin(angle) * np.sin(turn), np.cos(angle))
    overhead = rough_plate(TRUE.site, TRUE.size, START_S, 0, 90, 0, 90)
    ra_deg, dec_deg = angles_deg(seen @ plate_axes(overhead, START_S))
    places = {"x_px": x_px, "y_px": y_px, "ra_deg": ra_deg, "dec_deg": dec_deg}
    return StarPairs.of(unix_s=np.full(400, START_S), **places)[r < radius_px]


@pytest.mark.parametrize(
    ("angle_rad", "radius_px", "model", "within_px"),
    [
        pytest.param(lambda r: 2 * np.arcsin(1.3 * r), 345, "radial5-odd", 0.1, id="equisolid"),
        pytest.param(lambda r: 2 * np.arctan(1.83 * r), 345, "radial7-odd", 0.15, id="stereo"),
        pytest.param(lambda r: np.arctan(1.43 * r), 800, "radial9-odd", 0.2, id="110 degrees"),
        pytest.param(lambda r: np.arctan(1.73 * r), 800, "radial5-all", 0.5, id="120 degrees"),
    ],
)
def test_all_sky_and_rectilinear_lenses(angle_rad, radius_px, model, within_px):
    pairs = pairs_through(angle_rad, radius_px)
    fit = fit_plate(WRONG, pairs, Distortion(model), refraction=False)
    assert fit.used.all()
    assert fit.residual_arcmin.mean() / 60 * fit.plate.scale_px_deg < within_px
    assert np.hypot(fit.residual_x_px, fit.residual_y_px).mean() < within_px
    farthest_deg = separation_deg(pairs.directions, plate_axes(fit.plate, START_S)[2]).max()
    assert field_radius_deg(fit.plate) > farthest_deg


def test_a_fixed_centre_stays_fixed():
    lens = fit_plate(WRONG, pairs_of(TRUE), Distortion(fixed_centre=True)).plate.distortion
    assert (lens.fixed_centre, len(lens.x_forward)) == (True, 5)


@pytest.mark.parametrize("model", MODELS)
def test_a_fitted_plate_survives_a_platepar(model, tmp_path):
    pairs = pairs_of(TRUE)
    plate = fit_plate(WRONG, pairs, Distortion(model, equal_aspect=False)).plate
    write_platepar(tmp_path / "plate.cal", Platepar("XX0001", plate))
    read = read_platepar(tmp_path / "plate.cal").plate
    assert error_arcmin(read, plate) < 1e-6
    assert read.photometry == plate.photometry
    there, here = (sky_to_pixel(each, pairs.directions, START_S) for each in (read, plate))
    assert np.allclose(there, here)


def test_colour_moves_and_dims_stars_but_not_the_plate():
    pairs, redness = pairs_of(TRUE, 200, 0.01), np.linspace(-1, 2, 200)[np.arange(200) * 77 % 200]
    coloured = replace(
        pairs,
        x_px=pairs.x_px + 0.0006 * redness * (pairs.x_px - 640),
        y_px=pairs.y_px + 0.0006 * redness * (pairs.y_px - 360),
        intensity=pairs.intensity * 10 ** (0.4 * 0.15 * redness),
        colour_mag=np.where(abs(redness) < 0.05, np.nan, 1.1 + redness),
    )
    fit = fit_plate(WRONG, coloured, Distortion())
    assert (fit.zoom_per_mag, fit.dimming_per_mag) == pytest.approx((0.0006, -0.15), rel=0.1)
    assert max(error_arcmin(fit.plate), fit.residual_arcmin.mean()) < 0.2


def test_clear_stars_count_for_more():
    pairs, snr = pairs_of(TRUE, 200, 0), np.tile([200.0, 5.0], 100)
    pairs.x_px[snr < 10] += 0.4
    weighted, even = (fit_plate(WRONG, p, Distortion()) for p in (replace(pairs, snr=snr), pairs))
    assert error_arcmin(weighted.plate) < error_arcmin(even.plate) / 3


def test_thick_air_is_told_from_vignetting():
    light = replace(TRUE.photometry, vignetting_rad_px=0.0009, extinction_scale=1.4)
    pairs = pairs_of(replace(fields.camera(altitude_deg=35), photometry=light), 200)
    fitted = fit_plate(WRONG, pairs, Distortion()).plate.photometry
    assert fitted.extinction_scale == pytest.approx(1.4, abs=0.1)
    assert fitted.vignetting_rad_px == pytest.approx(0.0009, rel=0.05)


def test_a_double_star_becomes_its_light_centre_and_a_planet_stays():
    """Epsilon 1 and 2 Lyrae are 3.5 arcmin apart, and of magnitudes 4.7 and 4.6 in V."""
    places = {"ra_deg": [281.0848, 100.0], "dec_deg": [39.6701, 23.0]}
    pairs = StarPairs.of(unix_s=[START_S] * 2, mag=[5.5, -2.0], **places)
    blended = with_blends_and_colours(pairs, 15.6)
    assert blended.mag[0] == pytest.approx(3.9, abs=0.2)
    assert 1.5 < 60 * (pairs.dec_deg[0] - blended.dec_deg[0]) < 2.1
    assert 0.1 < blended.colour_mag[0] < 0.4
    assert blended[1:] == pairs[1:]


@pytest.fixture(scope="module")
def skies(data):
    return list(bench_plates.clear_skies(data / "ff"))


def test_real_stars_left_out_of_the_fit(skies):
    assert len(skies) == 8
    # Each takes ten fits, so one file stands for each night. The benchmark has all.
    for sky in skies[0], skies[4], skies[7]:
        misses = bench_plates.left_out(sky, Distortion())
        assert misses.arcmin[: bench_plates.JUDGED_STARS].mean() < 0.8
    for sky in skies:
        fitted = fit_plate(sky.plate, sky.pairs, Distortion()).plate.photometry
        assert fitted.scatter_mag < 0.2
        rms_rad_px = sky.plate.photometry.vignetting_rad_px
        assert fitted.vignetting_rad_px == pytest.approx(rms_rad_px, rel=0.12)


def test_a_polynomial_fits_a_real_lens_that_is_off_centre(skies):
    fits = [fit_plate(sky.plate, sky.pairs, Distortion("poly3+radial5")) for sky in skies]
    assert np.mean([fit.residual_arcmin[:100] for fit in fits]) < 0.85
