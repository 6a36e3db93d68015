"""From a chain of blobs to a track: measured in every frame, and followed to its faint ends."""

import math
from dataclasses import dataclass

import numpy as np

from schemas.records import Points
from schemas.settings.station import Shutter
from sky.compiled import compiled
from sky.vectors import Array
from station.detection.blobs import FRAME, X, Y
from station.detection.centroids import BOTH_FIELDS, Aim, Spot, measure
from station.detection.noise import Scene
from station.view import FIRST_FIELD_ROW

_X, _Y, _INTENSITY, _BACKGROUND, _SNR, _SATURATED, _AREA, _WIDTH = range(len(Spot._fields))
_LEAST_SNR = 2.0


@dataclass(frozen=True)
class Track:
    """`width_px` is the usual standard deviation of its light across the motion.

    `points` leave out the frames lost in glare. `peak_intensity` includes them.
    """

    points: Points
    width_px: float
    peak_intensity: float


def follow(scene: Scene, chain: Array, shutter: Shutter, *, beyond: bool = True) -> Track | None:
    """The track through these blobs and, unless told otherwise, beyond them."""
    spots = np.zeros((scene.frames, len(Spot._fields)))
    linked = chain[:, FRAME].astype(int)
    spots[linked, _X], spots[linked, _Y], spots[linked, _AREA] = chain[:, X], chain[:, Y], 1
    _follow(scene, spots, linked[0], linked[-1], scene.reach_frames if beyond else 0)
    if shutter in FIRST_FIELD_ROW:
        frames, spots = _by_field(scene, spots, FIRST_FIELD_ROW[shutter])
    else:
        _untilt(spots)
        frames, spots = np.flatnonzero(spots[:, _AREA]), spots[spots[:, _AREA] > 0]
    clear = _clear_of_glare(spots)
    if not clear.any():
        return None
    readout = spots[:, _Y] / scene.peak.shape[0] if shutter == "rolling" else 0
    columns = dict(zip(Spot._fields[:_AREA], spots.T, strict=False))
    points = Points.of(frame=frames + readout, **columns)
    return Track(points[clear], float(np.median(spots[clear, _WIDTH])), points.intensity.max())


def _clear_of_glare(spots: Array) -> Array:
    """Which spots are no wider than is usual on this track, or than their saturated core."""
    widths_px = spots[:, _WIDTH]
    usual_px = np.median(widths_px) if len(spots) else 0.0
    return np.asarray(widths_px < 2 + 2 * usual_px + np.sqrt(spots[:, _SATURATED] / np.pi))


def _by_field(scene: Scene, spots: Array, first_row: int) -> tuple[Array, Array]:
    """Measure each half of an interlaced frame apart. The later one is at frame + 0.5."""
    frames, fields = [], []
    for frame in np.flatnonzero(spots[:, _AREA]).tolist():
        x_px, y_px, dx_px, dy_px = _aim(spots, frame)
        for half, field in enumerate((first_row, 1 - first_row)):
            lead = half / 2 - 0.25
            aim = Aim(x_px + lead * dx_px, y_px + lead * dy_px, dx_px / 2, dy_px / 2)
            spot = measure(scene, frame, field, aim)
            if spot.snr >= _LEAST_SNR / 2:
                frames.append(frame + half / 2)
                # Half the rows for half the time: a whole frame's worth is needed for magnitudes.
                fields.append(spot._replace(intensity=2 * spot.intensity))
    return np.array(frames), np.reshape(fields, (-1, len(Spot._fields)))


@compiled
def _follow(scene: Scene, spots: Array, first: int, last: int, most_misses: int) -> None:
    """`spots` has a row for each frame, and an area of zero where the object is not seen."""
    for frame in range(first, last + 1):
        _look(scene, spots, frame, spots[frame, _AREA] > 0, _LEAST_SNR)
    # Constants are cast here and below, or numba would compile the callee again for each.
    for way, frame in ((1, last + 1), (-1, first - 1)):
        misses = 0
        while 0 <= frame < len(spots) and misses < most_misses:
            least_snr = _LEAST_SNR * (1 + misses / 2)
            seen = _look(scene, spots, frame, bool(np.bool_(False)), least_snr)
            frame, misses = frame + way, 0 if seen else misses + 1


