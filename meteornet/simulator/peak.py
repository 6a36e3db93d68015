"""The Geminid peak as a whole network records it, with the truth of every detection."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from meteornet.simulator.cameras import SimulatedCamera
from meteornet.simulator.detections import Errors, detect
from meteornet.simulator.networks import scattered_cameras
from meteornet.simulator.origins import Origins, origins_of
from meteornet.simulator.streams import GEMINIDS, SPORADICS, meteors_over
from schemas.records import Block
from sky.geodesy import Site, site_position_m
from sky.times import from_iso
from sky.vectors import length

_MIDNIGHT_S = from_iso("2024-12-14T00:00:00")
_HOUR_S = 3600.0
_NIGHT_H = 10.0
# In local time from midnight: when the night begins, and when meteors come at their mean rate.
_DUSK_H, _USUAL_H = -4.0, -1.4
# No block of one spell overlaps one of the next.
_PAUSE_S = 21.0
_REACH_KM = 450.0
_FALSE_SHARE = 0.1


class Cluster(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    radius_km: float
    cameras: int

    @property
    def centre(self) -> Site:
        return Site(self.latitude_deg, self.longitude_deg, 0.0)


# The clusters of one region share their meteors, which fall about the first.
_WORLD = {
    "EU": [Cluster(49, 6, 1000, 210), Cluster(52.5, -2, 280, 330), Cluster(45.5, 15.5, 220, 130)],
    "US": [Cluster(35, -110, 700, 110), Cluster(34.8, -106.5, 150, 70)],
    "CA": [Cluster(43, -79, 600, 110)],
    "BR": [Cluster(-20, -47, 800, 50)],
    "ZA": [Cluster(-29, 25, 600, 30)],
    "RU": [Cluster(55, 45, 900, 60)],
    "KR": [Cluster(36.3, 127.8, 200, 110)],
    "AU": [Cluster(-31, 118, 500, 130)],
    "AE": [Cluster(-31, 149, 700, 70)],
    "NZ": [Cluster(-41, 174, 600, 160)],
    "FJ": [Cluster(-17, 180, 300, 30)],
}
_CROWD = {"EU": [Cluster(49, 6, 700, 1600)]}
# The shares of the sky's true flux that give 200,000 detections. They stand for cloud and Moon.
_WORLD_FLUX, _CROWD_FLUX = 0.1, 0.65


@dataclass(frozen=True)
class Piece:
    """The blocks that hold detections, from one region in an hour at most."""

    blocks: list[Block]
    origins: Origins


@dataclass(frozen=True)
class _Spell:
    clusters: Sequence[Cluster]
    cameras: Sequence[SimulatedCamera]
    start_s: float
    duration_s: float
    flux_share: float
    seed: int

    def piece(self) -> Piece:
        centre = self.clusters[0].centre
        radius_km = _REACH_KM + max(
            each.radius_km + length(site_position_m(each.centre) - site_position_m(centre)) / 1000
            for each in self.clusters
        )
        streams = [
            replace(stream, flux_km2_h=stream.flux_km2_h * self.flux_share)
            for stream in (GEMINIDS, SPORADICS)
        ]
        span_s = self.start_s, self.duration_s - _PAUSE_S
        meteors = meteors_over(centre, float(radius_km), *span_s, streams, seed=self.seed)
        errors = Errors(false_share=_FALSE_SHARE)
        nights = list(detect(meteors, self.cameras, *span_s, errors=errors, seed=self.seed))
        blocks = [block for night in nights for block in night.blocks]
        name = f"{self.cameras[0].code[:2]}{self.start_s:.0f}"
        return Piece(blocks, origins_of(nights, meteors, name))


@dataclass(frozen=True)
class Peak:
    """Nothing is simulated until `pieces` is read, and no piece is kept."""

    cameras: list[SimulatedCamera]
    spells: list[_Spell]

    def pieces(self) -> Iterator[Piece]:
        """In the order of their starts. No meteor is in two."""
        return (spell.piece() for spell in self.spells)


def geminid_peak(share: float = 1.0, seed: int = 0) -> Peak:
    """1,600 cameras around the world, each for this share of its own night of ten hours."""
    begin_h = _USUAL_H + share * (_DUSK_H - _USUAL_H)
    return _peak(_WORLD, begin_h, share * _NIGHT_H, _WORLD_FLUX, seed)


def crowded_peak(share: float = 1.0, seed: int = 0) -> Peak:
    """As many cameras and detections, but within 700 km of one place and in one hour."""
    return _peak(_CROWD, 1.5, share, _CROWD_FLUX, seed)


def _peak(
    regions: dict[str, list[Cluster]], begin_h: float, hours: float, flux_share: float, seed: int
) -> Peak:
    cameras: list[SimulatedCamera] = []
    spells = []
    count = math.ceil(hours * max(1, 6 * flux_share))
    duration_s = hours * _HOUR_S / count
    for region, clusters in regions.items():
        own = _cameras_of(region, clusters, 10_000 * seed + len(cameras))
        cameras += own
        start_s = _MIDNIGHT_S + _HOUR_S * (begin_h - clusters[0].longitude_deg / 15)
        spells += [
            _Spell(clusters, own, start_s + n * duration_s, duration_s, flux_share, seed)
            for n in range(count)
        ]
    return Peak(cameras, sorted(spells, key=lambda spell: spell.start_s))


def _cameras_of(region: str, clusters: Sequence[Cluster], seed: int) -> list[SimulatedCamera]:
    cameras = [
        camera
        for n, each in enumerate(clusters)
        for camera in scattered_cameras(each.cameras, each.centre, each.radius_km, seed=seed + n)
    ]
    return [replace(camera, code=f"{region}{n:04d}") for n, camera in enumerate(cameras, 1)]
