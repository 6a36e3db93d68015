from collections import Counter
from dataclasses import astuple, replace

import erfa
import numpy as np
import pytest

from meteornet._network import sync_and_solve
from meteornet.simulator.clouds import CLEAR, Clouds
from meteornet.simulator.detections import NO_ERRORS, Errors, detect
from meteornet.simulator.networks import scattered_cameras
from meteornet.simulator.scoring import score
from meteornet.simulator.stations import make_station
from meteornet.simulator.streams import meteors_over
from schemas.progress import silent
from sky.geodesy import Site
from sky.vectors import separation_deg, unit_vector
from tests.scenes import NIGHT_S, place_m, to_earth, unit

CENTRE = Site(46.0, 15.0, 0.0)
CAMERAS = [replace(each, ripple_px=0) for each in scattered_cameras(6, CENTRE, 80)]


@pytest.fixture(scope="module")
def meteors():
    return meteors_over(CENTRE, 300, NIGHT_S, 3600, faintest_mag=3)


def real_pieces(meteors, **options):
    for night in detect(meteors, CAMERAS, NIGHT_S, 3600, **options):
        for block in night.blocks:
            for each in block.detections:
                if (origin := night.origins[block.detection_id(each)]) is not None:
                    unix_s = block.times_s(each.points) - night.camera.clock_s
                    yield night.camera, meteors[origin], unix_s, each.points


def test_points_without_errors_are_the_truth(meteors):
    pieces = list(real_pieces(meteors, errors=NO_ERRORS))[::10]
    assert len(pieces) > 20
    for camera, meteor, unix_s, points in pieces:
        offsets_m = meteor.at(unix_s)[:, :3] - place_m(*astuple(camera.site))
        earth_c = erfa.epv00(2440587.5, NIGHT_S / 86400)[1]["v"] / erfa.DC
        expected = unit(np.einsum("nji,nj->ni", to_earth(unix_s), unit(offsets_m)) - earth_c)
        # A block's time is stamped to a millisecond, and refraction is undone to 4 arcsec.
        allowed_deg = 0.0006 * 25 * separation_deg(*expected[:2]) + 5 / 3600
        seen = unit_vector(points.ra_deg, points.dec_deg)
        assert np.median(separation_deg(seen, expected)) < allowed_deg
        mag = meteor.at(unix_s)[:, 3] + 5 * np.log10(np.linalg.norm(offsets_m, axis=1) / 1e5)
        whole = points.saturated_px == 0
        assert points.mag[whole] == pytest.approx(mag[whole], abs=0.15)
        assert np.all(points.mag[~whole] > mag[~whole] - 0.05)


PLAIN = Errors(block_clock_s=0, camera_pointing_px=0, block_pointing_px=0)


def test_errors_along_the_track_are_larger_and_partly_persist(meteors):
    errors = []
    for camera, meteor, unix_s, points in real_pieces(meteors, errors=PLAIN):
        x_px, y_px, _ = meteor.trace(camera, CLEAR, unix_s)
        heading = np.exp(1j * np.arctan2(y_px[-1] - y_px[0], x_px[-1] - x_px[0]))
        errors += list((points.x_px - x_px + 1j * (points.y_px - y_px)) / heading)
    along_px, across_px = np.real(errors), np.imag(errors)
    assert 0.1 < across_px.std() < 0.3 < along_px.std() < 0.7
    assert np.corrcoef(along_px[1:], along_px[:-1])[0, 1] > 0.1
    assert abs(np.corrcoef(across_px[1:], across_px[:-1])[0, 1]) < 0.1


def test_false_detections_have_their_share_and_block_edges_cut_meteors(meteors):
    nights = list(detect(meteors, CAMERAS, NIGHT_S, 3600, errors=Errors(false_share=0.2)))
    origins = [(each.camera.code, origin) for each in nights for origin in each.origins.values()]
    assert np.mean([origin is None for _, origin in origins]) == pytest.approx(0.2, abs=0.05)
    assert max(Counter(each for each in origins if each[1] is not None).values()) == 2


def test_cloud_hides_meteors_and_stars(meteors):
    clear, cloudy = (
        next(detect(meteors, CAMERAS, NIGHT_S, 3600, clouds=clouds, empty_blocks=True))
        for clouds in (CLEAR, Clouds(0.6))
    )
    assert len(clear.blocks) == len(cloudy.blocks) == pytest.approx(3600 / 10.24, abs=2)
    assert 0 < len(cloudy.origins) < 0.7 * len(clear.origins)
    assert np.mean([each.star_count for each in cloudy.blocks]) < 0.6 * clear.blocks[0].star_count
    assert min(each.limiting_mag for each in cloudy.blocks) < clear.blocks[0].limiting_mag - 1


def test_an_empty_sky_gives_no_blocks():
    assert [night.blocks for night in detect([], CAMERAS[:2], NIGHT_S, 60)] == [[], []]


def test_central_finds_the_orbits(meteors, tmp_path):
    few, seen_by = meteors[::8], Counter()
    for night in detect(few, CAMERAS, NIGHT_S, 3600):
        make_station(tmp_path / "stations" / night.camera.code, night.camera, blocks=night.blocks)
        seen_by.update(set(night.origins.values()))
    sync_and_solve(tmp_path, [camera.code for camera in CAMERAS], silent)
    outcomes, false_orbits = score(tmp_path / "central", few)
    found = [each.found for each in outcomes if each.found]
    assert len(found) >= 0.6 * sum(count > 1 for count in seen_by.values()) > 3
    assert false_orbits == 0
    assert np.median([each.radiant_error_deg for each in found]) < 0.7
