from dataclasses import replace

import numpy as np

import meteornet
from central.correlation.tracks import Track, detection_ids
from central.folder import Central
from central.sweep.detections import load_detections
from meteornet.simulator.origins import Origins, score_groups
from schemas.formats.ecsv import read_ecsv
from schemas.records import Points
from sky.frames import j2000_to_earth
from sky.vectors import angles_deg
from tests.central.correlation.test_correlate import run
from tests.scenes import Eye


def track_in(path):
    seen = read_ecsv(path)
    start_s, (ra_deg, dec_deg) = seen.unix_s[0], angles_deg(seen.directions)
    plate = Eye(seen.camera, seen.site).plate(seen.directions[len(seen) // 2], start_s)
    points = Points.of(frame=seen.unix_s - start_s, ra_deg=ra_deg, dec_deg=dec_deg, mag=seen.mag)
    return Track((path.name,), seen.camera, plate, start_s, 1.0, 256, points)


def delayed(track, delay_s, clock_s):
    """The same flight over the ground, at another time."""
    turn = j2000_to_earth(track.begin_s).T @ j2000_to_earth(track.begin_s + delay_s)
    ra_deg, dec_deg = angles_deg(track.directions @ turn)
    points = replace(track.points, ra_deg=ra_deg, dec_deg=dec_deg)
    return replace(track, start_s=track.start_s + delay_s + clock_s, points=points)


def test_winchcombe_is_one_group_though_one_camera_saw_only_its_end_and_is_seconds_off(data):
    tracks = [track_in(path) for path in (data / "fireballs" / "winchcombe").glob("*.ecsv")]
    assert [len(group) for group in run(tracks).groups] == [5]


def test_a_real_night_packed_into_ten_seconds_gives_the_same_meteors(data, tmp_path):
    meteornet.run_network(data / "night" / "stations", tmp_path)
    with Central(tmp_path / "central") as central:
        tracks = load_detections(central.db, 0, 4e9).tracks
    groups, rng = [detection_ids(group) for group in run(tracks).groups], np.random.default_rng(0)
    meteor_of = {each: group[0] for group in groups for each in group}
    clocks_s = {
        code: rng.normal(0, 2) * (n % 5 == 0)
        for n, code in enumerate(sorted({track.camera for track in tracks}))
    }
    delays_s, packed = {}, []
    for track in tracks:
        meteor = meteor_of.get(track.detections[0], track.detections[0])
        delays_s.setdefault(meteor, tracks[0].begin_s + rng.uniform(0, 10) - track.begin_s)
        packed.append(delayed(track, delays_s[meteor], clocks_s[track.camera]))
    origins = Origins(dict.fromkeys(detection_ids(tracks)) | meteor_of, set(meteor_of.values()))
    score = score_groups(map(detection_ids, run(packed).groups), origins)
    assert score.found >= 0.95 * score.solvable > 35
    assert (score.false, score.doubled, score.mixed) == (0, 0, 0)
