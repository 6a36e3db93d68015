"""Whether a track is a meteor's, and if not, why."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from schemas.records import Points
from schemas.settings.detection import DetectionSettings
from sky.vectors import Array
from station.detection.motion import Motion, blur_px, frame_count, places_of
from station.view import View

EDGE = "edge: a scrap at the end of a block, which the block beside it may complete"
LONG = "aircraft: it lasts"
_UNEVEN = "insect: its speed is uneven"
_RIM_PX = 10
# Without a plate the field may be as wide as a 3.6 mm lens's, or as narrow as a 25 mm lens's.
_WIDEST_FIELD_DEG, _NARROWEST_FIELD_DEG = 90.0, 12.5
# No aircraft at a lawful height crosses the sky faster.
_FASTEST_AIRCRAFT_DEG_S = 8.0
# A lens bends a straight path between these multiples of what an equidistant fisheye does.
_BARREL = (-0.2, 2.4)
# How far its axis may be from the middle of the image, in image widths.
_AXIS_DOUBT = 0.12


@dataclass(frozen=True)
class Limits:
    """The settings, in one camera's pixels and frames. The scales are pixels per degree."""

    settings: DetectionSettings
    fps: float
    size: tuple[int, int]
    least_scale: float
    greatest_scale: float

    @classmethod
    def of(
        cls, view: View, settings: DetectionSettings, scale_px_deg: float | None, fps: float
    ) -> Self:
        size = view.camera.width_px, view.camera.height_px
        least = scale_px_deg or max(size) / _WIDEST_FIELD_DEG
        return cls(settings, fps, size, least, scale_px_deg or max(size) / _NARROWEST_FIELD_DEG)

    @property
    def slowest_px(self) -> float:
        return self.settings.slowest_deg_s * self.least_scale / self.fps

    @property
    def fastest_aircraft_px(self) -> float:
        return _FASTEST_AIRCRAFT_DEG_S * self.least_scale / self.fps

    @property
    def fastest_px(self) -> float:
        return self.settings.fastest_deg_s * self.greatest_scale / self.fps


def rejection(
    points: Points, limits: Limits, *, fireball: bool = False, blurred: bool = False
) -> str | None:
    """None for a meteor. A fireball may be slower and last longer than the others.

    What is `blurred` may be too near to be in focus, and is held to a straighter path.
    """
    frames, least_frames = frame_count(points), limits.settings.least_frames
    if frames < least_frames:
        return f"short: seen in {frames} frames, and a meteor needs {least_frames}"
    motion = Motion.of(points)
    duration_s = np.ptp(points.frame) / limits.fps
    speed_deg_s = motion.speed_px * limits.fps / limits.least_scale
    doubt = " or less" if limits.least_scale < limits.greatest_scale else ""
    speed = f"{speed_deg_s:.1f} deg/s{doubt}"
    may_fly = motion.speed_px < limits.fastest_aircraft_px
    flares = fireball and _flares(points, limits)
    if may_fly and (flashes := _strobe_count(points, limits.fps)):
        return f"aircraft: it flashes {flashes} times, and moves at {speed}"
    if may_fly and duration_s > 1.5 and frames < 0.25 * duration_s * limits.fps:
        return f"aircraft: it shows only now and then, and moves at {speed}"
    if motion.speed_px < limits.slowest_px / (2 if flares else 1):
        return f"satellite: too slow for a meteor, at {speed}; or a distant aircraft"
    if motion.speed_px > limits.fastest_px:
        return f"insect: too fast for a meteor, at {speed}"
    if may_fly and not flares and duration_s > _longest_s(points, limits):
        return f"{LONG} {duration_s:.1f} s, at {speed}"
    wandering = _wandering(points, motion, limits, 0.15 if blurred else 0.6)
    # A fireball slows sharply, and saturation scrambles the frames of its pixels.
    return None if flares and wandering == _UNEVEN else wandering


def _longest_s(points: Points, limits: Limits) -> float:
    return limits.settings.longest_s * (2 if _swells_and_fades(points, limits.size) else 1)


