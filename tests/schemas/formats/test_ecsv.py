import itertools
import re
from dataclasses import astuple, replace

import numpy as np
import pytest
from astropy.table import Table

import meteornet
from schemas.errors import FileError
from schemas.formats.ecsv import EcsvFile, ecsv_name, read_ecsv, read_ecsv_file, write_ecsv
from schemas.formats.ecsv_points import EcsvPoints
from sky.frames import from_azimuth_altitude
from sky.geodesy import Site
from sky.times import from_iso, to_iso
from sky.vectors import angles_deg, separation_deg, unit_vector
from tests import samples
from tests.scenes import NORTH, WEST, Truth, noisy

HEADER = """\
# %ECSV 0.9
# ---
# datatype:
# - {name: datetime, datatype: string}
# - {name: ra, unit: deg, datatype: float64}
# delimiter: ','
# meta: !!omap
# - {obs_latitude: 45.0}
# - {obs_longitude: 15.0}
# - {obs_elevation: 200}
# - {camera_id: XX0001}
# - {cx: 1280}
# - {cy: 720}
# - {mag_label: 'mag'}
# schema: astropy-2.0
"""
NAMES = "datetime,ra,dec,azimuth,altitude,x_image,y_image,mag_data\n"
ROWS = [
    "2025-08-12T22:00:00.000,359.5,+40.0,0,0,5.0,300.0,2.5\n",
    "2025-08-12T22:00:00.040,0.0,+40.5,0,0,15.0,305.0,1.0\n",
    "2025-08-12T22:00:00.080,0.5,+41.0,0,0,25.0,310.0,3.0\n",
]
BODY = NAMES + "".join(ROWS)
TEXT = HEADER + BODY
DIRECTIONS = unit_vector(np.array([359.5, 0, 0.5]), np.array([40, 40.5, 41]))


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "meteor.ecsv").write_bytes(text.encode(encoding))
        return read_ecsv(tmp_path / "meteor.ecsv")

    return read


SAME = {
    "clean": TEXT,
    "windows": "\ufeff" + TEXT.replace("\n", "\r\n\r\n"),
    "Z": re.sub(r"(:00\.\d+)", r"\1Z", TEXT),
    "offset": re.sub(r"T22(:00:00\.\d+)", r" 23\1+01:00", TEXT),
    "no fraction": TEXT.replace("00.000", "00"),
    "padded": HEADER + BODY.replace(",", " ,  "),
    "spaces": HEADER + BODY.replace(",", " "),
    "semicolons": HEADER + BODY.replace(",", ";"),
    "decimal commas": HEADER + re.sub(r"(?<!:00)\.", ",", BODY.replace(",", ";")),
    "units": HEADER + NAMES + "UTC,(deg),deg,deg,deg,pix,pix,mag\n" + "".join(ROWS),
    "slashes": TEXT.replace("2025-08-12T", "2025/08/12 "),
    "columns": HEADER + "\n".join(",".join(row.split(",")[::-1]) for row in BODY.split()),
    "titles": HEADER + NAMES.title().replace("_", " ") + "".join(ROWS),
    "unsorted": HEADER + NAMES + "".join(ROWS[::-1]),
    "repeated": TEXT + BODY + ROWS[0],
    "lost point": TEXT + "2025-08-12T22:00:00.120,,,,,,,\n,,,,,,,\n",
    "spreadsheet": re.sub(r"(# - .*)", r'"\1",,,', HEADER).replace("omap", "omap,,,") + BODY,
    "plain meta": re.sub(r"- \{(\w+: [^,\n]*)\}", r"  \1", TEXT).replace(" !!omap", ""),
    "codename": TEXT.replace("camera_id", "dfn_camera_codename"),
}


@pytest.mark.parametrize("form", SAME)
def test_ordinary_forms_give_one_observation(read, form):
    seen = read(SAME[form])
    assert (seen.camera, seen.site) == ("XX0001", Site(45, 15, 200))
    assert seen.unix_s - from_iso("2025-08-12T22:00") == pytest.approx([0, 0.04, 0.08], abs=1e-6)
    np.testing.assert_allclose(seen.directions, DIRECTIONS, atol=1e-12)
    assert seen.mag.tolist() == [2.5, 1.0, 3.0]
    assert (seen.begin_in_view, seen.end_in_view) == (False, True)


