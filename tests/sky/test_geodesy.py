import math

import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from hypothesis import given
from hypothesis import strategies as st

from sky.geodesy import Site, earth_fixed_m, geodetic, geoid_height_m, site_position_m


@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg", "height_m"),
    [  # The test points that the NGA gives with EGM96.
        (38.628155, 269.779155, -31.628),
        (-14.621217, 305.021114, -2.969),
        (46.874319, 102.448729, -43.575),
        (-23.617446, 133.874712, 15.871),
        (38.625473, 359.9995, 50.066),
        (-0.466744, 0.0023, 17.329),
    ],
)
def test_geoid_heights_are_those_of_egm96(latitude_deg, longitude_deg, height_m):
    assert geoid_height_m(latitude_deg, longitude_deg) == pytest.approx(height_m, abs=0.7)


def test_the_geoid_has_no_seam():
    latitude_deg = np.linspace(-90, 90, 37)
    west, east = (geoid_height_m(latitude_deg, side * 179.99999) for side in (-1, 1))
    np.testing.assert_allclose(west, east, atol=0.01)


def test_a_site_stands_on_the_geoid():
    height_m = 80 + geoid_height_m(51.8831, -1.30616)
    wanted = EarthLocation(lon=-1.30616, lat=51.8831, height=height_m)
    assert site_position_m(Site(51.8831, -1.30616, 80)) == pytest.approx(wanted.value.item())


@given(st.floats(-90, 90), st.floats(-180, 360), st.floats(-400, 200_000))
def test_geodetic_inverts_earth_fixed(latitude_deg, longitude_deg, elevation_m):
    position_m = earth_fixed_m(latitude_deg, longitude_deg, elevation_m)
    found = geodetic(position_m)
    assert found[2] == pytest.approx(elevation_m, abs=0.001)
    assert earth_fixed_m(*found) == pytest.approx(position_m, abs=0.001)


def test_an_undefined_position_has_an_undefined_height():
    height_m = geoid_height_m(np.array([math.nan, 0, 0]), np.array([0, math.nan, 0]))
    assert height_m == pytest.approx([math.nan, math.nan, 17.2], abs=0.1, nan_ok=True)


@pytest.mark.parametrize("place", [(91, 0, 0), (0, -181, 0), (0, 0, math.nan)])
def test_impossible_sites_are_refused(place):
    with pytest.raises(ValueError, match="is not between"):
        Site(*place)
