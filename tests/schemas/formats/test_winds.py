import json

import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.geojson import geojson_document
from schemas.formats.kml import Placemark, Position
from schemas.formats.winds import read_winds
from sky.times import from_iso

# Made-up numbers, in the layout of the University of Wyoming's pages.
LIST = """<H2>99999 XXX Nowhere Observations at {hour}Z 04 May 2020</H2>
<PRE>
-----------------------------------------------------------------------------
   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT   THTA   THTE   THTV
    hPa     m      C      C      %    g/kg    deg   knot     K      K      K
-----------------------------------------------------------------------------
 1000.0     -7
  950.0    400   20.0   10.0     53   8.18    180     10  297.5  321.6  298.9
  100.0  16000  -60.0                         270     {kt}  411.5         411.5
   90.0  16700  -61.0                                     422.1         422.1
</PRE><H3>Station information and sounding indices</H3><PRE>
                           Station latitude: 35.18
                          Station longitude: -97.44
</PRE>
"""
CSV = """time,longitude,latitude,pressure_hPa,geopotential height_m,temperature_C,\
dew point temperature_C,humidity wrt ice_%,wind direction_degree,wind speed_m/s
2020-05-04 12:00:00,-97.4400,35.1800, 950.0,  400, 20.0, 10.0, 53,180, 5.144
2020-05-04 12:50:00,-97.1000,35.3000, 100.0,16000,-60.0,     ,   ,270,20.578
2020-05-04 12:52:00,-97.0900,35.3000,  90.0,16700,-61.0,     ,   ,   ,
"""
NOON_S = from_iso("2020-05-04T12:00")


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "winds.txt").write_text(text, encoding)
    return read_winds(path, NOON_S - 3600)


@pytest.mark.parametrize(
    "text",
    [
        LIST.format(hour="00", kt=99) + LIST.format(hour=12, kt=40),
        LIST.format(hour=12, kt=40).replace("<PRE>", "").replace("</PRE>", ""),
        CSV,
    ],
    ids=["page of two", "list", "csv"],
)
def test_wyoming(tmp_path, text):
    found = read(tmp_path, text)
    # 16,000 geopotential metres are 16,040 m, and 950 hPa at 20 C are 1.129 kg/m3.
    winds = [[400, 5.144, 0], [16_040.3, 0, 20.578]]
    assert np.array(found.winds) == pytest.approx(np.array(winds), abs=0.03)
    assert found.air[0][1:] == pytest.approx((1.129, 293.15), abs=1e-3)
    assert (len(found.air), found.unix_s, found.place_deg) == (3, NOON_S, (35.18, -97.44))
    assert found.guesses == ()


def test_wyomings_mark_for_an_unknown_place(tmp_path):
    text = CSV.replace("35.1800", "-99.9900").replace("35.3000", "-99.9900")
    assert read(tmp_path, text).place_deg is None


@pytest.mark.parametrize(
    "text",
    [
        "height_m,speed_m_s,direction_deg\n500,2.5,180\n1500,10,270\n",
        "Winds\r\n\r\nWind direction (°);Altitude [km];Wind speed (km/h);\r\nW;1,5;36;\r\nS;0,5;9;",
        'Height,Speed,Direction\nm,m/s,deg\n"1,500",10,270\n,,\n500,2.5,180\n900,-9999,-9999\n',
        "height (m);speed (m/s);dir\n500;2,5;180\n1.500;10;270\n",
        "# z(m) u(m/s) v(m/s)\n500   0 2.5\n1500 10 0\n",
        "alt_ft\twspd_mph\twdir\n1640.42\t5.5923\t180\n4921.26\t22.3694\t270\nSource: a model\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, text):
    found = read(tmp_path, text, "utf-16")
    assert np.array(found.winds) == pytest.approx(
        np.array([[500, 2.5, 0], [1500, 0, 10]]), abs=1e-3
    )
    assert found.guesses == found.air == ()


def test_a_date_that_a_spreadsheet_has_rewritten_is_reported(tmp_path):
    found = read(tmp_path, CSV.replace("2020-05-04", "04/05/2020"))
    assert found.unix_s is None
    assert "'04/05/2020 12:00:00', is not checked" in found.guesses[0]


def test_a_guessed_unit_is_reported(tmp_path):
    found = read(tmp_path, "height,speed,direction\n0,1,0\n12,1,0\n")
    assert found.winds[1] == (12_000, -1, 0)
    assert ["as km" in found.guesses[0], "as m/s" in found.guesses[1]] == [True, True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "there are no winds in it"),
        ("z_m,speed_m_s,dir\n", "two heights or more"),
        ("z_m,speed_m_s,dir\n0,1,0\n900,fast,0\n", "line 3: the speed is 'fast'"),
        ("z_m,speed_m_s,dir\n0,1,0\n900,1,400\n", "line 3: the direction comes to 400"),
        ("z_m,speed_m_s,dir\n0,1,5,0\n900,1,0\n", "line 2: this row has 4 values"),
        ("z_m,speed_beaufort,dir\n0,1,0\n900,1,0\n", "the speed is in 'beaufort'"),
        ("z_m,speed_m_s,dir\n0,1,0\n900,1,0\n0,2,0\n900,2,0\n", "heights repeat"),
    ],
)
def test_bad_tables(tmp_path, text, words):
    with pytest.raises(FileError, match=words):
        read(tmp_path, text)


def test_geojson_rings_turn_anticlockwise_and_are_cut_at_the_date_line():
    corners = [Position(*each) for each in ((0, 179), (1, 179), (1, -179), (0, -179))]
    document = geojson_document("a", "b", [(Placemark("c", "polygon", corners), {"mass_kg": 1})])
    [feature] = json.loads(document)["features"]
    assert feature["geometry"]["type"] == "MultiPolygon"
    for (ring,) in feature["geometry"]["coordinates"]:
        x, y = np.transpose(ring)
        assert (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == pytest.approx(1)
