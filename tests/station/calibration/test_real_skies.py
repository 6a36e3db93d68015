from dataclasses import replace

import numpy as np
import pytest

from benchmarks.bench_calibration import CLEAR_STARS, real_cases
from schemas.formats.calstars import read_calstars
from schemas.formats.ff import read_ff
from schemas.formats.platepar import read_platepar
from schemas.settings.calibration import CalibrationSettings
from schemas.settings.stars import StarSettings
from station.calibration.limit import limiting_mag
from station.calibration.recalibrate import pointing_change_deg, recalibrate
from station.stars.extract import find_stars
from tests import star_fields as fields


@pytest.fixture(scope="module")
def fits(data):
    cases = [(case, case.stars()) for case in real_cases(data / "ff")]
    return [(case, stars, case.calibrate(stars)) for case, stars in cases]


def assert_like_rms(ours, theirs):
    apart_px = np.hypot(theirs.x_px[:, None] - ours.x_px, theirs.y_px[:, None] - ours.y_px)
    assert np.mean(apart_px.min(axis=1) < 0.5) > 0.9
    assert np.median(apart_px.min(axis=1)) < 0.05
    assert 0.95 < np.median(ours.intensity[apart_px.argmin(axis=1)] / theirs.intensity) < 1.1


def test_we_find_the_stars_of_rms_on_its_scale(fits):
    for case, stars, _ in fits:
        if case.their_plate.recalibrated:
            assert_like_rms(stars, case.their_plate.stars)


def test_every_file_is_calibrated_from_a_plate_in_the_wrong_era(fits):
    assert [fit.failure for *_, fit in fits] == [None] * 11
    clear = [fit.residual_px for _, stars, fit in fits if len(stars) >= CLEAR_STARS]
    assert len(clear) == 8
    assert max(clear) <= 0.25


def test_meteors_agree_with_rms_wherever_it_had_a_fit(fits):
    pairs = [case.differences(fit.plate) for case, _, fit in fits if case.their_plate.recalibrated]
    assert len(pairs) == 10
    assert (np.max(pairs, axis=0) < [1.5, 0.2]).all()


def test_cloud_shows_in_the_limiting_magnitude(fits):
    for case, stars, fit in fits:
        low, high = (4.8, 5.8) if len(stars) >= CLEAR_STARS else (3.3, 4.6)
        assert low < limiting_mag(stars, fit, case.unix_s, case.view) < high


def test_a_real_camera_is_found_after_a_knock_and_a_turn_even_in_cloud(fits):
    for number, (case, stars, fit) in enumerate(fits):
        start = fields.knocked(case.start, 2 + number, 33 * number, 1.03, 70 * number)
        found = replace(case, start=start).calibrate(stars)
        assert found.failure is None
        assert 60 * pointing_change_deg(found.plate, fit.plate, case.unix_s) < 0.5


def test_a_mirrored_sky_is_never_accepted(fits):
    for case, stars, _ in fits:
        assert case.calibrate(replace(stars, x_px=1280 - stars.x_px), recent=True).failure


def test_twelve_real_stars_confirm_a_recent_plate(fits):
    changes_arcmin = []
    for case, stars, fit in fits:
        start = fields.knocked(fit.plate, 0.1)
        few = replace(case, start=start).calibrate(stars[10:22], recent=True)
        if not few.failure:
            changes_arcmin.append(60 * pointing_change_deg(few.plate, fit.plate, case.unix_s))
    assert len(changes_arcmin) >= 9
    assert max(changes_arcmin) < 3


def test_an_overfitted_plate_is_never_accepted(data):
    """This one has 24 coefficients from 15 stars, and misses other stars by pixels."""
    folder, view = data / "old-station", fields.view(gamma=0.45)
    plate = read_platepar(folder / "platepar_cmn2010.cal").plate
    lists = read_calstars(next(folder.glob("CALSTARS*"))).stars
    ff = read_ff(next(folder.glob("FF_*")))
    ours = find_stars(ff.ave_pixel, view, StarSettings())
    assert_like_rms(ours, lists[ff.name])
    for name, stars in [(ff.name, ours), *list(lists.items())[::10]]:
        fit = recalibrate(plate, stars, name.start_s + 5, view, CalibrationSettings(), recent=True)
        assert fit.failure
