import shutil
from dataclasses import replace

import numpy as np
import pytest

import meteornet
from archive.store import Archive
from meteornet.simulator.cameras import LENSES, Sensor
from schemas.formats.mask import write_mask
from schemas.formats.names import FFName
from schemas.limits import LARGEST_IMAGE_BYTES
from sky.plate import meteor_to_sky
from sky.vectors import separation_deg, unit_vector
from tests import footage
from tests.stations import (
    CAMERA,
    OVERCAST,
    START_S,
    blocks,
    column,
    give_plate,
    make_station,
    streak,
    write_block,
)


@pytest.fixture
def station(tmp_path):
    return make_station(tmp_path / "station")


@pytest.fixture
def ff(tmp_path):
    return tmp_path / "FF files"


def sky_error_arcmin(block, camera=CAMERA):
    points = block.detections[0].points
    true = meteor_to_sky(
        camera.plate(block.start_s), points.x_px, points.y_px, block.times_s(points)
    )
    return 60 * separation_deg(true, unit_vector(points.ra_deg, points.dec_deg)).max()


def test_a_meteor_is_found_calibrated_and_stored_with_its_files(station, ff):
    path = write_block(ff, 0, streak())
    (ff / path.name.replace("FF_", "FR_").replace(".fits", ".bin")).write_bytes(bytes(4))
    write_block(ff, 1)
    report = meteornet.process_files(station, ff)
    assert (report.blocks, report.meteors, report.calibrated, report.problems) == (2, 1, 1, ())
    first, second = blocks(station)
    assert sky_error_arcmin(first) < 1.5
    assert second.calibration is None
    assert second.star_count > 40
    assert second.limiting_mag == pytest.approx(first.limiting_mag, abs=0.3)
    assert sorted(path.name[:2] for path in station.glob("images/2024-12-13/*")) == [
        "FF",
        "FF",
        "FR",
    ]


def test_names_in_any_case_are_read_and_an_oversized_companion_costs_no_block(station, ff):
    path = write_block(ff, 0, streak())
    path = path.rename(path.with_name(path.name.lower()))
    cutouts, sums = (ff / f"{kind}{path.stem[2:]}.BIN" for kind in ("fr", "fs"))
    cutouts.write_bytes(bytes(4))
    with sums.open("wb") as file:
        file.truncate(LARGEST_IMAGE_BYTES + 1)
    report = meteornet.process_files(station, path)
    assert report.meteors == 1
    assert [str(each) for each in report.problems] == [f"{sums}: it is over the limit of 300 MB"]
    assert column(station, "SELECT kind FROM files") == ["FF", "FR"]
    assert meteornet.process_files(station, ff).skipped == 1


def test_a_second_time_changes_nothing(station, ff):
    write_block(ff, 0, streak())
    meteornet.process_files(station, ff)
    before = column(station, "SELECT revision FROM blocks")
    assert meteornet.process_files(station, ff).skipped == 1
    assert meteornet.process_files(station).blocks == 0
    assert meteornet.process_files(station, again=True).blocks == 1
    assert column(station, "SELECT revision FROM blocks") == before


def test_writing_out_a_default_changes_nothing(station, ff):
    meteornet.process_files(station, write_block(ff))
    settings = station / "station.toml"
    settings.write_text(settings.read_text().replace("# least_stars = ", "least_stars = "))
    assert meteornet.process_files(station).blocks == 0


def test_bad_files_are_named_once_and_the_good_ones_measured(station):
    night = station / "images" / "2024-12-13"
    empty, half, good = (write_block(night, n, streak(n)) for n in range(3))
    empty.write_bytes(b"")
    half.write_bytes(half.read_bytes()[:400_000])
    (night / "FF_nonsense.fits").write_bytes(good.read_bytes())
    report = meteornet.process_files(station)
    assert report.meteors == 1
    assert sorted(p.path for p in report.problems) == [
        str(empty),
        str(half),
        str(night / "FF_nonsense.fits"),
    ]
    assert meteornet.process_files(station).problems == ()


