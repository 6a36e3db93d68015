import pytest

from schemas.formats.names import FFName, NightName
from sky.times import from_iso

START_S = from_iso("2022-09-14T20:00:17.020")


@pytest.mark.parametrize(
    ("name", "station"),
    [
        ("FF_UK0006_20220914_200017_020_0096000.fits", "UK0006"),
        ("FF_UK0006_20220914_200017_020000_0096000.fits", "UK0006"),
        ("FR_UK0006_20220914_200017_020_0096000.bin", "UK0006"),
        ("FF453_20220914_200017_020_0096000.bin", "453"),
        ("FF_back_yard-2_20220914_200017_020_0096000.fits", "back_yard-2"),
        ("ff_Back yard (N)_20220914_200017_020_0096000.FITS", "Back_yard_N_"),
    ],
)
def test_every_form_gives_station_time_and_counter(name, station):
    assert FFName.parse(name) == FFName(station, START_S, 96000)
    assert str(FFName.parse(name)) == f"FF_{station}_20220914_200017_020_0096000.fits"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("FF_UK0006_20221314_200017_020_0096000.fits", "not a date"),
        ("FF_../x_20220914_200017_020_0096000.fits", "not a station code"),
        ("FF_UK0006_20220914_200017.fits", "not the name"),
    ],
)
def test_bad_names_say_why(name, cause):
    with pytest.raises(ValueError, match=cause):
        FFName.parse(name)


def test_a_night_is_known_by_the_start_of_a_name():
    name = "UK0006_20220914_185543_087124"
    assert str(NightName.at_start_of(f"{name}_detected.tar.bz2")) == name
    assert NightName.at_start_of("photos.tar.bz2") is None
