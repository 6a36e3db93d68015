"""Simulated meteors as the solver takes them, each beside its truth, with no correlator between."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from meteornet.simulator.detections import CameraNight, detect
from meteornet.simulator.meteors import Meteor
from meteornet.simulator.networks import scattered_cameras
from meteornet.simulator.streams import Stream, meteors_over
from schemas.observation import Observation, ends_in_view
from sky.geodesy import Site
from sky.times import DAY_S, from_iso
from sky.vectors import unit_vector

_CENTRE, _DUSK_S, _NIGHT_S = Site(48.0, 10.0, 0.0), from_iso("2024-01-01T19:00:00"), 30_000.0
_SPORADICS = Stream(None, 0.05, 3.0)
# The usual ripple tilts tracks by more than real camera pairs disagree, so this is a quarter.
_RIPPLE_PX = 0.03


def trials(seed: int = 0, cameras: int = 12) -> Iterator[tuple[Meteor, list[Observation]]]:
    """Sporadics that two or more cameras saw, without end. Each night has a new network."""
    for night in count(1000 * seed):
        start_s = _DUSK_S + DAY_S * (37 * night % 365)
        meteors = meteors_over(
            _CENTRE, 350, start_s, _NIGHT_S, [_SPORADICS], faintest_mag=2.5, seed=night
        )
        network = scattered_cameras(cameras, _CENTRE, 200, seed=night)
        network = [replace(camera, ripple_px=_RIPPLE_PX) for camera in network]
        seen = [_observations(each) for each in detect(meteors, network, start_s, _NIGHT_S)]
        for index, meteor in enumerate(meteors):
            if len(observations := [each[index] for each in seen if index in each]) > 1:
                yield meteor, observations


def _observations(night: CameraNight) -> dict[int | None, Observation]:
    """By meteor. Of one that a block's end cuts in two, the longer piece is taken."""
    camera, found = night.camera, {}
    pieces = [(block, each) for block in night.blocks for each in block.detections]
    for block, detection in sorted(pieces, key=lambda piece: len(piece[1].points)):
        points = detection.points
        found[night.origins[block.detection_id(detection)]] = Observation(
            camera.code,
            camera.site,
            block.start_s + points.frame / block.fps,
            unit_vector(points.ra_deg, points.dec_deg),
            points.mag,
            *ends_in_view(points.frame, points.x_px, points.y_px, camera.optics.size),
        )
    return found
