import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from astropy.table import Table

from archive.images import FLAT_NAME, MASK_NAME, add_image, image_path
from archive.plates import add_plate
from archive.store import Archive
from schemas.errors import FileError, MeteornetError
from schemas.formats.ff import write_ff
from schemas.formats.mask import read_mask, write_mask, write_picture
from schemas.formats.names import FFName
from schemas.formats.platepar import BasePlate, read_platepar
from schemas.formats.rms_config import read_rms_config
from schemas.formats.rms_config_writing import write_rms_config
from schemas.records import Calibration, Detection, Points
from station.export.export import FORMATS, export_station
from station.export.meteors import ecsv_of
from station.export.report import ExportReport
from station.rms.importing import import_rms
from station.setup import init_station_from_rms
from tests import peer_readers, rms_nights, samples
from tests.rms_nights import STARS, block

NIGHT = "XX0001_20250812_220000_020000"
A_DAY = 8438  # in blocks
PIXELS_ONLY = Points.of(frame=[1, 2, 3], x_px=[5, 6, 7], y_px=[9, 9, 9], intensity=[7, 8, 9])


@pytest.fixture
def archive(tmp_path):
    with Archive.create(tmp_path / "station", samples.station_settings()) as opened:
        yield opened


@pytest.fixture
def export(archive, tmp_path):
    def run(format, *blocks, **options):
        archive.store(blocks)
        run.report = export_station(archive.folder, tmp_path / format, format=format, **options)
        return tmp_path / format

    return run


def with_detections(index, *detections, **changes):
    return replace(block(index), detections=detections, **changes)


def add_ff(archive, made, name=None):
    path = write_ff(archive.folder.parent, rms_nights.four_frames(FFName.of(made)))
    return add_image(archive, made.id, "FF", path.rename(path.with_name(name or path.name)))


def test_an_empty_archive_gives_valid_empty_files(export):
    assert peer_readers.ftpdetectinfo(export("ftpdetectinfo")) == []
    assert peer_readers.calstars(export("calstars")) == {}
    assert peer_readers.platepars(export("platepars")) == {}
    assert peer_readers.ufoorbit(export("ufoorbit")) == []
    assert [*export("ecsv").iterdir(), *export("night").iterdir()] == []
    with pytest.raises(FileError, match=r"no plate yet.*station calibrate"):
        export("platepar")


def test_one_night_is_chosen_by_its_evening(export):
    assert len(peer_readers.ftpdetectinfo(export("ftpdetectinfo", block(0), block(A_DAY)))) == 2
    [only] = peer_readers.ftpdetectinfo(export("ftpdetectinfo", night="2025-08-13"))
    assert (only["name"], export.report) == (str(FFName.of(block(A_DAY))), ExportReport(1, 1))
    with pytest.raises(FileError, match="no night '2025-8-1'; it has 2025-08-12, 2025-08-13"):
        export("ftpdetectinfo", night="2025-8-1")
    with pytest.raises(MeteornetError, match="no format 'csv'; there are ftpdetectinfo, "):
        export("csv")


def test_rejected_detections_go_nowhere_and_uncalibrated_ones_only_into_lists(export):
    aircraft = Detection(1, samples.points(), rejection="an aircraft")
    blocks = [
        with_detections(0, aircraft, Detection(2, samples.points(first_frame=90))),
        with_detections(1, aircraft),
        with_detections(2, Detection(1, PIXELS_ONLY), calibration=None),
    ]
    meteor, bare = peer_readers.ftpdetectinfo(export("ftpdetectinfo", *blocks))
    assert (meteor["table"][0, 0], bare["state"]) == (90.25, "Uncalibrated")
    assert not bare["table"][:, [3, 4, 5, 6, 8]].any()
    assert len(peer_readers.ufoorbit(export("ufoorbit"))) == 1
    assert len(list(export("ecsv").iterdir())) == export.report.detections == 1
    assert "no track on the sky are left out (1)" in export.report.problems[0].cause
    with pytest.raises(ValueError, match="no track on the sky"):
        ecsv_of(blocks[2], blocks[2].detections[0], rms_nights.camera())


