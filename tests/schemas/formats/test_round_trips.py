"""Whatever we write, we read back, to the decimals that the format keeps."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.formats.calstars import read_calstars, write_calstars
from schemas.formats.ecsv import EcsvFile, read_ecsv_file, write_ecsv
from schemas.formats.ecsv_points import EcsvPoints
from schemas.formats.ff import FourFrames, read_ff, write_ff
from schemas.formats.fieldsums import read_fieldsums, write_fieldsums
from schemas.formats.fr import Cutout, read_fr, write_fr
from schemas.formats.ftpdetectinfo import read_ftpdetectinfo, write_ftpdetectinfo
from schemas.formats.mask import read_mask, write_mask
from schemas.formats.names import FFName, NightName
from schemas.formats.platepar import Platepar, read_platepar
from schemas.formats.platepar_writing import write_platepar
from schemas.formats.rms_config import SHUTTERS, read_rms_config
from schemas.formats.rms_config_writing import write_rms_config
from schemas.records import Block, Detection, Points, Stars
from schemas.settings.station import CameraSettings, StationSettings
from schemas.settings.sync import SyncSettings
from schemas.settings.toml import read_settings, write_settings
from sky.distortion import MODELS, Distortion
from sky.geodesy import Site
from tests import rms_nights, samples

FEW = settings(max_examples=15)
CODES = st.builds(str.__add__, st.sampled_from("Uu7Žé東F"), st.text("Fk0_-.ß東", max_size=39))
TIMES_S = st.integers(0, 4_000_000_000_000).map(lambda ms: ms / 1000)
NAMES = st.builds(FFName, CODES, TIMES_S, st.integers(0, 10**9))
PLACE = st.floats(-90, 90), st.floats(-180, 360), st.floats(-500, 9000)
SIDES_PX, RATES = st.integers(1, 8000), st.integers(10, 500_000).map(lambda rate: rate / 1000)
CAMERAS = st.builds(
    CameraSettings,
    *(CODES, *PLACE, SIDES_PX, SIDES_PX, RATES, st.floats(0.1, 3)),
    st.sampled_from(list(SHUTTERS.values())),
)
GENERATORS = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


def table(kind, rng, unknown=(), **ranges):
    """Rows of values in these ranges, as they are stored. Columns in `unknown` have gaps."""
    count = rng.integers(1, 9)
    columns = {name: rng.uniform(*each, count) for name, each in ranges.items()}
    for name in unknown:
        columns[name][rng.random(count) < 0.3] = np.nan
    return kind.from_rows(kind.of(**columns).stored_rows())


@given(NAMES)
def test_names(name):
    assert FFName.parse(str(name)) == name
    night = NightName(name.station, name.start_s)
    assert NightName.at_start_of(f"{night}_detected.tar.bz2") == night


@FEW
@given(NAMES, RATES, GENERATORS)
def test_detections(folder, name, fps, rng):
    place = {"frame": (0, 300), "x_px": (0, 4000), "y_px": (0, 4000), "ra_deg": (0, 360)}
    light = {"mag": (-15, 9), "background": (0, 255), "snr": (0, 99), "saturated_px": (0, 999)}
    found = tuple(
        Detection(
            n, table(Points, rng, light, dec_deg=(-90, 90), intensity=(0, 1e7), **place, **light)
        )
        for n in (1, 2)
    )
    block = Block(name.station, name.start_s, fps, first_frame=name.first_frame, detections=found)
    write_ftpdetectinfo(folder / "list", [block], rms_nights.camera(name.station))
    back = read_ftpdetectinfo(folder / "list")
    assert (back.blocks, back.problems) == ((block,), ())


@FEW
@given(NAMES, st.integers(1, 65_536), GENERATORS)
def test_stars(folder, name, frames, rng):
    known = {"x_px": (0, 1280), "y_px": (0, 720), "intensity": (0, 1e6), "amplitude": (0, 255)}
    extra = {"fwhm_px": (0, 9), "background": (0, 255), "snr": (0, 99), "saturated_px": (0, 99)}
    stars = table(Stars, rng, extra, **known, **extra)
    write_calstars(folder / "stars", {name: stars}, rms_nights.camera(name.station), frames)
    back = read_calstars(folder / "stars")
    assert (list(back.stars), back.frames, back.problems) == ([name], frames, ())
    np.testing.assert_allclose(back.stars[name].rows(), stars.rows(), atol=0.004)


@FEW
@given(CAMERAS, st.sampled_from(MODELS), st.tuples(*[st.booleans()] * 4), GENERATORS)
def test_plates(folder, camera, model, flags, rng):
    layout = Distortion(model, (), (), (), (), *flags[:3])
    terms = map(tuple, rng.normal(0, 0.01, (4, layout.length)).tolist())
    pointing = replace(
        samples.PLATE.pointing, ra_deg=rng.uniform(0, 360), dec_deg=rng.uniform(-90, 90)
    )
    plate = replace(
        samples.PLATE,
        site=camera.site,
        width_px=camera.width_px,
        height_px=camera.height_px,
        pointing=pointing,
        distortion=Distortion(model, *terms, *flags[:3]),
        refraction=flags[3],
    )
    write_platepar(folder / "plate", Platepar(camera.code, plate, gamma=camera.gamma))
    back = read_platepar(folder / "plate")
    assert (back.station, back.plate, back.gamma) == (camera.code, plate, camera.gamma)


@FEW
@given(st.text("aŽ0 :#,'\"{-\\", min_size=1), st.builds(Site, *PLACE), TIMES_S, GENERATORS)
def test_ecsv(folder, words, site, start_s, rng):
    ranges = {"ra_deg": (0, 360), "dec_deg": (-90, 90), "x_px": (0, 1280), "y_px": (0, 720)}
    points = table(EcsvPoints, rng, ["mag"], unix_s=(start_s, start_s + 9), mag=(-9, 6), **ranges)
    content = EcsvFile(" ".join(words.split()) or "0", site, points, (1280, 720))
    write_ecsv(folder / "meteor", content)
    back = read_ecsv_file(folder / "meteor")
    assert replace(back, points=points) == content
    found = replace(back.points, azimuth_deg=points.azimuth_deg, altitude_deg=points.altitude_deg)
    np.testing.assert_allclose(found.rows(), points.rows(), rtol=0, atol=2e-6)


@FEW
@given(CAMERAS, st.text('aé東😀 #"\\\r\n\0\x7f\xa0\ufeff'))
def test_settings_and_rms_config(folder, camera, target):
    written = StationSettings(camera, sync=SyncSettings(to=target))
    write_settings(folder / "station.toml", written)
    assert read_settings(folder / "station.toml", StationSettings) == written
    write_rms_config(folder / ".config", camera)
    assert read_rms_config(folder / ".config").camera() == camera


@FEW
@given(NAMES, RATES, st.integers(1, 65_536), GENERATORS)
def test_images(folder, name, fps, frames, rng):
    height, width = rng.integers(1, 80, 2).tolist()
    planes = rng.integers(0, 256, (4, height, width), np.uint8)
    back = read_ff(write_ff(folder, FourFrames(name, *planes, fps, frames)))
    assert (back.name, back.fps, back.frames) == (name, fps, frames)
    np.testing.assert_equal(back.planes, planes)

    sums = rng.integers(0, 2**32, frames)
    np.testing.assert_equal(read_fieldsums(write_fieldsums(folder, name, sums)), sums)

    for suffix in (".bmp", ".png"):
        write_mask(path := folder / f"mask{suffix}", planes[0] > 99)
        np.testing.assert_equal(read_mask(path, (width, height)), planes[0] > 99)


@FEW
@given(st.lists(st.lists(st.integers(0, 20), max_size=3), max_size=3), GENERATORS)
def test_cut_outs(folder, sides, rng):
    def cutout(side):
        return Cutout(*rng.integers(0, 4000, 3), rng.integers(0, 256, (side, side), np.uint8))

    tracks = [list(map(cutout, each)) for each in sides]
    back = read_fr(write_fr(folder, FFName("XX0001", 0), tracks))
    np.testing.assert_equal(*([list(map(vars, each)) for each in own] for own in (back, tracks)))