def _swells_and_fades(points: Points, size: tuple[int, int]) -> bool:
    """A slow meteor rises out of the noise and sinks back into it, in one unbroken hump.

    The edge of the picture may cut off one end.
    """
    parts = np.array_split(points.intensity, min(16, len(points)))
    light = np.array([np.median(part) for part in parts])
    rising, falling = light[: light.argmax() + 1], light[light.argmax() :][::-1]
    unbroken = all((side > np.maximum.accumulate(side) / 2).all() for side in (rising, falling))
    ends = np.c_[points.x_px, points.y_px][[0, -1]]
    cut = np.minimum(ends, size - ends).min(axis=1) < _RIM_PX
    faint = light[[0, -1]] < light.max() / 3
    return bool(unbroken and faint.any() and (faint | cut).all())


def _flares(points: Points, limits: Limits) -> bool:
    """A fireball grows many times brighter as it goes; a landing light or a strobe does not."""
    faint, bright = np.quantile(_steady_light(points), [0.1, 0.9])
    return bool(bright > max(4 * faint, limits.settings.fireball_intensity / 10))


def _steady_light(points: Points) -> Array:
    """The intensities without brief flashes."""
    around = np.lib.stride_tricks.sliding_window_view(np.pad(points.intensity, 3, "reflect"), 7)
    return np.asarray(np.median(around, axis=1))


def _strobe_count(points: Points, fps: float) -> int:
    """The number of brief flashes at even intervals, or 0 if there are under three."""
    if len(points) < 7:
        return 0
    usual = np.maximum(_steady_light(points), np.median(points.intensity))
    lit = points.frame[points.intensity > 3 * usual]
    intervals = np.diff(lit[np.diff(lit, prepend=-np.inf) > 0.3 * fps])
    even = len(intervals) >= 2 and np.ptp(intervals) < 0.15 * intervals.mean()
    return len(intervals) + 1 if even else 0


def _wandering(points: Points, motion: Motion, limits: Limits, slack_px: float) -> str | None:
    """A meteor keeps to a great circle, and its angular speed changes smoothly."""
    offsets = motion.offsets(points.frame, places_of(points))
    length_px = motion.speed_px * np.ptp(points.frame)
    share = 2 * (points.frame - points.frame[0]) / np.ptp(points.frame) - 1
    trust = np.sqrt(np.clip(points.snr, 1, 10))
    bend_px, _ = _polynomial(share, offsets, trust, 2)
    _, scatter = _polynomial(share, offsets, trust, 3 if len(points) >= 12 else 2)
    slack_px += min(20 / max(float(np.median(points.snr)), 1), 0.7) + blur_px(points) / 2
    least_px, most_px = _lens_bends_px(motion, length_px, limits)
    if not least_px - 1.5 * slack_px < bend_px.imag < most_px + 1.5 * slack_px:
        return f"insect: its path bends by {abs(bend_px.imag):.1f} px in {length_px:.0f}"
    if (aside_px := np.quantile(abs(scatter.imag), 0.7)) > slack_px + 0.01 * (most_px - least_px):
        return f"insect: its path wavers by {aside_px:.1f} px"
    uneven_px = 0.5 + slack_px + 0.3 * motion.speed_px + 0.01 * length_px
    if np.quantile(abs(scatter.real), 0.7) > uneven_px or (
        abs(bend_px.real) > uneven_px + 0.15 * length_px
    ):
        return _UNEVEN
    return None


def _polynomial(share: Array, offsets: Array, trust: Array, degree: int) -> tuple[complex, Array]:
    """The highest term of a weighted fit, and the residuals."""
    terms = np.vander(share, degree + 1)
    curve = np.linalg.lstsq(terms * trust[:, None], offsets * trust)[0]
    return curve[0], offsets - terms @ curve


def _lens_bends_px(motion: Motion, length_px: float, limits: Limits) -> tuple[float, float]:
    """How far to the side of its middle a lens may put the ends of a straight path: least, most.

    A fisheye curves a great circle that passes d from its axis by 2d / 3f², round the axis.
    """
    axis_px = ((complex(*limits.size) / 2 - motion.place) / motion.heading).imag
    per_px = length_px**2 / (12 * np.degrees(limits.least_scale) ** 2)
    bends_px = [barrel * axis_px * per_px for barrel in _BARREL]
    doubt_px = _AXIS_DOUBT * max(limits.size) * per_px
    return min(bends_px) - doubt_px, max(bends_px) + doubt_px
