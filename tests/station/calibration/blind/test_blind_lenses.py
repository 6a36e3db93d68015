import numpy as np
import pytest

from benchmarks.bench_blind import simulated_trial
from schemas.settings.calibration import CalibrationSettings
from sky.distortion import Distortion
from station.calibration.blind.solve import grow, solve_blind
from station.calibration.fitting.rough import rough_plate
from station.calibration.recalibrate import recalibrate
from station.view import View


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 80, 145, 170])
def test_the_papers_lenses_from_rendered_images(seed):
    trial = simulated_trial(seed)
    plate = solve_blind([trial.stars], trial.view).fit.plate
    assert trial.errors_px(plate).max() < 1
    stars, unix_s = trial.stars.stars, trial.stars.unix_s
    assert not recalibrate(plate, stars, unix_s, trial.view, CalibrationSettings(), False).failure


@pytest.mark.parametrize(
    ("projection", "width_deg", "size", "limit_px"),
    [
        ("rectilinear", 13, (1280, 720), 1),
        ("rectilinear", 55, (3000, 4000), 1),
        ("rectilinear", 100, (6000, 4000), 1.5),
        ("rectilinear", 120, (1280, 720), 6),
        ("stereographic", 120, (1920, 1080), 1),
        ("equisolid", 120, (640, 480), 1),
    ],
)
def test_textbook_lenses_in_the_south(shot, projection, width_deg, size, limit_px):
    camera = shot(projection, width_deg, size, latitude_deg=-33, roll_deg=200)
    assert camera.error_px(solve_blind([camera.stars()], camera.view).fit.plate) < limit_px


def test_analogue_video_whose_pixels_are_not_square(shot):
    camera = shot(width_deg=64, size=(720, 576), aspect=0.92)
    plate = solve_blind([camera.stars()], camera.view).fit.plate
    assert not plate.distortion.equal_aspect
    assert camera.error_px(plate) < 1


@pytest.mark.parametrize(("projection", "hinted"), [("equidistant", True), ("equisolid", False)])
def test_an_all_sky_circle_with_dark_corners(shot, projection, hinted):
    camera = shot(projection, 190, (1280, 960), span_px=940, altitude_deg=86, lamps=40)
    hint = rough_plate(camera.view.camera.site, camera.size, camera.unix_s, 0, 78, 90, 210)
    solution = solve_blind([camera.stars()], camera.view, hint=hint if hinted else None)
    assert camera.error_px(solution.fit.plate) < 1


def test_a_wrong_hint_does_no_harm(shot):
    camera = shot()
    hint = rough_plate(camera.view.camera.site, camera.size, camera.unix_s, 280, 20, 0, 30)
    assert camera.error_px(solve_blind([camera.stars()], camera.view, hint=hint).fit.plate) < 1


@pytest.mark.parametrize("model", ["radial5-odd", "poly3+radial"])
def test_the_model_is_the_one_asked_for(shot, model):
    camera = shot(width_deg=50)
    plate = solve_blind([camera.stars()], camera.view, Distortion(model)).fit.plate
    assert plate.distortion.model == model
    assert camera.error_px(plate) < 1.5


def test_with_a_flat_no_vignetting_is_fitted():
    trial = simulated_trial(0)
    flat = View(trial.view.camera, flat=np.full((720, 1280), 200, np.uint8))
    bare, flattened = (solve_blind([trial.stars], view).fit.plate for view in (trial.view, flat))
    assert flattened.photometry.vignetting_rad_px == 0
    assert bare.photometry.vignetting_rad_px == pytest.approx(0.0008, rel=0.2)


def test_a_plate_grows_from_its_centre_with_no_search(shot, monkeypatch):
    monkeypatch.setattr("station.calibration.blind.solve.find_seeds", lambda *_: ())
    camera = shot(roll_deg=0)
    start = rough_plate(camera.view.camera.site, camera.size, camera.unix_s, 99.4, 49.7, 0, 87)
    assert camera.error_px(start) > 15
    assert camera.error_px(grow(start, [camera.stars()], camera.view).fit.plate) < 1
