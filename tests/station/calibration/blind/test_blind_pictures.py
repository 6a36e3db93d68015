from dataclasses import replace

import numpy as np
import pytest

from benchmarks.bench_blind import real_trial, view_at
from benchmarks.bench_calibration import CLEAR_STARS, real_cases
from schemas.formats.ff import read_ff
from schemas.records import Stars
from schemas.settings.calibration import CalibrationSettings
from schemas.settings.stars import StarSettings
from sky.geodesy import Site
from station.calibration.blind.solve import StarList, solve_blind
from station.calibration.recalibrate import pointing_change_deg, recalibrate
from station.stars.extract import find_stars


def test_gaps_in_the_clouds_add_up_and_overcast_pictures_are_left_out(shot):
    first = shot(count=400)
    second = first.later(900, azimuth_deg=100.1)
    lists = [
        first.stars(clear=lambda x_px, _: x_px < 200),
        second.stars(clear=lambda x_px, _: x_px > 1080),
        StarList(Stars.of(), first.unix_s + 1800),
    ]
    assert all(isinstance(solve_blind([each], first.view), str) for each in lists)
    solution = solve_blind(lists, first.view)
    assert solution.pairs.times_s.tolist() == [first.unix_s, second.unix_s]
    assert second.error_px(solution.fit.plate) < 1


@pytest.mark.parametrize(
    "change", [{"azimuth_deg": 130}, {"altitude_deg": 51}, {"roll_deg": 22}, {"width_deg": 88.5}]
)
def test_of_a_camera_that_was_moved_the_latest_plate_is_given(shot, change):
    before = shot(count=400)
    after = before.later(3600, count=200, **change)
    lists = [before.stars(), after.stars(), before.later(600).stars()]
    assert after.error_px(solve_blind(lists, before.view).fit.plate) < 1


def test_the_old_plate_is_not_given_while_the_new_one_is_unsure(shot):
    before = shot(count=400)
    after = before.later(3600, azimuth_deg=130).stars(clear=lambda x_px, _: x_px < 200)
    assert "only a part" in solve_blind([before.stars(), after], before.view)


def test_a_swarm_of_hot_pixels_is_known_by_standing_still(shot):
    first = shot(count=100, lamps=300)
    second = first.later(1200)
    assert second.error_px(solve_blind([first.stars(), second.stars()], first.view).fit.plate) < 2


def test_real_files_agree_with_rms_alone_and_by_the_night(data):
    nights = {}
    for case in real_cases(data / "ff"):
        nights.setdefault(case.view, []).append(real_trial(case))
    assert len(nights) == 3
    for trials in nights.values():
        clear = [[trial] for trial in trials if len(trial.stars.stars) >= CLEAR_STARS]
        for group in (trials, *clear):
            plate = solve_blind([trial.stars for trial in group], group[0].view).fit.plate
            errors_px = max(group, key=lambda trial: trial.stars.unix_s).errors_px(plate)
            assert np.median(errors_px) < 0.4
            assert errors_px.max() < 2.5


def test_a_real_camera_with_no_plate_gets_one_for_all_its_files(data):
    view = view_at(Site(51.8831, -1.30616, 80))
    lists = [
        StarList(find_stars(ff.ave_pixel, view, StarSettings()), ff.name.start_s + 5.1)
        for ff in map(read_ff, sorted((data / "no-plate" / "UK001L").glob("FF_*.fits")))
    ]
    plate = solve_blind(lists, view).fit.plate
    assert len(lists) == 3
    for seen in lists:
        fit = recalibrate(plate, seen.stars, seen.unix_s, view, CalibrationSettings(), False)
        assert len(fit.stars) > 180
        assert pointing_change_deg(plate, fit.plate, seen.unix_s) < 0.1
    late = [replace(seen, unix_s=seen.unix_s + 8 * 3600) for seen in lists]
    assert "check the clock" in solve_blind(late, view)
