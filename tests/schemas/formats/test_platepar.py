import json
from dataclasses import replace

import numpy as np
import pytest

from schemas.errors import FileError
from schemas.formats.names import FFName
from schemas.formats.platepar import Platepar, read_platepar, read_recalibrated
from schemas.formats.platepar_writing import write_platepar, write_recalibrated
from sky.distortion import MODELS, Distortion
from sky.plate import pixel_to_sky
from sky.pointing import ERAS
from sky.times import unix_from_julian
from sky.vectors import angles_deg, separation_deg
from tests import rms_nights, samples

LEAST = {
    **{"station_code": "XX0001", "lat": 45, "lon": 15, "elev": 200, "X_res": 1280, "Y_res": 720},
    **{"JD": 2460900.5, "Ho": 321.684579, "RA_d": 10, "dec_d": 60, "pos_angle_ref": 120},
    "F_scale": 15.6,
}
FF = "FF_XX0001_20250812_220000_020_0000000.fits"


@pytest.fixture
def read(tmp_path):
    def read(with_flat=False, **keys):
        (tmp_path / "plate.cal").write_text(json.dumps(LEAST | keys))
        return read_platepar(tmp_path / "plate.cal", with_flat)

    return read


def test_a_file_gives_the_sky_position_that_todays_rms_gives(read):
    flags = {"equal_aspect": True, "asymmetry_corr": True, "refraction": True}
    terms = [0.02, -0.03, 0.004, 0.3, 0.07, -0.001, 0.014]
    plate = read(distortion_type="radial7-odd", x_poly_fwd=terms, **flags).plate
    found = angles_deg(pixel_to_sky(plate, 100, 50, unix_from_julian(2460900.75)))
    assert found == pytest.approx((98.7389418, 16.4977161), abs=1e-6)


def test_absent_keys_have_the_values_that_rms_assumes(read):
    plate = read(x_poly=[1, 2], X_res=2560, Y_res=1440).plate
    terms, zeros = (1, 2, *[0] * 10), (0,) * 12
    assert plate.distortion == Distortion("poly3+radial", terms, zeros, terms, zeros, False, False)
    assert (plate.refraction, plate.photometry.extinction_scale) == (False, 1)
    assert plate.photometry.vignetting_rad_px == pytest.approx(0.0005)
    assert read(with_flat=True).plate.photometry.vignetting_rad_px == 0
    assert read(vignetting_coeff=None).plate.photometry.vignetting_rad_px == 0


def test_nan_does_no_harm_outside_the_transform(read):
    stars = [[2460900.5, 1, 2, 3, 4, 5, 6], [2460900.5, np.inf, 2, 3, 4, 5, 6]]
    found = read(mag_lev_stddev=np.nan, fov_h=np.inf, star_list=stars)
    assert (found.plate.photometry.scatter_mag, len(found.stars)) == (0, 1)


@pytest.mark.parametrize(
    ("recalibrated", "pixel", "x_px"),
    [(False, [30, 20], 30), (True, [20, 30], 30), (False, [20, 900], 900), (True, [900, 20], 900)],
)
def test_the_order_of_x_and_y_in_the_star_list(read, recalibrated, pixel, x_px):
    found = read(auto_recalibrated=recalibrated, star_list=[[2460900.5, *pixel, 3, 4, 5, 6]])
    assert found.stars.x_px.tolist() == [x_px]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"RA_d": np.nan}, "RA_d is not a usable number"),
        ({"x_poly": [np.inf]}, "x_poly is not a usable number"),
        ({"lat": None}, "expected float, got null - at lat"),
        ({"F_scale": 0}, "F_scale"),
        ({"JD": 0}, "not a Julian date"),
        ({"distortion_type": "fisheye"}, "'fisheye' is none of"),
    ],
)
def test_a_bad_value_is_named(read, keys, cause):
    with pytest.raises(FileError, match=cause):
        read(**keys)


