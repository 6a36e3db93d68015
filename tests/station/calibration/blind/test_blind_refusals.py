from dataclasses import replace

import numpy as np
import pytest

from schemas.records import Stars
from station.calibration.blind.solve import StarList, solve_blind
from station.view import View


def test_too_few_stars(shot):
    camera = shot(count=8, lamps=5)
    assert "only 13 stars" in solve_blind([camera.stars()], camera.view)
    assert "cloudy" in solve_blind([], camera.view)
    assert "cloudy" in solve_blind([StarList(Stars.of(), camera.unix_s)], camera.view)


@pytest.mark.parametrize("kind", ["scattered", "grid", "row"])
def test_points_that_are_no_stars(shot, kind):
    rng, steps = np.random.default_rng(0), np.arange(60)
    x_px, y_px = {
        "scattered": rng.uniform(0, (1280, 720), (60, 2)).T,
        "grid": (100 + steps % 10 * 110, 60 + steps // 10 * 110),
        "row": (20 + steps * 20, 0 * steps + 360),
    }[kind]
    stars = Stars.of(x_px=x_px, y_px=y_px, intensity=rng.uniform(50, 900, 60))
    assert "no pattern" in solve_blind([StarList(stars, shot().unix_s)], shot().view)


def test_a_mirrored_picture(shot):
    seen = shot().stars()
    flipped = replace(seen, stars=replace(seen.stars, y_px=719 - seen.stars.y_px))
    assert "mirror" in solve_blind([flipped], shot().view)


def test_stars_at_one_edge_do_only_if_the_rest_is_masked(shot):
    camera = shot(count=500)
    seen = camera.stars(clear=lambda x_px, _: x_px < 200)
    reason = solve_blind([seen], camera.view)
    assert "only a part of the image" in reason
    assert "right" in reason
    masked = View(camera.view.camera, np.tile(np.arange(1280) < 200, (720, 1)))
    assert np.median(solve_blind([seen], masked).fit.residual_arcmin) < 1


def test_a_clock_that_puts_the_stars_under_the_ground(shot):
    seen = replace(shot().stars(), unix_s=shot().unix_s - 4 * 3600)
    assert "below the horizon" in solve_blind([seen], shot().view)


def test_a_longitude_of_the_wrong_sign(shot):
    assert "longitude" in solve_blind([shot().stars()], shot(longitude_deg=-70).view)


def test_a_clock_that_makes_it_day(shot):
    camera = shot(width_deg=40, azimuth_deg=0, altitude_deg=45)
    seen = replace(camera.stars(), unix_s=camera.unix_s + 12 * 3600)
    assert "it is day" in solve_blind([seen], camera.view)


def test_rows_that_are_unknown_repeated_or_outside_are_passed_over(shot):
    seen = shot().stars()
    rows = seen.stars.rows()
    rows[0, 0], rows[1, 2], rows[2, 1], rows[3, 2] = np.nan, -5, 9000, np.inf
    untidy = replace(seen, stars=Stars.from_rows(np.vstack([rows, rows])))
    assert shot().error_px(solve_blind([untidy, untidy], shot().view).fit.plate) < 1