def test_what_is_no_input_is_named(station, ff):
    ff.mkdir()
    other = write_block(ff.parent, camera=replace(CAMERA, sensor=Sensor(320, 180)))
    report = meteornet.process_files(station, [ff, ff / "absent", station / "station.toml", other])
    causes = " | ".join(problem.cause for problem in report.problems)
    for words in "no FF file or video", "no such file", "neither an FF", "320 x 180 pixels":
        assert words in causes


@pytest.mark.parametrize("apart", [False, True], ids=["one run", "two runs"])
def test_a_meteor_across_two_blocks_is_one(station, ff, apart):
    paths = [write_block(ff, n, streak(frame=250)) for n in range(2)]
    for each in paths if apart else [paths]:
        meteornet.process_files(station, each)
    meteornet.process_files(station, paths[1], again=True)
    first, second = blocks(station)
    assert np.floor(first.detections[0].points.frame).tolist() == list(range(250, 263))
    assert (second.detections, second.flags) == ((), ("continued",))


def test_with_no_plate_meteors_wait_in_pixels_even_after_their_images_are_gone(tmp_path, ff):
    station = make_station(tmp_path / "station", plate=False)
    paths = [write_block(ff, n, streak(n)) for n in (0, 5)]
    assert meteornet.process_files(station, ff).meteors == 2
    assert np.isnan(blocks(station)[0].detections[0].points.ra_deg).all()
    next(station.glob(f"images/*/{paths[0].name}")).unlink()
    give_plate(station, CAMERA.plate(START_S))
    assert meteornet.process_files(station).calibrated == 2
    assert max(sky_error_arcmin(block) for block in blocks(station)) < 1.5


def test_a_corrected_plate_and_mask_replace_the_results_here_and_at_central(tmp_path, ff):
    station, central = make_station(tmp_path / "station", plate=False), tmp_path / "central"
    give_plate(station, replace(CAMERA, lens=LENSES[16.0], azimuth_deg=0).plate(START_S))
    meteornet.init_central(central)

    def at_central(sql):
        meteornet.push(station, central)
        meteornet.run_central(central)
        shutil.copy(central / "central.db", tmp_path / "station.db")
        return column(tmp_path, sql)

    write_block(ff, 0, streak())
    meteornet.process_files(station, ff)
    assert at_central("SELECT failure IS NULL FROM calibrations") == [0]
    meteornet.export_station(
        make_station(tmp_path / "twin"), tmp_path / "right.cal", format="platepar"
    )
    meteornet.use_files(station, plate=tmp_path / "right.cal")
    meteornet.process_files(station)
    assert at_central("SELECT failure IS NULL FROM calibrations") == [1]
    write_mask(tmp_path / "mask.png", np.arange(360)[:, None] + np.zeros(640) > 90)
    meteornet.use_files(station, mask=tmp_path / "mask.png")
    meteornet.process_files(station)
    assert at_central("SELECT id FROM detections") == []
    assert at_central("SELECT cells FROM masks") == ["0" * 16 * 9 + "f" * 16 * 27]


def test_under_cloud_a_recent_plate_is_borrowed_and_an_old_one_is_not(station, ff):
    for n in 0, 60, 300:
        write_block(ff, n, streak(n), clouds=OVERCAST)
    write_block(ff, 30)
    meteornet.process_files(station, ff)
    before, _, after, late = blocks(station)
    assert [block.flags for block in (before, after, late)] == [("borrowed",), ("borrowed",), ()]
    assert sky_error_arcmin(before) < 1.5
    assert late.calibration.failure
    assert np.isfinite(late.detections[0].points.ra_deg).all()


def test_a_knocked_camera_is_found_again_and_says_so_once(station, ff):
    knocked = replace(CAMERA, altitude_deg=52, roll_deg=4)
    paths = [write_block(ff, n, streak(n), camera=knocked if n else CAMERA) for n in (0, 5, 900)]
    [warning] = meteornet.process_files(station, paths[:2]).problems
    assert "the camera had moved" in warning.cause
    assert meteornet.process_files(station, paths[2]).problems == ()
    assert [block.flags for block in blocks(station)] == [(), ("moved",), ()]
    assert sky_error_arcmin(blocks(station)[2], knocked) < 1.5