def test_the_old_text_form(tmp_path):
    head = (
        "+15.0 +45.0 200\n1 1 2000 12 0 0\n720 576 4\n10.0 0 40 0\n60.0 60 0 0\n120\n240\n-2.5 9\n"
    )
    (tmp_path / "old.cal").write_text(head + "".join(f"{n}\n" for n in range(24)) + "HR0001\n")
    found = read_platepar(tmp_path / "old.cal")
    plate = found.plate
    assert (found.station, plate.site, plate.size) == ("HR0001", samples.SITE, (720, 576))
    assert (plate.scale_px_deg, plate.photometry.zero_point_mag) == (15, 9)
    assert (plate.pointing.jd, plate.pointing.sidereal_deg) == pytest.approx((2451545, 280.460618))
    assert plate.distortion.y_reverse == tuple(range(12, 24))
    (tmp_path / "old.cal").write_text(head)
    with pytest.raises(FileError, match="not a platepar"):
        read_platepar(tmp_path / "old.cal")


@pytest.mark.parametrize("model", MODELS)
def test_every_model_is_written_as_equal_arrays_of_floats(tmp_path, model):
    plate = replace(samples.PLATE, distortion=Distortion(model, x_forward=(0, 0, 0, 0, 1)))
    write_platepar(tmp_path / "p.cal", Platepar("XX0001", plate, other={"note": "kept"}))
    keys = json.loads((tmp_path / "p.cal").read_text())
    arrays = [keys[f"{axis}_poly{way}"] for axis in "xy" for way in ("", "_fwd", "_rev")]
    assert {len(array) for array in arrays} == {plate.distortion.length}
    assert {type(term) for array in arrays for term in array} == {float}
    found = read_platepar(tmp_path / "p.cal")
    assert (found.plate.distortion.model, found.other["note"]) == (model, "kept")
    assert replace(found.plate, distortion=plate.distortion) == plate


@pytest.mark.parametrize("era", ERAS)
def test_a_plate_of_any_era_is_written_to_point_the_same_way_in_era_c(tmp_path, era):
    block = rms_nights.block(plate=Platepar("", samples.PLATE).in_era(era).plate)
    write_recalibrated(tmp_path / "all.json", [block, replace(samples.block(1), calibration=None)])
    ((name, found),) = read_recalibrated(tmp_path / "all.json").plates.items()
    before, after = (
        pixel_to_sky(plate, np.array([0, 1279]), np.array([0, 719]), block.start_s + 10)
        for plate in (block.calibration.plate, found.plate)
    )
    assert separation_deg(before, after).max() * 3600 < 1
    assert (name, found.stars) == (FFName.of(block), block.calibration.stars)


def test_one_bad_plate_does_not_lose_the_others(tmp_path):
    path = tmp_path / "all.json"
    path.write_text(json.dumps({FF: LEAST, FF.replace("2200", "2300"): {}, "x": LEAST}))
    found = read_recalibrated(path)
    assert (list(map(str, found.plates)), len(found.problems)) == ([FF], 2)
    path.write_text(path.read_text()[:100])
    with pytest.raises(FileError, match="cut short"):
        read_recalibrated(path)


def test_real_base_plates_read_and_are_written_with_the_derived_values_of_rms(data, tmp_path):
    found = {p.station: p for p in map(read_platepar, data.rglob("platepar_cmn2010.cal"))}
    assert found["UK000F"].plate.distortion.model == "poly3+radial"
    for code in ("AU000A", "AU000D", "AU000G"):
        assert found[code].plate.distortion.model == "radial9-odd"
        write_platepar(tmp_path / "p.cal", found[code])
        again = read_platepar(tmp_path / "p.cal")
        assert (again.plate, again.stars) == (found[code].plate, found[code].stars)
        assert again.other.keys() >= found[code].other.keys()
        for key in ("fov_h", "fov_v", "az_centre", "alt_centre", "rotation_from_horiz"):
            assert again.other[key] == pytest.approx(found[code].other[key], abs=0.35), key
