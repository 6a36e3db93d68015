import shutil
from dataclasses import replace

import numpy as np
import pytest

import meteornet
from archive.images import add_image, image_path
from archive.store import Archive
from schemas.errors import MeteornetError
from schemas.formats.ecsv import read_ecsv_file
from schemas.formats.ff import read_ff
from schemas.formats.fr import Cutout, write_fr
from schemas.records import Calibration, Detection, Stars
from station.processing.context import load_context
from station.reduction.light import centroid, light_of
from station.reduction.measuring import measure
from station.reduction.picks import Pick, picks_from
from station.reduction.plates import choose_plate
from station.reduction.reel import Reel
from station.reduction.store import Key, save
from station.view import View
from tests.reductions import FIRST, SECOND, centroids, crossed_station, manual, rough_pick
from tests.stations import CAMERA, START_S, give_plate

NIGHT, REAL_BLOCK = "ff/UK0006_20220914_185543_087124", "UK0006_20220914_194911_205"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return crossed_station(tmp_path_factory.mktemp("crossed"))


@pytest.fixture
def archive(original, tmp_path):
    with Archive(shutil.copytree(original, tmp_path / "station")) as opened:
        yield opened


def reel_with_patch(archive, tmp_path, flat=None, **camera):
    """Frame 40 has a raw cut-out, with pixels of level 200 in columns 99-101 and rows 50-51."""
    ff = read_ff(image_path(archive, FIRST))
    pixels = ff.ave_pixel[34:66, 84:116].copy()
    pixels[16:18, 15:18] = 200
    add_image(archive, FIRST, "FR", write_fr(tmp_path, ff.name, [[Cutout(40, 100, 50, pixels)]]))
    view = View(replace(archive.settings.camera, **camera), flat=flat)
    return Reel(archive, view, archive.block(FIRST)), ff.ave_pixel[50:52, 99:102] / 255


def test_a_raw_cutout_is_measured_with_gamma_and_flat(archive, tmp_path):
    flat = np.full((360, 640), 200, np.uint8)
    flat[:100, :200] = 100
    reel, mean = reel_with_patch(archive, tmp_path, flat, gamma=0.5)
    pick = centroid(Pick(FIRST, 40, 102, 48, 6), reel)
    assert (pick.x_px, pick.y_px) == pytest.approx((100, 50.5), abs=0.05)
    each = 4 * 255 * ((200 / 255) ** 2 - mean**2)
    assert light_of(pick, reel).intensity == pytest.approx(each.sum(), rel=1e-4)
    painted = light_of(replace(pick, painted=((50, 99, 100),)), reel)
    assert painted.intensity == pytest.approx(each[0, :2].sum(), rel=1e-4)
    with pytest.raises(MeteornetError, match="nothing shines"):
        centroid(Pick(FIRST, 40, 90, 40, 3), reel)


def test_the_fields_of_interlaced_video_are_picked_apart(archive, tmp_path):
    reel, mean = reel_with_patch(archive, tmp_path, shutter="odd-first")
    early, late = (centroid(Pick(FIRST, frame, 100, 50, 6), reel) for frame in (40, 40.5))
    assert (early.y_px, late.y_px) == (51, 50)
    assert light_of(late, reel).intensity == pytest.approx(2 * (200 - 255 * mean[0]).sum())


def test_copied_picks_keep_the_times_and_light_of_the_automatic_points(archive):
    block = archive.block(FIRST)
    automatic = block.detections[0]
    picks = picks_from(automatic, Reel(archive, load_context(archive).view, block))
    points = measure(archive, FIRST, picks).fragments[0].points
    assert points.frame == pytest.approx(automatic.points.frame, abs=0.002)
    assert np.median(points.mag - automatic.points.mag) == pytest.approx(0, abs=0.05)


