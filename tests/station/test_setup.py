from dataclasses import astuple

import numpy as np
import pytest

from archive.plates import current_plate
from archive.store import Archive
from schemas.errors import FileError
from schemas.formats.mask import read_mask, read_picture, write_mask, write_picture
from schemas.formats.names import PLATEPAR_NAME
from schemas.formats.platepar import Platepar
from schemas.formats.platepar_writing import write_platepar
from station.setup import init_station, init_station_from_rms
from tests import samples
from tests.rms_nights import CONFIG, block, edit, pack, write_night

CAMERA = samples.station_settings().camera
USABLE = np.mgrid[:720, :1280][0] < 600


@pytest.fixture
def rms(tmp_path):
    folder = tmp_path / "RMS"
    write_platepar(folder / PLATEPAR_NAME, Platepar("XX0001", samples.PLATE))
    write_mask(folder / "mask.bmp", USABLE)
    write_picture(folder / "flat.bmp", np.full((720, 1280), 90, np.uint8))
    (folder / ".config").write_text(CONFIG.format(code="XX0001"))
    return folder


def held(folder):
    with Archive(folder) as archive:
        base = current_plate(archive)
        return archive.settings.camera, base and base.plate


def test_from_nothing(tmp_path):
    init_station(tmp_path / "s", CAMERA.code, *astuple(CAMERA.site))
    assert held(tmp_path / "s") == (CAMERA, None)


def test_config_mask_and_plate_are_taken(rms, tmp_path):
    assert init_station_from_rms(tmp_path / "s", rms) == []
    camera, plate = held(tmp_path / "s")
    assert (camera, plate.pointing) == (CAMERA, samples.PLATE.pointing)
    np.testing.assert_equal(read_mask(tmp_path / "s/mask.png", (1280, 720)), USABLE)
    assert not (tmp_path / "s/flat.png").exists()


def test_the_flat_is_taken_if_it_is_used(rms, tmp_path):
    edit(rms / ".config", "[Capture]", "[Calibration]\nuse_flat: true\n[Capture]")
    assert init_station_from_rms(tmp_path / "s", rms / ".config") == []
    assert read_picture(tmp_path / "s/flat.png", (1280, 720)).mean() == 90


def test_a_plate_alone_will_do(rms, tmp_path):
    (rms / ".config").unlink()
    assert init_station_from_rms(tmp_path / "s", rms) == []
    assert held(tmp_path / "s")[0] == CAMERA


def test_a_mask_and_plate_of_another_size_are_named_and_left(rms, tmp_path):
    edit(rms / ".config", "fps", "width: 1920\nfps")
    problems = init_station_from_rms(tmp_path / "s", rms)
    assert [p.path for p in problems] == [str(rms / PLATEPAR_NAME), str(rms / "mask.bmp")]
    assert held(tmp_path / "s")[1] is None


def test_a_tarball_with_only_recalibrated_plates(tmp_path):
    night = write_night(tmp_path, [block()])
    tarball = pack(night, tmp_path / f"{night.name}_detected.tar.bz2", lambda n: n != ".config")
    assert init_station_from_rms(tmp_path / "s", tarball) == []
    camera, plate = held(tmp_path / "s")
    assert (camera, plate.pointing) == (CAMERA, samples.PLATE.pointing)


def test_with_no_site_no_station_is_made(rms, tmp_path):
    (rms / PLATEPAR_NAME).unlink()
    edit(rms / ".config", "45.0", "north")
    with pytest.raises(FileError, match="line 3: latitude"):
        init_station_from_rms(tmp_path / "s", rms)
    (rms / ".config").unlink()
    with pytest.raises(FileError, match=r"no \.config, plate or RMS night"):
        init_station_from_rms(tmp_path / "s", rms)
    assert not (tmp_path / "s").exists()


@pytest.mark.parametrize(
    ("folder", "code", "era", "problems"),
    [
        ("old-station", "UK000F", "A", 0),
        ("plates/UK005U_20240809", "UK005U", "C0", 0),
        ("ff/UK0006_20230421_194826_180103", "UK0006", "A", 0),
        # Its .config is that of the camera beside it.
        ("ff/UK0006_20220914_185543_087124", "UK0006", "A", 1),
        ("no-plate", "UK001L", None, 0),
    ],
)
def test_real_stations(data, tmp_path, folder, code, era, problems):
    assert len(init_station_from_rms(tmp_path / "s", data / folder)) == problems
    camera, plate = held(tmp_path / "s")
    assert (camera.code, plate and plate.pointing.era) == (code, era)
