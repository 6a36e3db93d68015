import math
import re

import pytest

from schemas.errors import FileError
from schemas.formats.gmn_columns import KEYS
from schemas.formats.gmn_summary import read_summary
from schemas.formats.gmn_summary_writing import summary_lines
from schemas.text import read_text

ROW = {key: index / 2 for index, key in enumerate(KEYS)} | {
    "id": "20250812220000_abcde",
    "begin_utc": "2025-08-12T22:00:00.020000",
    "shower_number": 7,
    "shower": "PER",
    "f_parameter": 0.5,
    "begin_in_view": True,
    "end_in_view": False,
    "camera_count": 2,
    "cameras": "XX0001,XX0002",
}
TEXT = "".join(summary_lines([ROW]))
REAL_FILES = [
    "summaries/traj_summary_monthly_201812.txt",
    "summaries/traj_summary_20181209_solrange_257.0-258.0.txt",
    "night/expected/wmpl-all.txt",
    "night/expected/wmpl-published.txt",
]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "summary.txt").write_bytes(text.encode())
        return list(read_summary(tmp_path / "summary.txt"))

    return read


def cells(line):
    return [cell.strip() for cell in line.split(";")]


def written(**changes):
    *_, line = summary_lines([ROW | changes])
    return dict(zip(KEYS, cells(line), strict=True))


def test_the_layout_has_86_aligned_columns():
    _, *lines = TEXT.splitlines()
    [semicolons] = {tuple(found.start() for found in re.finditer(";", line)) for line in lines}
    assert len(semicolons) == 85
    assert [line[0] for line in TEXT.splitlines()] == [*"####2"]


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace("\n", "\n\r"),
        "\ufeff" + TEXT.replace("\n", "\r\n\r\n"),
        re.sub(r"(?m)^(#?)(?=.*;)", r"\1 new; ", TEXT),
        re.sub(r" *; *", "\t", TEXT),
        re.sub(r" *; *", ",", TEXT).replace("XX0001,XX0002", '"XX0001,XX0002"'),
        "".join(summary_lines([])) + TEXT,
    ],
    ids=["clean", "LF CR", "windows", "new first column", "tabs", "commas", "two joined"],
)
def test_a_row_comes_back(read, text):
    assert read(text) == [ROW]


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_titles_may_have_lost_their_case_and_stand_among_other_text(read, case):
    *header, row = TEXT.splitlines(keepends=True)
    titles = case("".join(header).replace("TisserandJ", "Tisserand J"))
    assert read(f"Orbits of 2025{';' * 85}\n{titles}---; ---\n{row}```\n") == read(TEXT)


def test_sigmas_that_were_parted_from_their_columns_are_refused(read):
    lines = (";".join(reversed(line.split(";"))) for line in TEXT.splitlines())
    with pytest.raises(FileError, match="must stand just after its own column"):
        read("\n".join(lines))


def test_no_rows_is_an_empty_summary(read):
    assert read("".join(summary_lines([]))) == []


def test_an_absent_column_is_none_and_its_sigma_goes_nowhere_else(read):
    assert read(TEXT.replace("LAMgeo", "other")) == [
        ROW | {"lon_geo_deg": None, "lon_geo_deg_sigma": None}
    ]


@pytest.mark.parametrize("undefined", [None, math.nan, math.inf])
def test_undefined_values(read, undefined):
    texts = {"mass_kg": "nan", "e_sigma": "None", "shower": "...", "shower_number": "-1"}
    changes = dict.fromkeys([*texts, "begin_in_view"], undefined)
    assert written(**changes) == written() | texts | {"begin_in_view": "False"}
    [row] = read("".join(summary_lines([ROW | changes])))
    assert row == ROW | dict.fromkeys(texts) | {"begin_in_view": False}


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("node_deg_sigma", 1.23e-6, "1.23e-06"),
        ("end_height_km_sigma", 0.004, "4.0e-03"),
        ("e_sigma", 0.0, "0.0000"),
        ("a_au_sigma", 1234.5, "1.2e+03"),
        ("a_au", -123456.7, "-1.2346e+05"),
        ("f_parameter", -0.25, "-0.250"),
        ("end_in_view", 1, "True"),
        ("shower", "M23A1", "M23A1"),
        ("cameras", 'roof; "east"\n#2,Višnjan', "roof_ _east___2,Višnjan"),
    ],
)
def test_awkward_values_keep_their_meaning_and_the_layout(key, value, text):
    assert written(**{key: value})[key] == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no GMN trajectory summary"),
        (TEXT.splitlines()[-1], "line 1: this row comes before the header"),
        (TEXT[:-100], "line 5: this row has 7. values for 86 columns"),
        (TEXT.replace("Vgeo", "speed"), "line 2: the header has no column 'Vgeo'"),
        (TEXT.replace(" 3.50000", " 3,50000"), "line 5: ra_geo_deg: .*decimals with a point"),
        (TEXT.replace("2025-08-12 22", "12/08/2025 22"), "line 5: begin_utc: the time"),
        (TEXT.replace("True", "Yes"), "line 5: begin_in_view: 'Yes'"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(read, text, message):
    with pytest.raises(FileError, match=f"summary.txt.*{message}"):
        read(text)


def test_a_published_orbit(data):
    rows = list(read_summary(data / REAL_FILES[0]))
    wanted = {
        "begin_utc": "2018-12-10T01:22:38.227019",
        "shower": "ORN",
        "q_au": 0.395695,
        "aphelion_au": 3.165327,
        "lat_peri_deg_sigma": None,
        "peak_abs_mag": 2.16,
        "cameras": "US0002,US0008",
    }
    assert len(rows) == 497
    assert {key: rows[1][key] for key in wanted} == wanted


@pytest.mark.parametrize("name", REAL_FILES)
def test_real_files_are_rewritten_as_they_were(data, name):
    theirs = read_text(data / name).splitlines()
    ours = "".join(summary_lines(read_summary(data / name))).splitlines()
    assert [cells(line[1:]) for line in ours[1:3]] == [cells(line[1:]) for line in theirs[1:3]]
    for our_line, their_line in zip(ours[4:], theirs[4:], strict=True):
        for key, our, their in zip(KEYS, our_line.split(";"), their_line.split(";"), strict=True):
            # We write None for any missing sigma, and the shower code was narrower before 2023.
            same = our.replace("None", " nan") == their.replace("None", " nan")
            assert same or (key == "shower" and our == f" {their}"), key
