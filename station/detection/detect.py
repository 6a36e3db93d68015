"""The search of one block for meteors, from its four images to judged detections."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from schemas.formats.ff import FourFrames
from schemas.records import Detection
from schemas.settings.detection import DetectionSettings
from sky.vectors import Array
from station.detection.blobs import FRAME, MOST_PER_FRAME, STRENGTH, find_blobs
from station.detection.chance import is_chance
from station.detection.flashes import Flash, find_flash
from station.detection.following import Track, follow
from station.detection.judging import EDGE, Limits
from station.detection.linking import link, with_swerves
from station.detection.noise import SATURATED, Scene, scene_of
from station.detection.tracking import is_tracked, mended
from station.detection.verdicts import verdicts
from station.view import View

_MOST_CHAINS, _MOST_TRACKS, _MOST_SCRAPS = 400, 24, 3
_CLOUD_CAUTION = 100
# The noise floor, in pixel values, over which only bright meteors can be seen.
_NOISY_FLOOR = 40


@dataclass(frozen=True)
class Search:
    """`detections` are numbered from 1, meteors first. `flags` are words for the whole block."""

    detections: tuple[Detection, ...] = ()
    flags: tuple[str, ...] = ()


def detect(
    ff: FourFrames,
    view: View,
    settings: DetectionSettings,
    scale_px_deg: float | None,
    star_count: int,
) -> Search:
    """Positions are in pixels only. `scale_px_deg` is None if the camera has no plate.

    The detections include scraps at the block's two ends, for `crossing` to join or drop.
    Raises ValueError if the block is not of the camera's size.
    """
    scene = scene_of(ff, view)
    limits = Limits.of(view, settings, scale_px_deg, ff.fps or view.camera.fps)
    blobs, flash = find_blobs(scene, settings), find_flash(scene)
    if flash:
        blobs = blobs[~np.isin(blobs[:, FRAME], flash.white_frames)]
    chains = link(blobs, scene.frames, scene.reach_frames, 1.5 * limits.fastest_px)
    caution = _CLOUD_CAUTION if star_count < settings.clear_sky_stars else 1
    tracks, crowded = _tracks(scene, blobs, chains, view, settings.false_alarms / caution)
    tracks = mended(tracks, limits.fps)
    found = verdicts(tracks, scene, blobs, flash, limits, view.camera.shutter)
    found += _scraps(scene, blobs, chains, tracks, view)
    flags = {
        "flash": flash is not None,
        "fireball": any(each.fireball for each in found),
        "noisy": (crowded or _blinded(scene, blobs)) and not _washed_out(scene, flash),
    }
    return Search(numbered(found), tuple(word for word, holds in flags.items() if holds))


def numbered(detections: Iterable[Detection]) -> tuple[Detection, ...]:
    """Meteors first, then the rejected, each in order of time."""
    ordered = sorted(detections, key=lambda each: (bool(each.rejection), each.points.frame[0]))
    return tuple(replace(each, number=n) for n, each in enumerate(ordered, 1))


def _tracks(
    scene: Scene, blobs: Array, chains: list[Array], view: View, false_alarms: float
) -> tuple[list[Track], bool]:
    """A track for each chain that is not chance, and whether there were too many to try."""
    long, area_px2 = [chain for chain in chains if len(chain) >= 4], float(scene.peak.size)
    tracks: list[Track] = []
    for chain in long[:_MOST_CHAINS]:
        if is_chance(blobs, chain, area_px2, scene.frames, false_alarms):
            continue
        if is_tracked(blobs[chain], tracks):
            continue
        if len(tracks) == _MOST_TRACKS:
            return tracks, True
        if track := follow(scene, blobs[with_swerves(blobs, chain)], view.camera.shutter):
            tracks.append(track)
    return tracks, len(long) > _MOST_CHAINS


def _scraps(
    scene: Scene, blobs: Array, chains: list[Array], tracks: list[Track], view: View
) -> Iterator[Detection]:
    """The strongest short chains and lone blobs at each end, which may be parts of meteors."""
    for edge in {0, scene.frames - 1}:
        at_edge = abs(blobs[:, FRAME] - edge) <= 1
        short = [chain for chain in chains if len(chain) < 8 and at_edge[chain[[0, -1]]].any()]
        lone = list(np.flatnonzero(blobs[:, FRAME] == edge)[:, None])
        for pieces in (short, lone):
            pieces.sort(key=lambda piece: -np.log(blobs[piece, STRENGTH]).sum())
            for piece in pieces[:_MOST_SCRAPS]:
                if not is_tracked(blobs[piece], tracks):
                    scrap = follow(scene, blobs[piece], view.camera.shutter, beyond=len(piece) > 1)
                    yield from [Detection(0, scrap.points, rejection=EDGE)] if scrap else []


def _blinded(scene: Scene, blobs: Array) -> bool:
    """Whether noise, glare or the mask would hide an ordinary meteor in most of the block."""
    sky = scene.mean[::8, ::8][scene.usable[::8, ::8]]
    strong = blobs[blobs[:, STRENGTH] > 25, FRAME].astype(int)
    return bool(
        not sky.size
        or np.median(sky) > SATURATED - _NOISY_FLOOR
        or np.median(scene.floor) > _NOISY_FLOOR
        or (np.bincount(strong) == MOST_PER_FRAME).sum() > scene.frames / 4
    )


def _washed_out(scene: Scene, flash: Flash | None) -> bool:
    """Whether a flash made much of the maximum image, which then says nothing of the noise."""
    if flash is None:
        return False
    return flash.lasting or bool(np.isin(scene.frame[::8, ::8], flash.frames).mean() > 0.25)
