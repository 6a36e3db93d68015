import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.calstars import read_calstars, write_calstars
from schemas.formats.names import FFName
from schemas.records import Stars
from tests.rms_nights import STARS, camera

NAME = FFName.parse("FF_XX0001_20221109_213150_221_0027392.fits")


@pytest.fixture
def read(tmp_path):
    def read(*lines):
        header = ["FF folder = /a", "Nrows = 720", "Ncols   = 1280", "====", str(NAME)]
        (tmp_path / "CALSTARS.txt").write_text("\n".join([*header, "Star area dim = -1", *lines]))
        return read_calstars(tmp_path / "CALSTARS.txt")

    return read


@pytest.mark.parametrize("closing", ["", "#" * 74])
@pytest.mark.parametrize(
    ("tail", "expected"),
    [
        ("", [np.nan] * 4),
        ("4.243", [3, *[np.nan] * 3]),
        ("4.243 40 9.5 0", [3, 40, 9.5, 0]),
        ("-1 -1 -1 -1", [np.nan] * 4),
    ],
)
def test_each_version_of_the_columns(read, tail, expected, closing):
    found = read(f"118.22 368.61 447 70 {tail}", closing)
    assert found.stars == {NAME: Stars.from_rows([[368.61, 118.22, 447, 70, *expected]])}
    assert (found.frames, found.problems) == (256, ())


@pytest.mark.parametrize("rows", [("10 1200 1 1", "20 30 1 1"), ("1200 10 1 1", "30 20 1 1")])
def test_the_image_size_tells_x_from_y(read, rows):
    assert read(*rows).stars[NAME].x_px.tolist() == [1200, 30]


def test_bad_rows_and_the_rows_of_a_bad_name_are_left_out(read):
    found = read("1 2 3 4", "1 2 3", "FF_oops", "5 6 7 8")
    assert len(found.stars[NAME]) == 1
    assert [problem.line for problem in found.problems] == [8, 9]


def test_a_ruined_file_has_few_problems_and_another_kind_is_refused(read, tmp_path):
    assert read(*["?"] * 500).problems[10].cause == "and 490 more faults"
    (tmp_path / "notes").write_text("clear skies")
    with pytest.raises(FileError, match="not a CALSTARS file"):
        read_calstars(tmp_path / "notes")


def test_what_is_written_is_read(tmp_path):
    path = tmp_path / "CALSTARS.txt"
    write_calstars(path, {NAME: STARS}, camera(), frames=128)
    found, lines = read_calstars(path), path.read_text().splitlines()
    np.testing.assert_allclose(found.stars[NAME].rows(), STARS.rows(), atol=0.005)
    assert found.frames == 128
    assert (lines[12], lines[15].split()[0], lines[-1]) == (str(NAME), "20.25", "#" * 74)


def test_the_real_file_of_2020(data):
    (path,) = data.glob("old-station/CALSTARS*")
    found = read_calstars(path)
    assert (len(found.stars), found.problems) == (1689, ())
    assert next(iter(found.stars.values())).rows()[0, :4].tolist() == [368.61, 118.22, 447, 70]