@compiled
def _look(scene: Scene, spots: Array, frame: int, linked: bool, least_snr: float) -> bool:
    """Fill in a frame's row, if there is light where it should be."""
    aim = _aim(spots, frame)
    if linked:
        aim = Aim(spots[frame, _X], spots[frame, _Y], aim.dx_px, aim.dy_px)
    spot = measure(scene, frame, int(np.int64(BOTH_FIELDS)), aim)
    dx, dy = spot.x_px - aim.x_px, spot.y_px - aim.y_px
    speed_px = max(math.sqrt(aim.dx_px**2 + aim.dy_px**2), 1e-9)
    ahead = (dx * aim.dx_px + dy * aim.dy_px) / speed_px
    aside = (dy * aim.dx_px - dx * aim.dy_px) / speed_px
    slack_px = 1.5 + math.sqrt(spot.saturated_px) / 2
    in_place = abs(aside) < slack_px + 0.05 * speed_px and abs(ahead) < slack_px + 0.45 * speed_px
    seen = spot.area_px > 0 if linked else spot.area_px > 1 and spot.snr >= least_snr and in_place
    for column in range(len(spot)):
        spots[frame, column] = spot[column] if seen else 0.0
    return bool(seen)


@compiled
def _untilt(spots: Array) -> None:
    """Move each centroid along the track to where the object was in the middle of the exposure.

    Light that grows by a share g per frame pulls a streak's centroid ahead by g v / 12. And the
    brighter next frame takes over pixels of an FF, which pushes it back by g w² / v.
    """
    shifts = np.zeros((len(spots), 2))
    for frame in range(len(spots)):
        light, width_px = spots[frame, _INTENSITY], min(spots[frame, _WIDTH], 2.0)
        if light > 0:
            before = spots[max(frame - 1, 0), _INTENSITY]
            after = spots[min(frame + 1, len(spots) - 1), _INTENSITY]
            aim = _aim(spots, frame)
            growth = min(max((after - before) / (2 * light), -3.0), 3.0)
            contest = 2 * (after - before) / (after + 2 * light + before)
            blur = width_px**2 / (aim.dx_px**2 + aim.dy_px**2 + width_px**2 + 1e-9)
            late = growth / 12 - contest * blur
            shifts[frame, 0], shifts[frame, 1] = late * aim.dx_px, late * aim.dy_px
    for frame in range(len(spots)):
        spots[frame, _X] -= shifts[frame, 0]
        spots[frame, _Y] -= shifts[frame, 1]


@compiled
def _aim(spots: Array, frame: int) -> Aim:
    """The place and velocity in a frame, from a line through the spots that favours near ones."""
    total = t = tt = x = y = tx = ty = 0.0
    for other in range(len(spots)):
        if spots[other, _AREA]:
            since = other - frame
            weight = 1 / (1 + (since / 5) ** 2) ** 3
            total, t, tt = total + weight, t + weight * since, tt + weight * since**2
            x, tx = x + weight * spots[other, _X], tx + weight * since * spots[other, _X]
            y, ty = y + weight * spots[other, _Y], ty + weight * since * spots[other, _Y]
    if not total:
        return Aim(0.0, 0.0, 0.0, 0.0)
    t, tt, x, y, tx, ty = t / total, tt / total, x / total, y / total, tx / total, ty / total
    if tt - t * t < 1e-6:
        return Aim(x, y, 0.0, 0.0)
    dx, dy = (tx - t * x) / (tt - t * t), (ty - t * y) / (tt - t * t)
    return Aim(x - t * dx, y - t * dy, dx, dy)