def test_a_manual_reduction_replaces_its_own_meteor_and_no_other(export):
    points = samples.points(first_frame=252)
    elsewhere = replace(points, y_px=points.y_px + 300)
    its_end = replace(points[5:], frame=points.frame[5:] - 256)
    by_hand = Detection(1, points[1:], "manual")
    blocks = [
        with_detections(0, Detection(1, points[:4]), Detection(2, elsewhere), by_hand),
        with_detections(1, Detection(1, its_end)),
    ]
    files = [peer_readers.ecsv(path) for path in sorted(export("ecsv", *blocks).iterdir())]
    found = [(meta["reduction"], columns["y_image"][0]) for meta, columns in files]
    assert found == [("automatic", 500), ("manual", 205)]
    assert [row["Dur"] for row in peer_readers.ufoorbit(export("ufoorbit"))] == [0.36, 0.32]
    assert len(peer_readers.ftpdetectinfo(export("ftpdetectinfo"))) == 3


def test_times_stay_true_at_a_measured_rate_and_past_the_end_of_the_block(export):
    long = Detection(1, samples.points(count=40, first_frame=250))
    made = with_detections(0, long, fps=24.976312, start_s=samples.START_S + 0.0009)
    true_s = made.times_s(long.points)
    [listed] = peer_readers.ftpdetectinfo(export("ftpdetectinfo", made))
    assert np.abs(listed["unix_s"] - true_s).max() < 1e-5
    _, columns = peer_readers.ecsv(*export("ecsv").iterdir())
    assert np.abs(columns["unix_s"] - true_s).max() < 1e-5


def test_ff_files_keep_their_real_names(archive, export):
    blocks = [replace(block(0), file_station="YY0002"), replace(block(1), file_station="494")]
    archive.store(blocks)
    legacy = add_ff(archive, blocks[1], "FF494_20250812_220010_260_0000256.bin").name
    names = ["FF_YY0002_20250812_220000_020_0000000.fits", legacy]
    for each in blocks:
        archive.store_stars(each.id, STARS)
    listed = peer_readers.ftpdetectinfo(export("ftpdetectinfo"))
    assert [(each["name"], each["station"]) for each in listed] == [(n, "XX0001") for n in names]
    assert list(peer_readers.calstars(export("calstars"))) == names
    assert list(peer_readers.platepars(export("platepars"))) == names
    assert [
        peer_readers.ecsv(p)[0]["image_file"] for p in sorted(export("ecsv").iterdir())
    ] == names


def test_wmpl_is_told_to_use_borrowed_plates_and_not_failed_ones(archive, export):
    borrowed = replace(block(0), calibration=Calibration(samples.PLATE))
    failed = replace(block(1), calibration=Calibration(samples.PLATE, failure="cloud"))
    plates = peer_readers.platepars(export("platepars", borrowed, failed))
    assert [keys["auto_recalibrated"] for keys in plates.values()] == [True, False]
    add_plate(archive, BasePlate(samples.PLATE, "a test"))
    assert peer_readers.platepar(export("platepar"))["station_code"] == "XX0001"
    assert read_platepar(export("platepar")).plate.pointing == samples.PLATE.pointing


def test_a_code_of_digits_stays_text_and_seconds_carry(tmp_path):
    late = replace(block(0, "0012"), start_s=samples.START_S + 59.996 - 0.83)
    with Archive.create(tmp_path / "station", samples.station_settings("0012")) as archive:
        archive.store([late])
    export_station(archive.folder, tmp_path / "ufo.csv", format="ufoorbit")
    [row] = peer_readers.ufoorbit(tmp_path / "ufo.csv")
    assert (row["ID"], row["m"], row["s"]) == ("0012", 1, 0)
    export_station(archive.folder, tmp_path / "ecsv", format="ecsv")
    assert Table.read(*(tmp_path / "ecsv").iterdir()).meta["camera_id"] == "0012"


def test_a_folder_gets_the_usual_names_and_a_pipe_is_written_to(archive, tmp_path):
    archive.store([block(0)])
    for format in "ftpdetectinfo", "calstars", "platepars", "ufoorbit":
        export_station(archive.folder, f"{tmp_path}/out/", format=format)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        *(f"CALSTARS_{NIGHT}.txt", f"FTPdetectinfo_{NIGHT}.txt"),
        *(f"{NIGHT}.csv", "platepars_all_recalibrated.json"),
    ]
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        writing = pool.submit(export_station, archive.folder, pipe)
        assert len(peer_readers.ftpdetectinfo(pipe)) == writing.result().detections == 1


