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
from station.detection.judging import EDGE, Limits, rejection
from station.detection.linking import link
from station.detection.motion import blur_px
from station.detection.noise import SATURATED, Scene, scene_of
from station.detection.tracking import in_light_of, is_part, is_tracked, mended
from station.detection.traffic import slow_chains
from station.view import View

MOST_REJECTED = 6
_MOST_CHAINS, _MOST_TRACKS, _MOST_SCRAPS = 400, 24, 3
_CLOUD_CAUTION = 100
# The noise floor, in pixel values, over which only bright meteors can be seen.
_NOISY_FLOOR = 40
# Light that is spread wider than this across the motion, per 1,000 px of image, is no point.
_WIDEST_PX = 3.0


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
    chains = link(blobs, scene.frames, 1.5 * limits.fastest_px)
    caution = _CLOUD_CAUTION if star_count < settings.clear_sky_stars else 1
    tracks, crowded = _tracks(scene, blobs, chains, view, settings.false_alarms / caution)
    tracks = mended(tracks, limits.fps)
    found = [_judged(track, limits, flash) for track in tracks]
    for track, traffic in _traffic(scene, blobs, found, view, limits):
        found = _absorbed(found, track, traffic)
    if flash and not any(each.fireball for each in found):
        found.append(_unmeasured(flash))
    found = _fewest(found) + list(_scraps(scene, blobs, chains, tracks, view))
    flags = {
        "flash": flash is not None,
        "fireball": any(each.fireball for each in found),
        "noisy": crowded or _blinded(scene, blobs),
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
        if track := follow(scene, blobs[chain], view.camera.shutter):
            tracks.append(track)
    return tracks, len(long) > _MOST_CHAINS


def _traffic(
    scene: Scene, blobs: Array, found: list[Detection], view: View, limits: Limits
) -> Iterator[tuple[Track, Detection]]:
    """Aircraft and satellites, on evidence that owes nothing to what is taken for a meteor."""
    for meteor in (each.points for each in found if not each.rejection):
        blobs = blobs[~in_light_of(meteor, blobs)]
    for chain in slow_chains(blobs, limits.fastest_aircraft_px):
        if track := follow(scene, blobs[chain], view.camera.shutter):
            found = _judged(track, limits, None)
            if (found.rejection or "").startswith(("aircraft", "satellite")):
                yield track, found


def _absorbed(found: list[Detection], track: Track, traffic: Detection) -> list[Detection]:
    """A stretch of an aircraft's path can look like a meteor. The whole takes its place."""
    parts = [each for each in found if is_part(each.points, track.points)]
    if any(each.fireball or len(each.points) >= len(track.points) for each in parts):
        return found
    return [each for each in found if not any(each is part for part in parts)] + [traffic]


def _judged(track: Track, limits: Limits, flash: Flash | None) -> Detection:
    points = track.points
    lights_sky = flash is not None and np.isin(points.frame.astype(int), flash.frames).sum() >= 2
    bright = track.peak_intensity >= limits.settings.fireball_intensity
    fireball = bool(bright or (lights_sky and blur_px(points) > 0))
    reason = rejection(points, limits, fireball)
    if not fireball and track.width_px > _WIDEST_PX * max(limits.side_px / 1000, 1):
        reason = f"cloud: its light is spread over {2.355 * track.width_px:.0f} px"
    return Detection(0, points, rejection=reason, fireball=fireball and not reason)


def _unmeasured(flash: Flash) -> Detection:
    if flash.lasting:
        reason = "glare: a fireball whitened the frame, and no track can be measured"
    else:
        reason = f"lightning: the sky lit up in {len(flash.frames)} frames, with no track"
    return Detection(0, flash.point, rejection=reason, fireball=flash.lasting)


def _fewest(found: list[Detection]) -> list[Detection]:
    """All meteors and fireballs, and the brightest of the rest."""
    wanted = [each for each in found if each.fireball or not each.rejection]
    others = [each for each in found if each.rejection and not each.fireball]
    return wanted + sorted(others, key=lambda each: -each.points.intensity.sum())[:MOST_REJECTED]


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
