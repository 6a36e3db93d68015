"""Whether a track is a meteor's, and if not, why."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from schemas.records import Points
from schemas.settings.detection import DetectionSettings
from station.detection.motion import Motion, blur_px, frame_count, places_of
from station.view import View

EDGE = "edge: a scrap at the end of a block, which the block beside it may complete"
# Without a plate the field may be as wide as a 3.6 mm lens's, or as narrow as a 16 mm lens's.
_WIDEST_FIELD_DEG, _NARROWEST_FIELD_DEG = 90.0, 19.0
# No aircraft at a lawful height crosses the sky faster.
_FASTEST_AIRCRAFT_DEG_S = 8.0
# Lenses bend a straight path to a circle of no less than this radius, in image widths.
_TIGHTEST_BEND = 0.4


@dataclass(frozen=True)
class Limits:
    """The settings, in one camera's pixels and frames. The scales are pixels per degree."""

    settings: DetectionSettings
    fps: float
    side_px: int
    least_scale: float
    greatest_scale: float

    @classmethod
    def of(
        cls, view: View, settings: DetectionSettings, scale_px_deg: float | None, fps: float
    ) -> Self:
        side_px = max(view.usable.shape)
        least = scale_px_deg or side_px / _WIDEST_FIELD_DEG
        return cls(settings, fps, side_px, least, scale_px_deg or side_px / _NARROWEST_FIELD_DEG)

    @property
    def slowest_px(self) -> float:
        return self.settings.slowest_deg_s * self.least_scale / self.fps

    @property
    def fastest_aircraft_px(self) -> float:
        return _FASTEST_AIRCRAFT_DEG_S * self.least_scale / self.fps

    @property
    def fastest_px(self) -> float:
        return self.settings.fastest_deg_s * self.greatest_scale / self.fps


def rejection(points: Points, limits: Limits, fireball: bool) -> str | None:
    """None for a meteor. A fireball may be slower, and last longer, than the others."""
    frames, least_frames = frame_count(points), limits.settings.least_frames
    if frames < least_frames:
        return f"short: seen in {frames} frames, and a meteor needs {least_frames}"
    motion = Motion.of(points)
    duration_s = np.ptp(points.frame) / limits.fps
    speed_deg_s = motion.speed_px * limits.fps / limits.least_scale
    speed = f"{speed_deg_s:.1f} deg/s" + " or less" * (limits.least_scale < limits.greatest_scale)
    may_fly = motion.speed_px < limits.fastest_aircraft_px
    if may_fly and (flashes := _strobe_count(points, limits.fps)):
        return f"aircraft: it flashes {flashes} times, and moves at {speed}"
    if may_fly and duration_s > 1.5 and frames < 0.25 * duration_s * limits.fps:
        return f"aircraft: it shows only now and then, and moves at {speed}"
    if motion.speed_px < limits.slowest_px / (2 if fireball and _flares(points) else 1):
        return f"satellite: too slow for a meteor, at {speed}; or a distant aircraft"
    if motion.speed_px > limits.fastest_px:
        return f"insect: too fast for a meteor, at {speed}"
    if may_fly and duration_s > limits.settings.longest_s and not (fireball and _flares(points)):
        return f"aircraft: it lasts {duration_s:.1f} s, at {speed}"
    return _wandering(points, motion, limits)


def _flares(points: Points) -> bool:
    """A fireball grows many times brighter as it goes; a landing light does not."""
    faint, bright = np.quantile(points.intensity, [0.1, 0.9])
    return bool(bright > 4 * faint)


def _strobe_count(points: Points, fps: float) -> int:
    """The number of brief flashes at even intervals, or 0 if there are under three."""
    if len(points) < 7:
        return 0
    around = np.lib.stride_tricks.sliding_window_view(np.pad(points.intensity, 3, "reflect"), 7)
    usual = np.maximum(np.median(around, axis=1), np.median(points.intensity))
    lit = points.frame[points.intensity > 3 * usual]
    intervals = np.diff(lit[np.diff(lit, prepend=-np.inf) > 0.3 * fps])
    even = len(intervals) >= 2 and np.ptp(intervals) < 0.15 * intervals.mean()
    return len(intervals) + 1 if even else 0


def _wandering(points: Points, motion: Motion, limits: Limits) -> str | None:
    """A meteor keeps to a great circle, and its angular speed changes smoothly."""
    offsets = motion.offsets(points.frame, places_of(points))
    length_px = motion.speed_px * np.ptp(points.frame)
    share = 2 * (points.frame - points.frame[0]) / np.ptp(points.frame) - 1
    trust = np.sqrt(np.clip(points.snr, 1, 10))
    terms = np.vander(share, 3)
    curve = np.linalg.lstsq(terms * trust[:, None], offsets * trust)[0]
    scatter = offsets - terms @ curve
    slack_px = 1 + blur_px(points) / 2
    bend_px, lens_px = abs(curve[0].imag), length_px**2 / (8 * _TIGHTEST_BEND * limits.side_px)
    if bend_px > 1.5 * slack_px + lens_px:
        return f"insect: its path bends by {bend_px:.1f} px in {length_px:.0f}"
    if (aside_px := np.quantile(abs(scatter.imag), 0.7)) > slack_px + 0.004 * length_px:
        return f"insect: its path wavers by {aside_px:.1f} px"
    uneven_px = slack_px + 0.3 * motion.speed_px + 0.01 * length_px
    if np.quantile(abs(scatter.real), 0.7) > uneven_px or (
        abs(curve[0].real) > uneven_px + 0.15 * length_px
    ):
        return "insect: its speed is uneven"
    return None