@pytest.mark.parametrize("format", FORMATS)
def test_the_stations_own_files_are_not_overwritten(archive, format):
    with pytest.raises(FileError, match=r"station's own file|name a folder"):
        export_station(archive.folder, archive.folder / "station.db", format=format)
    assert export_station(archive.folder, os.devnull).files == 1


def test_a_night_imports_again_as_it_was(archive, export, tmp_path):
    crossing = Detection(1, samples.points(first_frame=250))
    by_hand = Detection(1, samples.points(), "manual")
    blocks = [
        with_detections(0, crossing, by_hand, fps=24.976),
        with_detections(1, flags=("continued",)),
        with_detections(2),
        with_detections(3, Detection(1, PIXELS_ONLY), calibration=None),
        block(A_DAY),
    ]
    archive.store(blocks)
    for each in blocks:
        add_ff(archive, each)
        archive.store_stars(each.id, STARS)
    (cut_outs := tmp_path / "FR_XX0001_20250812_220000_020_0000000.bin").write_bytes(bytes(4))
    add_image(archive, blocks[0].id, "FR", cut_outs)
    write_mask(archive.folder / MASK_NAME, mask := np.tri(720, 1280, dtype=bool))
    write_picture(archive.folder / FLAT_NAME, np.full((720, 1280), 999, np.uint16))

    root = export("night")
    assert export.report == ExportReport(sum(p.is_file() for p in root.rglob("*")), 4)
    assert len(list(root.glob("XX0001/XX0001_2025*"))) == 2
    config = peer_readers.config(root / "XX0001" / NIGHT / ".config")
    assert 80 < config.getfloat("Capture", "fov_w") < 95
    assert init_station_from_rms(tmp_path / "again", root) == []
    assert import_rms(tmp_path / "again", root).detections == 4
    with Archive(tmp_path / "again") as again:
        assert again.settings == archive.settings
        for old, new in zip(archive.blocks(), again.blocks(), strict=True):
            assert (new.id, new.fps, new.detections) == (old.id, old.fps, old.detections)
            assert again.stars(new.id).rows() == pytest.approx(STARS.rows(), abs=0.005)
            assert (
                new.calibration is None or new.calibration.plate.pointing == samples.PLATE.pointing
            )
        assert [bool(image_path(again, each.id)) for each in blocks] == [1, 1, 0, 1, 1]
        assert image_path(again, blocks[0].id, "FR")
        assert (read_mask(again.folder / MASK_NAME, (1280, 720)) == mask).all()
        assert (again.folder / FLAT_NAME).read_bytes() == (archive.folder / FLAT_NAME).read_bytes()


@pytest.mark.parametrize("shutter", ["rolling", "global", "even-first", "odd-first"])
def test_the_config_gives_the_camera_back(tmp_path, shutter):
    camera = replace(samples.station_settings().camera, shutter=shutter, gamma=0.45, fps=29.97)
    write_rms_config(tmp_path / ".config", camera)
    assert read_rms_config(tmp_path / ".config").camera() == camera


def test_a_missing_image_or_a_bad_mask_is_named_and_the_rest_goes_on(archive, export):
    archive.store([block(0)])
    (lost := add_ff(archive, block(0))).unlink()
    (archive.folder / MASK_NAME).write_text("no picture")
    for _ in range(2):
        export("night")
        named = [problem.path for problem in export.report.problems]
        assert (named, export.report.detections) == (
            [str(archive.folder / MASK_NAME), str(lost)],
            1,
        )


def test_a_night_of_rms_itself_is_not_overwritten(archive, export, tmp_path):
    original = rms_nights.write_night(tmp_path / "night" / "XX0001", [block(0)])
    before = {path: path.read_bytes() for path in original.iterdir()}
    import_rms(archive.folder, original)
    export("night")
    assert "not exported by meteornet" in export.report.problems[0].cause
    assert {path: path.read_bytes() for path in original.iterdir()} == before


@pytest.mark.parametrize("format", ["ftpdetectinfo", "calstars", "platepars", "ufoorbit"])
def test_memory_does_not_grow_with_the_archive(archive, export, format):
    def peak_bytes(count):
        blocks = [with_detections(n, Detection(1, samples.points(count=40))) for n in range(count)]
        archive.store(blocks)
        for each in blocks:
            archive.store_stars(each.id, STARS[np.zeros(40, int)])
        tracemalloc.start()
        try:
            export(format)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_bytes(10) + 150_000 > peak_bytes(80)