@pytest.mark.parametrize("camera", ["0012", "NO", "1e5", "Višnjan 2"])
def test_a_camera_is_any_text(read, camera):
    assert read(TEXT.replace("XX0001", camera), "utf-16").camera == camera


def test_points_that_share_a_time_are_averaged(read):
    seen = read(TEXT + ROWS[1].replace("40.5", "40.7").replace(",1.0", ",0.5"))
    assert separation_deg(seen.directions[1], unit_vector(0, 40.6)) < 1e-9
    assert seen.mag.tolist() == [2.5, 0.5, 3.0]


@pytest.mark.parametrize(
    "text",
    [
        re.sub("'mag'|mag_data", "FLUX_AUTO", TEXT),
        re.sub("'mag'|mag_data", "no_mag_data", TEXT),
        re.sub("'mag'|mag_data", "abs_mag", TEXT),
        TEXT.replace("'mag'", "FLUX_AUTO"),
        HEADER + re.sub(r",[^,]*\n", "\n", BODY),
        HEADER + re.sub(r"\d\.\d\n", "0.0\n", BODY),
        HEADER + re.sub(r"(\d)\.\d\n", r"9.\1\n", BODY),
    ],
)
def test_no_magnitude_is_invented(read, text):
    assert np.isnan(read(text).mag).all()


def test_files_with_no_magnitudes_are_solved_and_give_no_mass(tmp_path):
    """They also have zeros for pixels, a Z on their times, and columns in another order."""
    for eye, label in zip(noisy(WEST, NORTH), ["FLUX_AUTO", "no_mag_data"], strict=True):
        seen = eye.observe(Truth())
        site = "obs_latitude: {}, obs_longitude: {}, obs_elevation: {}".format(*astuple(eye.site))
        lines = [f"# meta: {{{site}, camera_id: {eye.code}, mag_label: {label}}}"]
        lines.append(f"{label},dec,x_image,y_image,ra,datetime")
        for n, ra_deg, dec_deg in zip(itertools.count(), *angles_deg(seen.directions)):
            lines.append(f"{n % 5},{dec_deg},0,0,{ra_deg},{to_iso(seen.unix_s[n])}Z")
        (tmp_path / f"{eye.code}.ecsv").write_text("\n".join(lines))
    found = meteornet.solve_files(tmp_path).trajectory
    assert len(found.used) == 2
    assert found.light is None


@pytest.mark.parametrize("filler", ["", "nan", "99.9", "inf"])
def test_one_missing_magnitude_leaves_the_others(read, filler):
    np.testing.assert_equal(read(TEXT.replace(",1.0\n", f",{filler}\n")).mag, [2.5, np.nan, 3])


@pytest.mark.parametrize(
    "text", [re.sub(r",\d+\.0,3\d\d\.0,", ",0,0,", TEXT), TEXT.replace("cx: 1280", "cx: 0")]
)
def test_the_view_is_unknown_without_pixels_and_a_size(read, text):
    assert (read(text).begin_in_view, read(text).end_in_view) == (None, None)


