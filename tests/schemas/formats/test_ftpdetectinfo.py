from dataclasses import replace

import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.ftpdetectinfo import read_ftpdetectinfo, write_ftpdetectinfo
from schemas.formats.rms_config import read_rms_config
from schemas.records import Detection, Points
from tests import rms_nights, samples

ROW = "59.0579 0499.18 0041.66 269.7553 +30.5593 222.0294 +64.1737 001385"


def entry(*rows, number=1, name="FF_XX0001_20220914_194911_205_0079616.fits"):
    heading = f"XX0001 {number:04d} 0021 0025.00 000.0 000.0  00.0 015.7 0173.2 0174.5"
    return "\n".join(["-" * 55, name, "Uncalibrated", heading, *rows, ""])


@pytest.fixture
def read(tmp_path):
    def read(*entries, count=None):
        path = tmp_path / "FTPdetectinfo.txt"
        path.write_text(f"Meteor Count = {count or len(entries)}\n" + "".join(entries))
        return read_ftpdetectinfo(path)

    return read


@pytest.mark.parametrize(
    ("tail", "expected"),
    [
        ("", [np.nan] * 4),
        (" 2.33", [2.33, *[np.nan] * 3]),
        (" +02.33 40 9.5 3", [2.33, 40, 9.5, 3]),
    ],
)
def test_each_version_of_the_columns(read, tail, expected):
    found = read(entry(ROW + tail))
    start = [59.0579, 499.18, 41.66, 269.7553, 30.5593, 1385]
    assert found.blocks[0].detections[0].points == Points.from_rows([start + expected])
    assert found.blocks[0].id == "XX0001_20220914_194911_205"
    assert not found.problems


def test_nan_rows_and_blank_lines_are_passed_over(read):
    found = read(entry(f"{ROW} 00nan", "", f"{ROW} 2.33", f"{ROW} -inf"), entry(f"{ROW} nan"))
    assert [len(each.points) for each in found.blocks[0].detections] == [1]
    assert not found.problems


def test_uncalibrated_zeros_are_unknown_but_a_true_zero_is_kept(read):
    found = read(entry("1 2 3 000.00 000.00 000.00 000.00 10 0.00", "2 3 4 0 0 90 45 10 0.00"))
    points = found.blocks[0].detections[0].points
    np.testing.assert_equal([points.ra_deg, points.dec_deg, points.mag], [[np.nan, 0]] * 3)


def test_a_bad_detection_or_row_loses_nothing_else(read):
    found = read(entry(ROW, name="FF_oops"), entry(ROW, ROW.replace("0499", "04x9"), ROW), count=3)
    assert len(found.blocks[0].detections[0].points) == 2
    assert [problem.line for problem in found.problems] == [3, 12, None]
    assert "2 of its 3" in found.problems[-1].cause


def test_files_joined_by_hand_keep_each_detection_once(read):
    found = read(entry(ROW), entry(ROW), entry(ROW, ROW))
    assert [(d.number, len(d.points)) for d in found.blocks[0].detections] == [(1, 1), (2, 2)]


def test_whole_files_that_were_joined_have_no_problems(tmp_path):
    path, text = tmp_path / "FTPdetectinfo.txt", ""
    for index in range(2):
        write_ftpdetectinfo(path, [samples.block(index)], rms_nights.camera())
        text += path.read_text()
    path.write_text(text)
    found = read_ftpdetectinfo(path)
    assert ([len(block.detections) for block in found.blocks], found.problems) == ([1, 1], ())
    path.write_text(text[: text.rindex("-" * 55)])
    assert "1 of its 2" in read_ftpdetectinfo(path).problems[0].cause


def test_a_detection_with_too_many_points_is_left_out(read):
    found = read(entry(*[ROW] * 20_001), entry(ROW, number=2))
    assert [each.number for each in found.blocks[0].detections] == [2]
    assert [(each.line, "over 20,000 points" in each.cause) for each in found.problems] == [
        (3, True)
    ]


def test_an_empty_night_reads_and_an_empty_file_does_not(tmp_path):
    path = tmp_path / "FTPdetectinfo.txt"
    write_ftpdetectinfo(path, [], rms_nights.camera())
    assert len(path.read_text().splitlines()) == 11
    assert read_ftpdetectinfo(path).blocks == ()
    path.write_text("")
    with pytest.raises(FileError, match="empty"):
        read_ftpdetectinfo(path)


def test_what_is_written_is_read_with_its_unknowns_and_times(tmp_path):
    path, block = tmp_path / "FTPdetectinfo.txt", samples.block()
    bare = Points.of(frame=[200], x_px=[1], y_px=[2], intensity=[5])
    block = replace(block, detections=(*block.detections, Detection(2, bare)))
    write_ftpdetectinfo(path, [block, replace(samples.block(1), fps=24.976)], rms_nights.camera())
    first, second = read_ftpdetectinfo(path).blocks
    assert first.detections == block.detections
    np.testing.assert_allclose(
        second.detections[0].points.frame / second.fps, samples.points().frame / 24.976, atol=1e-5
    )


def test_a_real_file_is_written_again_with_the_numbers_of_rms(data, tmp_path):
    (real,) = data.glob("night/stations/UK0026/*/FTPdetectinfo*")
    camera = read_rms_config(real.with_name(".config")).camera().record()
    write_ftpdetectinfo(tmp_path / "ours", read_ftpdetectinfo(real).blocks, camera)
    ours, theirs = (
        [line.split() for line in path.read_text().splitlines()[11:]]
        for path in (tmp_path / "ours", real)
    )
    rows = [(a[:9], b) for a, b in zip(ours, theirs, strict=True) if len(b) == 9]
    np.testing.assert_allclose(*np.array(rows, float).transpose(1, 0, 2), atol=3e-4)
    # Pixels per frame, rho and phi: RMS takes its line from the Hough transform, so it is rough.
    lines = np.array(
        [(a[7:], b[7:]) for a, b in zip(ours, theirs, strict=True) if len(b) == 10], float
    )
    assert (np.median(abs(lines[:, 0] - lines[:, 1]), axis=0) < [0.5, 10, 2]).all()
