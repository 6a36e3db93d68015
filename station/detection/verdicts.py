"""A block's tracks as detections: each judged alone, and then in the light of the others."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schemas.records import Detection
from schemas.settings.station import Shutter
from sky.vectors import Array
from station.detection.flashes import Flash
from station.detection.following import Track, follow
from station.detection.judging import Limits, rejection
from station.detection.motion import blur_px
from station.detection.noise import Scene
from station.detection.tracking import in_light_of, is_part, one_flight, touches
from station.detection.traffic import slow_chains

MOST_REJECTED = 6
_TRAFFIC = ("aircraft", "satellite")
# Standard deviations of the light across the motion, in an image up to 1280 px wide.
_SHARP_PX, _WIDEST_PX = 2.1, 3.8
_FWHM_PER_DEVIATION = 2.355


def verdicts(
    tracks: list[Track],
    scene: Scene,
    blobs: Array,
    flash: Flash | None,
    limits: Limits,
    shutter: Shutter,
) -> list[Detection]:
    """All meteors and fireballs, and the brightest of the rest. They are not yet numbered."""
    found = [_judged(track, limits, flash) for track in tracks]
    found = [_unless_near_insect(each, found) for each in found]
    if not (flash and flash.lasting):
        for traffic in _traffic(scene, blobs, found, limits, shutter):
            found = _absorbed(found, traffic)
    found = [_unless_on_flight_path(each, found, limits) for each in found]
    if flash and not any(each.fireball for each in found):
        found.append(_unmeasured(flash))
    wanted = [each for each in found if each.fireball or not each.rejection]
    others = [each for each in found if each.rejection and not each.fireball]
    return wanted + sorted(others, key=lambda each: -each.points.intensity.sum())[:MOST_REJECTED]


def _judged(track: Track, limits: Limits, flash: Flash | None) -> Detection:
    points, saturates = track.points, blur_px(track.points) > 0
    lights_sky = flash is not None and np.isin(points.frame.astype(int), flash.frames).sum() >= 2
    bright = track.peak_intensity >= limits.settings.fireball_intensity
    fireball = bool(bright or (lights_sky and saturates))
    width_px = track.width_px / max(max(limits.size) / 1280, 1)
    blurred = width_px > _SHARP_PX and not (saturates or fireball)
    reason = rejection(points, limits, fireball=fireball, blurred=blurred)
    if width_px > _WIDEST_PX and not (fireball or _is(reason, "insect")):
        reason = f"cloud: its light is spread over {_FWHM_PER_DEVIATION * track.width_px:.0f} px"
    return Detection(0, points, rejection=reason, fireball=fireball and not reason)


def _is(reason: str | None, kinds: str | tuple[str, ...]) -> bool:
    return reason is not None and reason.startswith(kinds)


def _unless_near_insect(detection: Detection, found: list[Detection]) -> Detection:
    if detection.rejection or detection.fireball:
        return detection
    for other in found:
        longer = _is(other.rejection, "insect") and len(other.points) > len(detection.points)
        if longer and touches(detection.points, other.points):
            return replace(detection, rejection="insect: a straight stretch of a winding flight")
    return detection


def _traffic(
    scene: Scene, blobs: Array, found: list[Detection], limits: Limits, shutter: Shutter
) -> Iterator[Detection]:
    """Aircraft and satellites, on evidence that owes nothing to what is taken for a meteor."""
    for points in (each.points for each in found if not _is(each.rejection, _TRAFFIC)):
        blobs = blobs[~in_light_of(points, blobs)]
    for chain in slow_chains(blobs, limits.fastest_aircraft_px):
        track = follow(scene, blobs[chain], shutter)
        if track and _is((traffic := _judged(track, limits, None)).rejection, _TRAFFIC):
            yield traffic


def _absorbed(found: list[Detection], traffic: Detection) -> list[Detection]:
    """A stretch of an aircraft's path can look like a meteor. The whole takes its place."""
    parts = [each for each in found if is_part(each.points, traffic.points)]
    if any(each.fireball or len(each.points) >= len(traffic.points) for each in parts):
        return found
    return [each for each in found if not any(each is part for part in parts)] + [traffic]


def _unless_on_flight_path(
    detection: Detection, found: list[Detection], limits: Limits
) -> Detection:
    """Between clouds an aircraft shows in stretches, which are judged together."""
    if detection.rejection or detection.fireball:
        return detection
    for other in found:
        if other.rejection and not _is(other.rejection, _TRAFFIC):
            continue
        if whole := one_flight(detection.points, other.points):
            reason = rejection(whole, limits)
            if _is(reason, _TRAFFIC):
                return replace(detection, rejection=reason)
    return detection


def _unmeasured(flash: Flash) -> Detection:
    if flash.lasting:
        reason = "glare: a fireball whitened the frame, and no track can be measured"
    else:
        reason = f"lightning: the sky lit up in {len(flash.frames)} frames, with no track"
    return Detection(0, flash.point, rejection=reason, fireball=flash.lasting)