@pytest.mark.parametrize(("error_deg", "left_deg"), [(0.05, 0.05), (0.3, 0)])
def test_ra_and_dec_hold_until_azimuths_contradict_them(read, tmp_path, error_deg, left_deg):
    read(TEXT)
    write_ecsv(tmp_path / "both.ecsv", read_ecsv_file(tmp_path / "meteor.ecsv"))
    text = (tmp_path / "both.ecsv").read_text()
    seen = read(re.sub(r"\+4[01]\.[05]00000", lambda dec: str(float(dec[0]) + error_deg), text))
    assert separation_deg(seen.directions, DIRECTIONS) == pytest.approx(left_deg, abs=1e-5)
    only_azimuths = read(text.replace("datetime,ra,dec", "datetime,a,b"))
    assert separation_deg(only_azimuths.directions, DIRECTIONS).max() < 1e-5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no GFE ECSV file"),
        (TEXT.replace("obs_elevation", "height"), "lacks .*obs_elevation"),
        (TEXT.replace("45.0", "95.0"), "latitude 95.0"),
        (TEXT.replace("XX0001", "''"), "names no camera"),
        (TEXT.replace("XX0001", "'O'Neill'"), "line 11: the header is not valid YAML"),
        (TEXT.replace("unit: deg", "unit: rad"), "ra is in 'rad'"),
        (HEADER, "no row of column names"),
        (HEADER + NAMES, "two different times"),
        (TEXT.replace(",dec,azimuth", ",d,a"), "line 16: the columns must include"),
        (TEXT.replace("x_image", "ra"), "two columns are named ra"),
        (TEXT[:-12], "line 19: this row has 6 values for 8 columns"),
        (TEXT.replace("+40.5", "north"), "line 18: dec is 'north'"),
        (TEXT.replace("+40.5", "140.5"), "line 18: dec is 140.5"),
        (TEXT.replace("2025-08-12T", "12/08/2025 "), "line 17: the time '12/08/2025"),
        (TEXT + "".join(f"2025-08-12T22:00:01,{n},5,,,,,\n" for n in range(9)), "fractions"),
        (TEXT + "0\n" * 20_000, "over 20,000 points"),
        (TEXT + "0\n" * 100_000, "over 100,000 lines"),
        ("#" * 100_001, "header is over 100 kB"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_bad_file_is_named_with_its_cause(read, text, message):
    with pytest.raises(FileError, match=f"meteor.ecsv.*{message}"):
        read(text)


@pytest.mark.parametrize("camera", ["XX0001", "0012", "O'Neill: {roof}, #2 č"])
def test_astropy_and_we_read_what_we_write(tmp_path, camera):
    made = samples.points()
    known = {name: getattr(made, name) for name in ("ra_deg", "dec_deg", "x_px", "y_px", "mag")}
    points = EcsvPoints.of(unix_s=samples.START_S + made.frame / 25, **known)
    details = {"origin": "meteornet", "fov_horiz": np.float64(88.5), "no_frags": 1}
    content = EcsvFile(camera, samples.SITE, points, (1280, 720), details)
    path = tmp_path / ecsv_name(content)
    write_ecsv(path, content)

    table = Table.read(path)
    assert re.fullmatch(r"2025-08-12T22_00_00_meteornet_\w+\.ecsv", path.name)
    assert (table.meta["camera_id"], table.meta["obs_elevation"]) == (camera, 200)
    assert table["datetime"][0] == "2025-08-12T22:00:00.830000"
    back = read_ecsv_file(path)
    assert replace(back, points=points) == content
    assert (
        replace(back.points, azimuth_deg=points.intensity, altitude_deg=points.intensity) == points
    )


def test_winchcombe(data):
    seen = [read_ecsv(path) for path in sorted((data / "fireballs" / "winchcombe").glob("*.ecsv"))]
    assert [(each.camera, np.isfinite(each.mag).any(), each.end_in_view) for each in seen] == [
        ("AMS100", False, None),
        ("GBWL01", False, True),
        ("Loughborou_SW", True, None),
        ("DFNEXT065", False, True),
        ("UK000X", False, True),
    ]


def test_each_real_writer_agrees_with_its_azimuths_and_survives_rewriting(data, tmp_path):
    """One program wrote all of the splits, so one file stands for them."""
    paths = [*data.glob("f*/**/*.ecsv"), min(data.glob("splits/*/*.ecsv"))]
    assert len(paths) == 7
    for path in paths:
        content, seen = read_ecsv_file(path), read_ecsv(path)
        points = content.points[np.unique(content.points.unix_s, return_index=True)[1]]
        local = from_azimuth_altitude(
            points.azimuth_deg, points.altitude_deg, seen.site, seen.unix_s
        )
        assert np.median(separation_deg(seen.directions, local)) * 3600 < 100
        write_ecsv(tmp_path / "again.ecsv", content)
        again = read_ecsv(tmp_path / "again.ecsv")
        assert separation_deg(again.directions, seen.directions).max() * 3600 < 0.01
        np.testing.assert_allclose(again.mag, seen.mag, atol=0.006)
