import shutil
from dataclasses import replace

import numpy as np
import pytest

from archive.images import image_path
from archive.store import Archive
from schemas.formats.ftpdetectinfo import write_ftpdetectinfo
from schemas.formats.names import RECALIBRATED_NAME, FFName
from schemas.formats.platepar import Platepar
from schemas.records import Calibration, Detection, Points
from sky.plate import meteor_to_sky
from sky.pointing import ERAS
from sky.vectors import angles_deg
from station.rms.eras import era_by_date, point_misses_arcsec
from station.rms.importing import ImportReport, import_network, import_rms
from station.setup import init_station
from tests import samples
from tests.rms_nights import STARS, block, camera, detections_path, edit, pack, write_night

BLOCKS = [block(0, detections=2), block(1, detections=0), block(2)]


@pytest.fixture
def station(tmp_path):
    init_station(tmp_path / "station", "XX0001", 45.0, 15.0, 200.0)
    return tmp_path / "station"


@pytest.fixture
def night(tmp_path):
    return write_night(tmp_path / "rms", BLOCKS)


def stored(station):
    with Archive(station) as archive:
        return list(archive.blocks())


def counts(station):
    return [len(each.detections) for each in stored(station)]


def dump(station):
    with Archive(station) as archive:
        return list(archive.db.iterdump())


def night_in_era(parent, era):
    """A night whose plates are to be read in this era, though nothing in them says so."""
    plate, made = Platepar("", samples.PLATE).in_era(era).plate, samples.block()
    points = made.detections[0].points
    ra, dec = angles_deg(meteor_to_sky(plate, points.x_px, points.y_px, made.times_s(points)))
    detection = Detection(1, replace(points, ra_deg=ra, dec_deg=dec))
    calibration = Calibration(samples.PLATE, block(plate=plate).calibration.stars)
    return write_night(parent, [replace(made, calibration=calibration, detections=(detection,))])


def worst_miss_arcsec(blocks):
    return max(
        point_misses_arcsec(each.calibration.plate, each, detection.points).max()
        for each in blocks
        for detection in each.detections
        if detection.kind == "automatic"
    )


def test_a_night_arrives_whole_and_a_second_import_changes_nothing(station, night):
    first_ff = night / str(FFName.of(BLOCKS[0]))
    (night / first_ff.with_suffix(".bin").name.replace("FF", "FR")).write_bytes(bytes(4))
    assert import_rms(station, [night]) == ImportReport(1, 3, 3, 3, 3)
    first = stored(station)[0]
    assert (first.detections, first.star_count) == (BLOCKS[0].detections, 2)
    np.testing.assert_allclose(first.calibration.stars.residual_x_px, 0.2, atol=0.05)
    with Archive(station) as archive:
        assert archive.stars(first.id).x_px.tolist() == STARS.x_px.tolist()
        assert image_path(archive, first.id).read_bytes() == first_ff.read_bytes()
        assert image_path(archive, first.id, "FR").exists()
    before = dump(station)
    assert import_rms(station, [night]).changed_blocks == 0
    assert dump(station) == before


@pytest.mark.parametrize("era", ERAS)
def test_the_detections_tell_the_era(station, tmp_path, era):
    import_rms(station, [night_in_era(tmp_path, era)])
    assert stored(station)[0].calibration.plate.pointing.era == era
    assert worst_miss_arcsec(stored(station)) < 0.1


@pytest.mark.parametrize("era", ["A", "B", "C"])
def test_without_sky_positions_the_stars_tell_the_era_and_the_plate_fills_them(
    station, tmp_path, era
):
    night, true = night_in_era(tmp_path, era), samples.points()
    bare = Points.of(frame=true.frame, x_px=true.x_px, y_px=true.y_px, intensity=true.intensity)
    uncalibrated = replace(BLOCKS[0], detections=(Detection(1, bare),))
    write_ftpdetectinfo(detections_path(night), [uncalibrated], camera())
    import_rms(station, [night])
    (found,) = stored(station)
    assert found.calibration.plate.pointing.era == era
    assert worst_miss_arcsec([found]) < 0.1
    assert found.detections[0].points.mag[0] == pytest.approx(2.65, abs=0.15)
    assert import_rms(station, [night]).changed_blocks == 0


def test_the_commit_date_is_the_last_resort():
    days = ("20230213", "20240731", "20250101")
    eras = [era_by_date(f"RMS 1.0 {day}_211342 f93dba6", samples.START_S) for day in days]
    assert eras == ["A", "C0", "C"]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_split_uploads_in_either_order_give_what_the_folder_gives(station, tmp_path, order):
    night = night_in_era(tmp_path, "C0")
    parts = [
        pack(night, tmp_path / f"{night.name}_metadata.tar.bz2", lambda n: n[:2] != "FF"),
        pack(night, tmp_path / f"{night.name}_imgdata.tar.bz2", lambda n: n[-4:] != ".txt"),
    ]
    assert [import_rms(station, [parts[n]]).problems for n in order] == [(), ()]
    import_network(tmp_path / "whole", [night])
    assert stored(station) == stored(tmp_path / "whole/XX0001")
    assert [import_rms(station, [part]).changed_blocks for part in parts] == [0, 0]


def test_a_corrected_list_replaces_its_own_detections_only(station, night, tmp_path):
    manual = night / f"FTPdetectinfo_{BLOCKS[2].id}_0000512_manual.txt"
    write_ftpdetectinfo(manual, BLOCKS[2:], camera())
    after_a_restart = write_night(tmp_path, [block(50)])
    import_rms(station, [night, after_a_restart])
    assert counts(station) == [2, 0, 2, 1]
    write_ftpdetectinfo(detections_path(night), [block(0)], camera())
    assert import_rms(station, [night]).changed_blocks == 2
    kinds = [[d.kind for d in each.detections] for each in stored(station)]
    assert kinds == [["automatic"], [], ["manual"], ["automatic"]]


