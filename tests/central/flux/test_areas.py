import numpy as np
import pytest

from central.flux.areas import Field, effective_areas_km2, layer_at, moved_to
from central.flux.clear import clear_shares, clear_sky_mag
from meteornet.simulator.networks import random_camera
from schemas.coarse_mask import coarse_mask, mask_cells
from schemas.settings.flux import FluxSettings
from sky.geodesy import Site
from sky.plate import Photometry, Plate, with_axes, zenith
from sky.pointing import Pointing
from sky.vectors import east_and_north, unit_vector
from tests.central.flux.rms_areas import area_ratios
from tests.samples import START_S

SETTINGS = FluxSettings(margin_mag=1.0)


def overhead(usable=None):
    """12.8 by 7.2 degrees at the zenith, through a perfect lens and no air."""
    site, nowhere = Site(45, 15, 0), Pointing(2451545.0, 0, 0, 0, 0)
    plate = Plate(site, 1280, 720, 100.0, nowhere, photometry=Photometry(extinction_scale=0))
    up = zenith(site, START_S)
    plate = with_axes(plate, np.array([*east_and_north(up), up]), START_S)
    return Field(plate, START_S, 25.0, mask_cells(None if usable is None else coarse_mask(usable)))


def test_the_area_overhead_is_that_of_a_rectangle_less_the_mask():
    rectangle_km2 = 200 * np.tan(np.radians(6.4)) * 200 * np.tan(np.radians(3.6))
    assert overhead().areas_km2(100).sum() == pytest.approx(rectangle_km2, rel=0.005)
    half = overhead(np.arange(1280) + np.zeros((720, 1)) >= 640)
    assert half.areas_km2(50)[half.above(20)].sum() == pytest.approx(rectangle_km2 / 8, rel=0.005)


def test_the_effective_area_worked_by_hand():
    """At 120 km, 40 km/s from 30 degrees high is 16.5 deg/s, or 66 px a frame: 3.36 magnitudes.

    Range takes 0.40 more, and the margin 1. The layer is tilted to half, and 62 by 34 cells count.
    """
    field, radiant = overhead(), unit_vector(np.array([70.0]), 30.0)
    layer = layer_at(field, 120, 20)
    [areas] = effective_areas_km2(field, layer, radiant, 40, np.array([1, 2.5]), SETTINGS)
    plain_km2 = 240 * np.tan(np.radians(6.2)) * 240 * np.tan(np.radians(3.4)) / 2
    assert areas == pytest.approx([plain_km2, plain_km2 * 2.5**-4.76], rel=0.015)


@pytest.mark.parametrize("height_km", [80, 110])
def test_a_layer_that_is_moved_is_the_one_worked_out_there(height_km):
    field = Field(random_camera(0).plate(START_S), START_S, 25.0, mask_cells(None))
    moved, direct = (
        moved_to(field, layer_at(field, 95, 10), height_km),
        layer_at(field, height_km, 10),
    )
    assert moved.area_km2 == pytest.approx(direct.area_km2, rel=0.001)
    assert moved.range_km == pytest.approx(direct.range_km, rel=0.001)


def test_meteors_that_come_head_on_are_too_slow_to_count():
    field = overhead()
    layer, up = layer_at(field, 100, 20), np.array([[0.0, 0, 1]])
    assert effective_areas_km2(field, layer, up, 30, np.ones(1), SETTINGS) == 0


def test_areas_agree_with_those_of_rms(data):
    ratios = area_ratios(data / "ff")
    assert len(ratios) == 36
    assert abs(ratios - 1).max() < 0.1


def test_passing_cloud_is_told_from_the_rising_moon():
    hours = np.arange(0, 8, 10.24 / 3600)
    moonlit = 6 - 0.8 * np.clip((hours - 2) / 3, 0, 1)
    thin, thick = abs(hours - 1) < 0.2, abs(hours - 6.5) < 0.4
    limits = moonlit - 0.2 * thin - 1.5 * thick
    clear_mag = clear_sky_mag(3600 * hours, limits)
    assert clear_mag == pytest.approx(moonlit, abs=0.02)
    expected = np.select([thin, thick], [0.8, 0], 1)
    assert clear_shares(limits, clear_mag, SETTINGS) == pytest.approx(expected, abs=0.02)


def test_hours_of_cloud_are_not_taken_for_a_poorer_sky():
    hours = np.arange(0, 8, 10.24 / 3600)
    limits = np.where(hours < 3, 6.0, 4.5)
    shares = clear_shares(limits, clear_sky_mag(3600 * hours, limits), SETTINGS)
    assert (shares[hours < 2.9] == 1).all() and not shares[hours > 3].any()
