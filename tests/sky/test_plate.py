from dataclasses import replace

import numpy as np
import pytest

from sky import plate as plates
from sky.distortion import Distortion
from sky.frames import azimuth_altitude_deg
from sky.photometry import magnitude
from sky.pointing import ERAS
from sky.times import unix_from_julian
from sky.vectors import separation_deg, unit_vector
from tests.samples import PLATE, START_S

# Computed by RMS for this plate and an intensity of 1000:
# x, y, Julian date, RA, Dec, magnitude, and the x and y that RA and Dec map back to.
RMS_POINTS = np.array([
    [640, 360, 2460900.5, 7.6458530, 59.4787196, 2.98546, 639.99833, 360.00129],
    [100, 50, 2460900.75, 98.7389418, 16.4977161, 2.05147, 100.06007, 50.03528],
    [1200, 700, 2461100.25, 304.0954511, 74.5855047, 1.85818, 1200.00594, 700.00796],
])  # fmt: skip
X_PX, Y_PX = RMS_POINTS[:, 0], RMS_POINTS[:, 1]


@pytest.mark.parametrize("point", [*RMS_POINTS, RMS_POINTS.T], ids=["1", "2", "3", "together"])
def test_positions_and_magnitudes_are_those_of_rms(point):
    x_px, y_px, jd, ra_deg, dec_deg, mag, *back_px = point
    unix_s, wanted = unix_from_julian(jd), unit_vector(ra_deg, dec_deg)
    found = plates.pixel_to_sky(PLATE, x_px, y_px, unix_s)
    assert separation_deg(found, wanted).max() * 3600 < 0.001
    np.testing.assert_allclose(plates.sky_to_pixel(PLATE, wanted, unix_s), back_px, atol=2e-5)
    np.testing.assert_allclose(magnitude(PLATE, 1000, x_px, y_px, unix_s), mag, atol=1e-5)


@pytest.mark.parametrize("refraction", [True, False])
@pytest.mark.parametrize("era", ERAS)
@pytest.mark.parametrize("dec_deg", [60, 0, -44, 89.8, 89.9999, 90, -89.8, -90])
def test_a_plate_of_any_era_is_repointed_without_moving_a_star(era, dec_deg, refraction):
    pointing = replace(PLATE.pointing, dec_deg=dec_deg, era=era)
    site = replace(PLATE.site, latitude_deg=45 if dec_deg > -50 else -45)
    old = replace(PLATE, site=site, pointing=pointing, refraction=refraction)
    for unix_s in START_S + np.array([0, 3e4, 2e8]):
        new = plates.with_axes(old, plates.plate_axes(old, unix_s), unix_s)
        before, after = (plates.pixel_to_sky(plate, X_PX, Y_PX, unix_s) for plate in (old, new))
        assert new.pointing.era == "C"
        assert separation_deg(before, after).max() * 3600 < 0.01


def test_a_camera_is_fixed_to_the_ground():
    unix_s = START_S + np.linspace(0, 36000, 11)
    directions = plates.pixel_to_sky(PLATE, 100.0, 50.0, unix_s)
    local = unit_vector(*azimuth_altitude_deg(directions, PLATE.site, unix_s))
    assert separation_deg(local, local[0]).max() * 3600 < 60


def test_meteors_alone_can_be_unrefracted():
    airless = replace(PLATE, refraction=False)
    unrefracting = replace(airless, unrefract_meteors=True)
    stars = plates.pixel_to_sky(unrefracting, X_PX, Y_PX, START_S)
    meteors = plates.meteor_to_sky(unrefracting, X_PX, Y_PX, START_S)
    up = plates.zenith(PLATE.site, START_S)
    assert (separation_deg(meteors, up) > separation_deg(stars, up)).all()
    np.testing.assert_array_equal(plates.meteor_to_sky(airless, X_PX, Y_PX, START_S), stars)


def test_the_field_of_a_perfect_lens_is_its_size_over_its_scale():
    perfect = replace(PLATE, scale_px_deg=5.0, distortion=Distortion())
    assert plates.field_size_deg(perfect) == pytest.approx((256, 144))
    assert plates.field_radius_deg(perfect) == pytest.approx(np.hypot(128, 72))


def test_no_points_give_no_directions():
    nothing = np.empty(0)
    directions = plates.pixel_to_sky(PLATE, nothing, nothing, nothing)
    assert directions.shape == (0, 3)
    assert plates.sky_to_pixel(PLATE, directions, START_S)[0].shape == (0,)


def test_a_plate_needs_a_scale():
    with pytest.raises(ValueError, match="above zero"):
        replace(PLATE, scale_px_deg=0.0)