def test_a_stray_pick_stands_out_from_the_track(archive):
    picks = centroids(archive.folder, map(rough_pick, range(251, 262)))
    picks[5] = replace(picks[5], y_px=picks[5].y_px + 3)
    aside_px = abs(measure(archive, FIRST, picks).fragments[0].aside_px)
    assert aside_px[5] == pytest.approx(2.7, abs=0.3)
    assert np.delete(aside_px, 5).max() < 0.6


def test_the_best_plate_at_hand_is_chosen(archive):
    context, block, stars = load_context(archive), archive.block(FIRST), archive.stars(FIRST)
    failed = replace(block, calibration=Calibration(context.plate, failure="glare"))
    archive.store([failed, replace(archive.block(SECOND), calibration=block.calibration)])
    assert choose_plate(archive, context, block, stars).source == "own"
    assert choose_plate(archive, context, failed, stars).source == "refitted"
    nearest = choose_plate(archive, context, failed, Stars.of())
    assert nearest.calibration == Calibration(block.calibration.plate, failure="glare")
    assert "10 seconds later" in nearest.advice
    archive.store([replace(archive.block(SECOND), calibration=None)])
    assert choose_plate(archive, context, failed, None).source == "base"


def test_an_export_has_the_main_fragment_and_no_piece_of_its_meteor(archive, tmp_path):
    block = archive.block(FIRST)
    [whole] = block.detections
    elsewhere = replace(whole.points, y_px=whole.points.y_px + 100)
    pieces = Detection(1, whole.points[-4:]), Detection(2, elsewhere[2:])
    archive.store([replace(block, detections=pieces)])
    save(archive, [rough_pick(n, fragment=f) for n in range(250, 255) for f in (1, 2)])
    meteornet.export_station(archive.folder, tmp_path / "out", format="ecsv")
    files = map(read_ecsv_file, (tmp_path / "out").rglob("*.ecsv"))
    found = sorted((each.details["reduction"], len(each.points)) for each in files)
    assert found == [("automatic", len(elsewhere) - 2), ("manual", 5)]


def test_pixels_that_were_saved_with_no_plate_reach_the_sky_when_there_is_one(tmp_path):
    station = crossed_station(tmp_path, plate=False)
    with Archive(station) as archive:
        save(archive, [rough_pick(frame) for frame in range(257, 262)])
    [before] = manual(station)
    assert np.isnan(before.points.ra_deg).all()
    give_plate(station, CAMERA.plate(START_S))
    meteornet.process_files(station)
    [after] = manual(station)
    assert np.isfinite(after.points.ra_deg + after.points.mag).all()
    assert after.points.x_px.tolist() == before.points.x_px.tolist()


def test_a_real_reduction_from_skyfit_is_matched_and_can_be_revised(data, tmp_path):
    meteornet.init_station_from_rms(tmp_path, data / NIGHT)
    meteornet.import_rms(tmp_path, data / NIGHT)
    with Archive(tmp_path) as archive:
        block = archive.block(REAL_BLOCK)
        [theirs] = [each for each in block.detections if each.kind == "manual"]
        picks = picks_from(theirs, Reel(archive, load_context(archive).view, block))
        picks = centroids(tmp_path, picks)
        ours, theirs = measure(archive, block.id, picks).fragments[0].points, theirs.points
        # That file's rolling-shutter fractions are the row over the image's width, not its height.
        assert ours.frame // 1 == pytest.approx(theirs.frame // 1)
        # Those picks wander along the 17 px streaks, by up to 4 px from RMS's own centroids.
        assert abs(ours.x_px - np.interp(ours.y_px, theirs.y_px, theirs.x_px)).max() < 0.2
        automatic = block.detections[0].points[5:10]
        assert np.hypot(ours.x_px - automatic.x_px, ours.y_px - automatic.y_px).max() < 0.5
        assert np.median(ours.intensity / theirs.intensity) == pytest.approx(1, abs=0.25)
        save(archive, picks, Key(block.id, 1))
    meteornet.import_rms(tmp_path, data / NIGHT)
    assert [each.points for each in manual(tmp_path)] == [ours]
