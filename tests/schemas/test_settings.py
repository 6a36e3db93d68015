import re
from dataclasses import replace

import pytest

from schemas.errors import FileError
from schemas.settings.central import CentralSettings
from schemas.settings.station import StationSettings
from schemas.settings.toml import read_settings, write_settings
from tests import samples

STATION = samples.station_settings("Žďár-1")


@pytest.fixture
def path(tmp_path):
    write_settings(tmp_path / "station.toml", STATION)
    return tmp_path / "station.toml"


@pytest.mark.parametrize("settings", [STATION, CentralSettings()], ids=["station", "central"])
def test_settings_come_back_with_the_defaults_commented_or_not(path, settings):
    write_settings(path, settings)
    assert read_settings(path, type(settings)) == settings
    path.write_text(re.sub(r"(?m)^# ", "", path.read_text()), "utf-16", newline="\r\n")
    assert read_settings(path, type(settings)) == settings


def test_a_default_can_be_changed(path):
    path.write_text(path.read_text().replace("# fps = 25.0", "fps = 30  # the new camera"))
    assert read_settings(path, StationSettings).camera.fps == 30


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("latitude_deg", "latitude", "no setting camera.latitude; did you mean latitude_deg"),
        ("[camera]", "[camra]", "no setting camra; did you mean camera"),
        ("45.0", "95.0", "camera.latitude_deg: .*<= 90"),
        ("45.0", "nan", "camera.latitude_deg"),
        ("45.0", '"north"', "camera.latitude_deg: expected float, got str"),
        ("45.0", "45,0", r"line \d+.*decimal point"),
        ('"Žďár-1"', "“AB0001”", "straight quotes"),
        ('"Žďár-1"', "AB0001", "straight quotes"),
        ("45.0", "True", "small letters"),
        ("[camera]", "[capture]\n[camera]", "only once"),
        ("elevation_m", "# elevation_m", "camera: elevation_m is missing; add it"),
        ('# shutter = "rolling"', 'shutter = "Global"', 'shutter must be one of "rolling", "glo'),
        ("[camera]", "My camera\n[camera]", "begin a comment with #"),
        ("45.0", '"45.0"', "without quotes"),
        ("45.0", "[" * 1500, "nested too deeply"),
        ("45.0", "4" * 5000, "a line of over 4,000"),
        ("Žďár-1", "../up", "not a station code"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named(path, old, new, cause):
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(FileError, match=rf"station\.toml: .*{cause}"):
        read_settings(path, StationSettings)


def test_impossible_settings_are_not_written(path):
    with pytest.raises(FileError, match=r"cannot be written: camera\.fps"):
        write_settings(path, replace(STATION, camera=replace(STATION.camera, fps=0.0)))
    assert read_settings(path, StationSettings) == STATION
