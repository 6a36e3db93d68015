import json

import numpy as np
import pytest

from central.explorer.cameras.coverage import footprint_layer
from central.explorer.ground import Region, ground_map, outlines, tracks
from central.public.footprints import View, footprint
from sky.coastlines import coasts_and_borders
from sky.geodesy import Site


@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg", "kind"),
    [(50.066, -5.715, 0), (-34.357, 18.474, 0), (-37.69, 178.55, 0), (47.59, 7.589, 1)],
    ids=["Land's End", "Cape of Good Hope", "East Cape", "Basel"],
)
def test_known_places_lie_on_a_coast_or_a_border(latitude_deg, longitude_deg, kind):
    window = longitude_deg - 0.3, longitude_deg + 0.3, latitude_deg - 0.3, latitude_deg + 0.3
    lines = coasts_and_borders(*window, 1000)
    assert np.nanmin(np.hypot(*(lines[kind] - [longitude_deg, latitude_deg]).T)) < 0.04
    assert len(lines[1 - kind]) == 0


def test_a_region_across_the_date_line_is_narrow_and_has_land_on_both_sides():
    region = Region.around([-16, -18], [178, -178.5])
    assert region.longitude_deg == pytest.approx(179.75) and region.half_width_deg < 2.5
    track = tracks(region, [(-17, 179.9)], [(-17, -179.9)])
    outline = outlines(region, [[(-17, -179), (-17, 179)]])
    assert (track["x"][:2], outline["x"][:2]) == ([179.9, 180.1], [181, 179])
    figure = ground_map(region, [])
    coast_x = np.array(figure["data"][1]["x"])
    assert (coast_x < 179).any() and (coast_x > 181).any()
    assert {"179°E", "180°", "179°W"} <= set(figure["layout"]["xaxis"]["ticktext"])


def test_on_a_map_of_the_world_no_line_jumps_across():
    region = Region.around([50, -35, 40, 0], [0, 150, -100, 70])
    figure = ground_map(region, [tracks(region, [(0, 179.9)], [(0, -179.9)])])
    assert figure["layout"]["xaxis"]["range"] == [-180, 180]
    assert all(np.nanmax(abs(np.diff(trace["x"]))) < 40 for trace in figure["data"])


@pytest.mark.parametrize("least_km", [3, 150, 2000, 20_000])
@pytest.mark.parametrize("latitude_deg", [0, 60, 90])
def test_every_scale_has_ticks_and_a_bounded_size(latitude_deg, least_km):
    figure = ground_map(Region.around([latitude_deg], [5], least_km), [])
    assert len(json.dumps(figure)) < 160_000
    assert all(len(figure["layout"][axis]["tickvals"]) > 1 for axis in ("xaxis", "yaxis"))
    if latitude_deg == 60 and least_km < 10_000:
        assert figure["layout"]["yaxis"]["scaleratio"] == pytest.approx(2)


def test_a_footprint_round_the_pole_is_closed():
    outline = footprint(View(0, 90, 0, 180, 180), Site(-89, 30, 2800))
    layer = footprint_layer(Region.around(*outline.T), [outline])
    x, y = (np.array(layer[axis][:-1]) for axis in "xy")
    assert x[0] == pytest.approx(x[-1]) and np.ptp(x) == pytest.approx(360) and y.min() == -90