@pytest.mark.parametrize("kept", [0, 0.4, 0.7, 0.97])
def test_a_list_that_is_cut_short_takes_nothing_away(station, night, kept):
    import_rms(station, [night])
    before, text = stored(station), detections_path(night).read_text()
    detections_path(night).write_text(text[: int(len(text) * kept)])
    problems = import_rms(station, [night]).problems
    assert {problem.path for problem in problems} == {str(detections_path(night))}
    assert stored(station) == before


def test_superseded_lists_and_cams_duplicates_are_ignored(station, night):
    names = [f"{night.name}_{end}" for end in ("backup_1", "uncalibrated", "unfiltered")]
    for name in [*names, night.name.replace("XX0001", "003001")]:
        write_ftpdetectinfo(night / f"FTPdetectinfo_{name}.txt", [block(9)], camera())
    assert import_rms(station, [night]).problems == ()
    assert counts(station) == [2, 0, 1]


def test_our_own_measurements_stay_where_rms_detected_nothing(station, night):
    ours = replace(samples.block(1), recipe="digest")
    with Archive(station) as archive:
        archive.store([ours])
    import_rms(station, [night])
    assert stored(station)[1] == ours


def test_a_failed_recalibration_has_a_reason_and_no_stars(station, night):
    edit(night / RECALIBRATED_NAME, '"auto_recalibrated": true', '"auto_recalibrated": false')
    import_rms(station, [night])
    failed, passed, _ = (each.calibration for each in stored(station))
    assert "could not refit" in failed.failure
    assert (len(failed.stars), passed.failure) == (0, None)


def test_bad_and_missing_files_are_named_once_and_the_rest_goes_on(station, night, tmp_path):
    bad = night / str(FFName.of(BLOCKS[0]))
    bad.write_bytes(bad.read_bytes()[:5000])
    (night / RECALIBRATED_NAME).unlink()
    tarball = pack(night, tmp_path / f"{night.name}_detected.tar.bz2")
    stranger = write_night(tmp_path, [block(code="XX0002")])
    for _ in range(2):
        report = import_rms(station, [tarball, stranger])
    expected = {str(tarball / bad.name), str(tarball / RECALIBRATED_NAME), str(stranger)}
    assert {problem.path for problem in report.problems} == expected
    assert (report.nights, report.detections, report.files) == (1, 3, 1)
    with Archive(station) as archive:
        noted = [row["path"] for row in archive.db.execute("SELECT * FROM problems")]
    assert sorted(noted) == sorted(expected)


def test_a_site_that_differs_from_that_of_the_plates_is_named(station, night):
    edit(station / "station.toml", "latitude_deg = 45.0", "latitude_deg = 45.01")
    (problem,) = import_rms(station, [night]).problems
    assert "1111 m from the site" in problem.cause


def test_one_bad_station_does_not_stop_a_network(night, tmp_path):
    root, stations = night.parent, night.parent / "work"
    (root / "XX0002_20250812_200000_000000_detected.tar.bz2").write_bytes(b"junk")
    write_night(root, [block(code="XX0003")])
    init_station(stations / "XX0003", "XX0003", 45.0, 15.0, 200.0)
    (stations / "XX0003/station.db").write_bytes(b"junk" * 999)
    later = write_night(root, [block(9000)])
    for name in (".config", RECALIBRATED_NAME):
        (later / name).unlink()
    reports = import_network(stations, [root])
    assert (reports["XX0001"].nights, counts(stations / "XX0001")) == (2, [2, 0, 1, 1])
    assert "damaged" in reports["XX0002"].problems[0].cause
    assert "not a database" in reports["XX0003"].problems[0].cause
    # The images that it copied lie under the path, and are not taken for a new night.
    assert import_network(stations, [root])["XX0001"].nights == 2


@pytest.mark.parametrize(
    ("folder", "era", "stations", "detections"),
    [("night", "A", 19, 272), ("ff", "A", 1, 70), ("plates", "C0", 1, 72)],
)
def test_real_plates_reproduce_their_detections(data, tmp_path, folder, era, stations, detections):
    reports = import_network(tmp_path, [data / folder])
    total = sum(reports.values(), ImportReport())
    assert (len(reports), total.detections, total.problems) == (stations, detections, ())
    blocks = [each for code in reports for each in stored(tmp_path / code)]
    assert sum(len(each.detections) for each in blocks) == detections
    assert {each.calibration.plate.pointing.era for each in blocks} == {era}
    assert all(each.software.startswith("RMS 1.0 202") for each in blocks)
    assert worst_miss_arcsec(blocks) < 1
    assert np.median([b.calibration.residual_px for b in blocks if b.calibration.stars]) < 0.3


def test_real_stars_alone_tell_the_era(data, tmp_path):
    for source, era in (("night/stations/UK0026", "A"), ("plates", "C0")):
        (tmp_path / era).mkdir()
        shutil.copy(next((data / source).rglob(RECALIBRATED_NAME)), tmp_path / era)
        ((code, report),) = import_network(tmp_path / "stations", [tmp_path / era]).items()
        assert stored(tmp_path / "stations" / code)[0].calibration.plate.pointing.era == era
        assert "no FTPdetectinfo" in report.problems[0].cause


def test_a_real_night_of_2020_with_stars_and_one_image(data, tmp_path):
    report = import_network(tmp_path, [data / "old-station"])["UK000F"]
    assert (report.files, len(report.problems)) == (1, 1)
    assert sum(each.star_count is not None for each in stored(tmp_path / "UK000F")) == 1689
