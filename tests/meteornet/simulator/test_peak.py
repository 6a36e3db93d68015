from dataclasses import replace
from itertools import islice

import pytest

from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.detections import detect
from meteornet.simulator.earth import generator, site_near
from meteornet.simulator.networks import facing
from meteornet.simulator.origins import GroupScore, Origins, origins_of, score_groups
from meteornet.simulator.peak import crowded_peak, geminid_peak
from meteornet.simulator.streams import GEMINIDS, one_meteor
from sky.geodesy import Site
from tests.scenes import NIGHT_S


def test_the_network_spans_the_world_and_its_pieces_repeat():
    peak = geminid_peak(0.05)
    assert len({camera.code for camera in peak.cameras}) == len(crowded_peak().cameras) == 1600
    longitudes_deg = [camera.site.longitude_deg for camera in peak.cameras]
    assert min(longitudes_deg) < -179 and max(longitudes_deg) > 179
    first, second = islice(peak.pieces(), 2)
    assert next(peak.pieces()).origins == first.origins
    assert second.origins.solvable - first.origins.solvable == second.origins.solvable != set()
    assert set(second.origins.meteor_of) == {
        block.detection_id(found) for block in second.blocks for found in block.detections
    }


@pytest.mark.parametrize(
    ("apart_km", "clock_s", "solvable"), [(90, 2.2, True), (90, 11.0, False), (3, 0.0, False)]
)
def test_solvable_follows_the_papers_limits(apart_km, clock_s, solvable):
    centre = Site(48.0, 10.0, 0.0)
    meteor = one_meteor(GEMINIDS, centre, 5, NIGHT_S, -1.0, generator("solvable"))
    first = SimulatedCamera("XX0001", site_near(centre, 0, 80, 0))
    site = site_near(first.site, 90, apart_km, 0)
    cameras = [first, replace(first, code="XX0002", site=site, clock_s=clock_s)]
    nights = detect([meteor], [facing(each, centre) for each in cameras], NIGHT_S - 5, 10)
    origins = origins_of(nights, [meteor], "m")
    assert {each[:6] for each in origins.meteor_of} == {"XX0001", "XX0002"}
    assert origins.solvable == ({"m_0"} if solvable else set())


def test_each_kind_of_wrong_group_is_counted():
    def group(text):
        """Each word is a camera, a meteor (0 for none), and perhaps a mark for a second piece."""
        return [f"{word[0]}_20241214_010000_000_{word[1:]}" for word in text.split()]

    texts = "A1 B1", "C1 D1", "A2 B2 C3", "A3 B4", "A0 B0", "A5 A5x"
    groups = [group(text) for text in texts]
    meteor_of = {each: each[22].strip("0") or None for ids in groups for each in ids}
    score = score_groups(groups, Origins(meteor_of, {"1", "2", "3"}))
    assert score == GroupScore(solvable=3, found=2, groups=6, false=3, doubled=1, mixed=1)
