import pytest

from schemas.errors import FileError
from schemas.formats.gmn_summary import read_summary
from schemas.formats.shower_table import read_shower_table
from sky.showers import SHOWERS_FILE, Shower, built_in_showers

OWN = SHOWERS_FILE.read_text()
LOOK_UP = """\
# Sol  SCE lon  SCE lat       Vg  Disp  IAU IAU
359.8  200.000   10.000   30.000  2.00    1 ONE
  0.0  200.000   10.000   30.000  2.00    1 ONE
  0.0  200.000   13.000   30.000  4.00 9001 M24U1
  5.0  200.000   10.000   30.000   nan    1 ONE
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "table.txt").write_bytes(text.encode(encoding))
        return read_shower_table(tmp_path / "table.txt")

    return read


@pytest.mark.parametrize("text", [OWN, OWN.replace(",", ";").replace("\n", ";;\r\n") + ";;;\r\n"])
def test_a_copy_of_the_built_in_table_is_the_same_table(read, text):
    assert read(text, "utf-16").activities == built_in_showers().activities


def test_a_look_up_table_as_a_spreadsheet_saves_it(read):
    rows = [line.split() for line in LOOK_UP.splitlines()[1:]]
    quoted = "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)
    with_commas = "\n".join(";".join(row).replace(".", ",") + ";;" for row in rows)
    for text in (quoted, with_commas):
        assert read(f"Sol,Lon,Lat\n{text}").activities == read(LOOK_UP).activities


@pytest.mark.parametrize(
    ("sun_deg", "lat_deg", "v_kms", "wanted"),
    [
        (358.9, 10, 30, Shower(1, "ONE", "ONE")),
        (358.7, 10, 30, None),
        (0, 10.9, 30, Shower(1, "ONE", "ONE")),
        (0, 11.1, 30, Shower(9001, "M24U1", "M24U1")),
        (0, 7.9, 30, None),
        (0, 10, 33.1, None),
        (5, 10, 30, None),
    ],
)
def test_a_look_up_table_is_matched_by_the_rule_of_wmpl(read, sun_deg, lat_deg, v_kms, wanted):
    assert read(LOOK_UP).match(sun_deg, sun_deg + 200, lat_deg, v_kms) == wanted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "lists no showers"),
        (LOOK_UP + "1 2 3\n", "line 6: a GMN look-up table has 7 values"),
        (LOOK_UP.replace("13.000", "north"), "line 4: latitude is 'north'"),
        (LOOK_UP.replace("13.000", "130"), "line 4: the latitude 130"),
        (LOOK_UP.replace("4.00", "0"), "line 4: .* above zero"),
        (LOOK_UP.replace("9001 M24U1", "M24U1 9001"), "line 4: .* not an IAU number"),
        (OWN.replace("radius_deg", "size"), "line 4: .* one column named radius_deg"),
        (OWN.replace("110.0,134.8,", ""), "line 5: this row has"),
        (OWN.replace("110.0,134.8", "110.0,400"), "line 5: solar longitudes must"),
    ],
)
def test_a_bad_table_is_named_with_its_cause(read, text, message):
    with pytest.raises(FileError, match=f"table.txt.*{message}"):
        read(text)


def test_the_gmn_table_gives_the_codes_that_wmpl_gave(data):
    table = read_shower_table(data / "showers" / "gmn_shower_table_20230518.txt")
    rows = list(read_summary(data / "night" / "expected" / "wmpl-all.txt"))
    keys = ("solar_longitude_deg", "lon_geo_deg", "lat_geo_deg", "v_geo_kms")
    showers = [table.match(*(row[key] for key in keys)) for row in rows]
    assert [shower and shower.code for shower in showers] == [row["shower"] for row in rows]
    assert len(table.showers) == 426
