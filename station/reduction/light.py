"""The centre and the amount of the light at a pick, with gamma undone and the field flattened."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.errors import MeteornetError
from sky.vectors import Array
from station.detection.noise import SATURATED
from station.reduction.picks import Pick, Run
from station.reduction.reel import Reel

_RING_PX = 4
_LEAST_EXCESS = 3
_FADING_SHARE = 0.15
_CENTROID_PASSES = 3


@dataclass(frozen=True)
class Light:
    """`intensity` is the sum over the `pixels`, less the mean image; NaN if none is left."""

    intensity: float
    background: float
    saturated_px: int
    pixels: list[Run]


@dataclass(frozen=True, eq=False)
class _Frame:
    """`exposed` says of each row whether it belongs to the pick's field."""

    image: Array
    mean: Array
    exposed: Array

    @classmethod
    def of(cls, pick: Pick, reel: Reel) -> "_Frame":
        image = reel.image(pick.block, pick.frame)
        exposed = np.zeros(len(image), bool)
        exposed[reel.field_rows(pick.frame)] = True
        return cls(image, reel.files(pick.block)[0].ave_pixel, exposed)


def centroid(pick: Pick, reel: Reel) -> Pick:
    """The pick, moved to the centre of the light within its radius."""
    frame = _Frame.of(pick, reel)
    # Each pass starts from the last, so that a click to one side does not cut a streak short.
    for _ in range(_CENTROID_PASSES):
        y, x = _lit_pixels(pick, frame)
        if not len(x):
            cure = "widen it, or force the pick with Shift"
            raise MeteornetError(f"nothing shines within the circle in this frame; {cure}")
        light = _light(y, x, frame, reel)
        # Faint pixels fade in, so that noise at the rim cannot drag the centroid.
        weights = light * np.minimum(light / (_FADING_SHARE * light.max()), 1)
        x_px, y_px = np.average([x, y], axis=1, weights=weights).round(2).tolist()
        pick = replace(pick, x_px=x_px, y_px=y_px, how="centroid")
    return pick


def light_of(pick: Pick, reel: Reel) -> Light:
    frame = _Frame.of(pick, reel)
    y, x = _lit_pixels(pick, frame) if pick.painted is None else _painted_pixels(pick, frame)
    if not len(x):
        return Light(np.nan, np.nan, 0, [])
    # A field has half the rows, and magnitudes need a whole frame's worth.
    intensity = float(_light(y, x, frame, reel).sum()) / reel.step
    background = float((reel.view.linear[frame.mean[y, x]] * reel.view.gain[y, x]).mean())
    saturated_px = int((frame.image[y, x] >= SATURATED).sum())
    return Light(intensity if intensity >= 1 else np.nan, background, saturated_px, _runs(y, x))


def _light(y: Array, x: Array, frame: _Frame, reel: Reel) -> Array:
    linear = reel.view.linear.astype(float)
    return np.asarray((linear[frame.image[y, x]] - linear[frame.mean[y, x]]) * reel.view.gain[y, x])


def _lit_pixels(pick: Pick, frame: _Frame) -> tuple[Array, Array]:
    """Those in the circle that are saturated, or outshine a ring around it.

    The ring, unlike the block's maximum image, knows nothing of the glare of other frames.
    """
    reach_px = pick.radius_px + _RING_PX
    rows, columns = (
        np.arange(max(int(centre - reach_px), 0), min(int(centre + reach_px) + 2, size))
        for centre, size in zip((pick.y_px, pick.x_px), frame.image.shape, strict=True)
    )
    y, x = np.meshgrid(rows[frame.exposed[rows]], columns, indexing="ij")
    apart_px = np.hypot(x - pick.x_px, y - pick.y_px)
    excess = frame.image[y, x].astype(int) - frame.mean[y, x]
    ring = excess[(apart_px > pick.radius_px) & (apart_px <= reach_px)]
    low, middle = np.percentile(ring, [16, 50]) if len(ring) else (0, 0)
    lit = (excess > middle + 3 * (middle - low)) | (frame.image[y, x] >= SATURATED)
    lit &= (apart_px <= pick.radius_px) & (excess >= _LEAST_EXCESS)
    return y[lit], x[lit]


def _painted_pixels(pick: Pick, frame: _Frame) -> tuple[Array, Array]:
    painted = np.zeros(frame.image.shape, bool)
    for row, first, last in pick.painted or ():
        painted[row, first : last + 1] = frame.exposed[row]
    y, x = np.divmod(np.flatnonzero(painted), len(painted[0]))
    return y, x


def _runs(y: Array, x: Array) -> list[Run]:
    first = np.flatnonzero(np.r_[True, (np.diff(y) != 0) | (np.diff(x) != 1)])
    last = np.r_[first[1:], len(x)] - 1
    return list(zip(y[first].tolist(), x[first].tolist(), x[last].tolist(), strict=True))
