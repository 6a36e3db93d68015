"""Meteors that begin in one block and end in the next."""

from dataclasses import replace
from itertools import product

from schemas.records import Block, Detection, Points
from schemas.settings.detection import DetectionSettings
from station.detection.detect import numbered
from station.detection.judging import EDGE, LONG, Limits, rejection
from station.detection.motion import Motion, carries_on, joined, places_of
from station.view import View

# A block's start is timed by the computer as frames arrive, so it may be this far off.
_JITTER_S = 0.5
_MOST_MISSING_FRAMES = 10
_LEAST_TRAVEL_PX = 10.0
_NO_TRACK = ("glare", "lightning")


def join_across(
    before: Block, after: Block, view: View, settings: DetectionSettings, scale_px_deg: float | None
) -> tuple[Block, Block]:
    """Move the end of each meteor that crosses from `after` into its detection in `before`.

    An object whose whole is no meteor stays in two pieces, both rejected, so that the block after
    next can learn of it too. Blocks that do not follow one another are returned as they are.
    """
    late_s = after.start_s - before.start_s - before.frames / before.fps
    if (
        before.station != after.station
        or abs(late_s) > _JITTER_S
        or after.start_s <= before.start_s
    ):
        return before, after
    limits = Limits.of(view, settings, scale_px_deg, before.fps)
    earlier, later = dict(enumerate(before.detections)), dict(enumerate(after.detections))
    ending, beginning = set(), set()
    for m, n, points in _candidates(before, after):
        if m in ending or n in beginning:
            continue
        whole = _judged(earlier[m], later[n], points, limits)
        if EDGE == earlier[m].rejection == later[n].rejection and not _convincing(whole):
            continue
        if whole.rejection:
            earlier[m] = replace(earlier[m], rejection=whole.rejection, fireball=False)
            later[n] = replace(later[n], rejection=whole.rejection, fireball=False)
        else:
            earlier[m] = whole
            del later[n]
        ending.add(m)
        beginning.add(n)
    if len(later) < len(after.detections):
        after = replace(after, flags=(*after.flags, "continued"))
    return _holding(before, list(earlier.values())), _holding(after, list(later.values()))


def settled(block: Block) -> Block:
    """The block as it is stored: without the scraps that were not joined, and renumbered."""
    kept = [each for each in block.detections if each.rejection != EDGE]
    return replace(block, detections=numbered(kept))


def _candidates(before: Block, after: Block) -> list[tuple[int, int, Points]]:
    """Which detections of the two blocks fit together, and their points. The longest come first."""
    last_frame = before.frames - 1 - _MOST_MISSING_FRAMES
    ending = [(m, each) for m, each in _tracks(before) if each.frame[-1] >= last_frame]
    beginning = [(n, each) for n, each in _tracks(after) if each.frame[0] <= _MOST_MISSING_FRAMES]
    found = []
    for (m, first), (n, second) in product(ending, beginning):
        shift = before.frames + _lost_frames(first, second, before.frames)
        moved = replace(second, frame=second.frame + shift)
        if carries_on(first, moved):
            found.append((m, n, joined(first, moved)))
    return sorted(found, key=lambda each: -len(each[2]))


def _tracks(block: Block) -> list[tuple[int, Points]]:
    return [
        (n, each.points)
        for n, each in enumerate(block.detections)
        if not (each.rejection or "").startswith(_NO_TRACK)
    ]


def _lost_frames(first: Points, second: Points, block_frames: int) -> int:
    """Frames lost between two blocks. The motion can tell, and the blocks' times cannot."""
    tail, head = first[-8:], second[:8]
    motion = Motion.of(tail)
    if min(len(tail), len(head)) < 3 or motion.speed_px < 3:
        return 0
    ahead_px = motion.offsets(head.frame[:3] + block_frames, places_of(head[:3])).real.mean()
    lost = ahead_px / motion.speed_px
    return round(lost) if 0.75 < lost <= _MOST_MISSING_FRAMES else 0


def _judged(first: Detection, second: Detection, points: Points, limits: Limits) -> Detection:
    bright = bool(points.intensity.max() >= limits.settings.fireball_intensity)
    fireball = first.fireball or second.fireball or bright
    reasons = [each.rejection or "" for each in (first, second) if not fireball]
    reason = next(filter(_is_lasting, reasons), None) or rejection(
        points, limits, fireball=fireball
    )
    return replace(first, points=points, rejection=reason, fireball=fireball and not reason)


def _is_lasting(reason: str) -> bool:
    """Whether what one piece has shown holds for the whole. Only the whole can show a fading."""
    return reason.startswith(("aircraft", "cloud")) and not reason.startswith(LONG)


def _convincing(whole: Detection) -> bool:
    """Whether two scraps make a meteor, and not just the twinkling of one star."""
    places = places_of(whole.points)
    return not whole.rejection and bool(abs(places[-1] - places[0]) >= _LEAST_TRAVEL_PX)


def _holding(block: Block, detections: list[Detection]) -> Block:
    """The flag `fireball` stays with the block that shows its light, and is given to its owner."""
    gains = any(each.fireball for each in detections) and "fireball" not in block.flags
    return replace(block, detections=tuple(detections), flags=block.flags + ("fireball",) * gains)
