import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time

import meteornet
from sky.association import associate
from sky.frames import from_azimuth_altitude
from sky.geodesy import Site
from sky.showers import ShowerTable, built_in_showers
from sky.times import from_iso
from sky.vectors import angles_deg, unit_vector
from station.pages.sightings import reading, sightings

SITE = Site(45.0, 15.0, 0.0)
# The Geminids at their peak, in round figures that do not come from our table.
GEMINIDS, SPEED_KMS, PEAK = SkyCoord(112 * u.deg, 33 * u.deg), 35.0, "2024-12-14T00:00"


def flight(when=PEAK, speed_kms=SPEED_KMS, turned_deg=0.0):
    """Over a flat Earth, in north, east and up."""
    here = EarthLocation(lat=45 * u.deg, lon=15 * u.deg)
    radiant = GEMINIDS.transform_to(AltAz(obstime=Time(when), location=here))
    towards = unit_vector(radiant.az.deg + turned_deg, radiant.alt.deg)
    after_s = np.linspace(0, 0.5, 13)
    places_km = [70, -40, 100] - np.outer(speed_kms * after_s, towards)
    times_s = from_iso(when) + after_s
    return from_azimuth_altitude(*angles_deg(places_km), SITE, times_s), times_s


def code(directions, times_s, table=None):
    found = associate(directions, times_s, SITE, table or built_in_showers())
    return found and found.shower.code


def test_a_geminid_is_known_with_its_height():
    found = associate(*flight(), SITE, built_in_showers())
    assert found.shower.code == "GEM"
    assert found.miss_deg < 1.5
    assert found.height_km == pytest.approx(92, abs=4)


@pytest.mark.parametrize(
    "change",
    [
        {"speed_kms": 18},
        {"speed_kms": 65},
        {"turned_deg": 150},
        {"when": "2024-11-14T02:00"},
        {"when": "2024-12-14T13:00"},
    ],
    ids=["slow", "fast", "from elsewhere", "a month early", "radiant below the horizon"],
)
def test_others_are_not(change):
    assert code(*flight(**change)) != "GEM"


def test_flying_towards_the_radiant_standing_still_or_having_no_showers_gives_none():
    directions, times_s = flight()
    assert code(directions[::-1], times_s) != "GEM"
    assert code(directions[[0, 0]], times_s[:2]) is None
    assert code(directions, times_s, ShowerTable([])) is None
    assert code(directions[[0, -1]], times_s[[0, -1]]) == "GEM"


def test_real_nights(data, tmp_path):
    source = data / "ff" / "UK0006_20220914_185543_087124"
    meteornet.init_station_from_rms(tmp_path, source)
    meteornet.import_rms(tmp_path, [data / "ff"])
    with reading(tmp_path) as archive:
        september = sightings(archive, "night = '2022-09-14' AND kind = 'automatic'")
        april = sightings(archive, "night = '2023-04-21'")
    # RMS calls 42 of these 43 sporadic.
    assert len(september) == 43
    assert sum(each.shower == "sporadic" for each in september) >= 40
    # The night before the Lyrids' peak.
    assert 5 <= sum(each.shower == "LYR" for each in april) <= 12
