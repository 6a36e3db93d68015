import numpy as np
import pytest
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, get_sun
from astropy.time import Time
from astropy.utils import iers

from schemas.formats.names import NightName
from schemas.formats.rms_config import read_rms_config
from schemas.settings.capture import CaptureSettings
from sky.geodesy import Site
from sky.sun import next_darkness, sun_altitude_deg
from sky.times import DAY_S, from_iso

JUNE_S, DECEMBER_S = from_iso("2023-06-21"), from_iso("2023-12-21")


@pytest.mark.parametrize("place", [(52, -1), (90, 0), (-90, 0), (78, 15), (-44, -176.5), (0, 300)])
def test_the_altitude_is_astropys(place):
    times_s = np.linspace(1.5e9, 1.7e9, 30)
    times = Time(times_s, format="unix")
    location = EarthLocation(lat=place[0] * units.deg, lon=place[1] * units.deg)
    with iers.conf.set_temp("auto_download", False):
        expected_deg = get_sun(times).transform_to(AltAz(obstime=times, location=location)).alt.deg
    assert sun_altitude_deg(Site(*place, 0), times_s) == pytest.approx(expected_deg, abs=0.015)


def test_darkness_runs_from_dusk_or_from_now_until_dawn():
    site = Site(-44, -176.5, 0)
    dusk_s, dawn_s = next_darkness(site, JUNE_S, -6)
    assert sun_altitude_deg(site, np.array([dusk_s, dawn_s])) == pytest.approx([-6, -6], abs=0.01)
    assert dusk_s < JUNE_S + DAY_S / 2 < dawn_s
    assert next_darkness(site, dusk_s + 99, -6) == pytest.approx((dusk_s + 99, dawn_s), abs=2)


@pytest.mark.parametrize(
    ("latitude_deg", "winter_s", "summer_s"),
    [(90, DECEMBER_S, JUNE_S), (78, DECEMBER_S, JUNE_S), (-90, JUNE_S, DECEMBER_S)],
)
def test_polar_night_and_day(latitude_deg, winter_s, summer_s):
    assert next_darkness(Site(latitude_deg, 15, 0), winter_s, -6) == (winter_s, winter_s + DAY_S)
    assert next_darkness(Site(latitude_deg, 15, 0), summer_s, -6) is None


def test_the_default_dusk_is_when_real_stations_began_their_night(data):
    lags_s = []
    for config in (data / "night" / "stations").rglob(".config"):
        site, night = (
            read_rms_config(config).camera().site,
            NightName.at_start_of(config.parent.name),
        )
        dusk_s, _ = next_darkness(
            site, night.start_s - 4 * 3600, CaptureSettings().sun_altitude_deg
        )
        lags_s.append(night.start_s - dusk_s)
    assert len(lags_s) > 10
    assert abs(np.median(lags_s)) < 120
