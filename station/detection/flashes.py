"""Frames in which much of the sky lit up: lightning, or a fireball too bright to measure."""

from dataclasses import dataclass

import numpy as np

from schemas.records import Points
from sky.vectors import Array
from station.detection.noise import SATURATED, Scene

_STRIDE = 4
_LEAST_RISE = 20
_FLASH_SHARE = 0.02
_WHITE_SHARE = 0.1
_BLINDING_SHARE = 0.01
# A stroke of lightning is over in a few frames.
_FIREBALL_FRAMES = 7


@dataclass(frozen=True)
class Flash:
    """`point` is its brightest frame and place. A `lasting` flash kept the frame white.

    In `white_frames` so much is saturated that nothing can be measured.
    """

    frames: Array
    white_frames: Array
    point: Points
    lasting: bool


def find_flash(scene: Scene) -> Flash | None:
    sample = np.s_[::_STRIDE, ::_STRIDE]
    peak, frame, usable = scene.peak[sample], scene.frame[sample], scene.usable[sample]
    rise = peak.astype(np.int16) - scene.mean[sample]
    lit = usable & (rise >= _LEAST_RISE) & (frame < scene.frames)
    counts = np.bincount(frame[lit], minlength=scene.frames)
    flashing = counts > max(_FLASH_SHARE * usable.sum(), 5 * np.median(counts), 20)
    white = lit & (peak >= SATURATED)
    white_counts = np.bincount(frame[white], minlength=scene.frames)
    lasting = white.sum() > _WHITE_SHARE * usable.sum() and (
        _longest_run(white_counts > white_counts.max() / 20) >= _FIREBALL_FRAMES
    )
    if not (lasting or flashing.any()):
        return None
    # Where all is white, the deviation still shows what was lit for longest.
    rows, columns = np.nonzero(lit)
    glow = rise[lit] * scene.deviation[sample][lit].astype(float)
    core = glow >= np.quantile(glow, 0.99)
    point = Points.of(
        frame=[float(counts.argmax())],
        x_px=[_STRIDE * np.median(columns[core])],
        y_px=[_STRIDE * np.median(rows[core])],
        intensity=[_STRIDE**2 * rise[lit & (frame == counts.argmax())].sum()],
        background=[np.median(scene.mean[sample][lit])],
        snr=[np.median(rise[lit]) / np.median(scene.spread)],
        saturated_px=[_STRIDE**2 * white.sum()],
    )
    blinding = white_counts > (_BLINDING_SHARE / 20 if lasting else _BLINDING_SHARE) * usable.sum()
    return Flash(np.flatnonzero(flashing), np.flatnonzero(blinding), point, bool(lasting))


def _longest_run(holds: Array) -> int:
    return int(np.diff(np.flatnonzero(np.r_[True, ~holds, True])).max()) - 1