def test_a_plate_of_another_lens_warns_once_and_meteors_are_still_kept(tmp_path, ff):
    station = make_station(tmp_path / "station", plate=False)
    give_plate(station, replace(CAMERA, lens=LENSES[16.0]).plate(START_S))
    for n in range(5):
        write_block(ff, n, streak(n))
    [warning] = meteornet.process_files(station, ff).problems
    assert "the plate does not fit a sky full of stars" in warning.cause
    assert [d.rejection for d in blocks(station)[-1].detections] == [None]


def test_a_later_plate_does_not_undo_the_fits_of_earlier_nights(station, ff):
    write_block(ff, 0, streak())
    meteornet.process_files(station, ff)
    give_plate(station, replace(CAMERA, azimuth_deg=0).plate(START_S))
    meteornet.process_files(station)
    assert sky_error_arcmin(blocks(station)[0]) < 1.5


def test_manual_reductions_outlive_measuring_again(station, ff):
    write_block(ff, 0, streak())
    meteornet.process_files(station, ff)
    [block] = blocks(station)
    manual = replace(block.detections[0], kind="manual")
    with Archive(station) as archive:
        archive.store([replace(block, detections=(*block.detections, manual))])
    meteornet.process_files(station, again=True)
    assert blocks(station)[0].detections[1] == manual


def test_only_the_first_files_may_bear_another_code(station, ff):
    paths = [
        write_block(ff, n, name=FFName(code, START_S + 99 * n))
        for n, code in enumerate(["AB", "AB", "CD"])
    ]
    report = meteornet.process_files(station, paths)
    assert [problem.cause[:17] for problem in report.problems] == [
        "files named AB ar",
        "it is from CD, an",
    ]
    assert [str(FFName.of(block)) for block in blocks(station)] == [path.name for path in paths[:2]]


def test_a_neighbours_files_are_refused_even_if_they_come_first(station, ff):
    write_block(ff, 0, name=FFName("AB", START_S - 99))
    own = write_block(ff, 1)
    report = meteornet.process_files(station, ff)
    assert [problem.cause[:13] for problem in report.problems] == ["it is from AB"]
    assert [str(FFName.of(block)) for block in blocks(station)] == [own.name]


@pytest.mark.parametrize(
    ("start", "warned"), [("CZ0003_", True), ("XX0001_", False), ("xx0001_", False), ("M", False)]
)
def test_a_video_named_after_another_camera_is_measured_with_a_warning(tmp_path, start, warned):
    sensor = replace(CAMERA.sensor, width_px=footage.WIDTH, height_px=footage.HEIGHT)
    station = make_station(tmp_path / "station", replace(CAMERA, code="XX0001", sensor=sensor))
    video = tmp_path / f"{start}20231114_232000_000.mp4"
    footage.write_video(video, [footage.sky(n) for n in range(30)])
    report = meteornet.process_files(station, video)
    assert report.blocks == 1
    assert [(each.path, each.cause[:18]) for each in report.problems] == warned * [
        (str(video), "it is named CZ0003")
    ]


def test_real_meteors_are_found_where_the_station_found_them(data, tmp_path):
    for night in sorted((data / "ff").iterdir()):
        station = tmp_path / night.name
        meteornet.init_station_from_rms(station, night)
        report = meteornet.process_files(station, night)
        assert report.meteors == report.calibrated == len(list(night.glob("FF_*.fits")))


def test_the_meteor_in_the_real_video_is_found(data, tmp_path):
    meteornet.init_station(tmp_path, "CZ0003", 49.9, 14.8, 500)
    report = meteornet.process_files(tmp_path, data / "video")
    assert (report.blocks, report.meteors, report.problems) == (1, 1, ())
    assert meteornet.process_files(tmp_path, data / "video").skipped == 1
