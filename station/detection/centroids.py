"""The light of one frame, inside an aperture that is drawn out along the motion."""

import math
from typing import NamedTuple

from sky.compiled import compiled
from station.detection.noise import SATURATED, TILE_PX, Scene, standing

BOTH_FIELDS = -1
_SMALLEST_RADIUS_PX, _LARGEST_RADIUS_PX = 3.5, 45.0


class Aim(NamedTuple):
    """Where the object is expected, and how far it moves during the exposure."""

    x_px: float
    y_px: float
    dx_px: float
    dy_px: float


class Spot(NamedTuple):
    """`width_px` is the standard deviation of the light across the motion.

    It is infinite in glare, where the light has no edge and the centroid means little.
    """

    x_px: float
    y_px: float
    intensity: float
    background: float
    snr: float
    saturated_px: float
    area_px: float
    width_px: float


@compiled
def measure(scene: Scene, frame: int, field: int, aim: Aim) -> Spot:
    """Widen the aperture until it holds all the light. `field` is the parity of the rows to use."""
    radius_px = _SMALLEST_RADIUS_PX
    spot = _within(scene, frame, field, aim, radius_px)
    while spot.area_px and radius_px < _LARGEST_RADIUS_PX:
        radius_px *= 1.5
        wider = _within(scene, frame, field, aim, radius_px)
        if wider.intensity < 1.1 * spot.intensity:
            return wider
        spot = wider
    x_px, y_px, intensity, background, snr, saturated_px, area_px, _ = spot
    return Spot(x_px, y_px, intensity, background, snr, saturated_px, area_px, math.inf)


@compiled
def _within(scene: Scene, frame: int, field: int, aim: Aim, radius_px: float) -> Spot:
    frames, usable = scene.frame, scene.usable
    length_px = math.sqrt(aim.dx_px**2 + aim.dy_px**2)
    ux, uy = (aim.dx_px / length_px, aim.dy_px / length_px) if length_px else (1.0, 0.0)
    half_px = 0.6 * length_px + radius_px
    reach_x, reach_y = half_px * abs(ux) + radius_px, half_px * abs(uy) + radius_px
    left, right = max(int(aim.x_px - reach_x), 0), min(int(aim.x_px + reach_x) + 2, frames.shape[1])
    top, bottom = max(int(aim.y_px - reach_y), 0), min(int(aim.y_px + reach_y) + 2, frames.shape[0])
    total = sum_x = sum_y = sum_aside = sum_aside2 = 0.0
    intensity = background = strength = saturated = area = 0.0
    for y in range(top, bottom):
        if field != BOTH_FIELDS and y % 2 != field:
            continue
        for x in range(left, right):
            if frames[y, x] != frame or not usable[y, x]:
                continue
            ahead = (x - aim.x_px) * ux + (y - aim.y_px) * uy
            aside = (y - aim.y_px) * ux - (x - aim.x_px) * uy
            if abs(ahead) > half_px or abs(aside) > radius_px:
                continue
            peak, mean, tile = scene.peak[y, x], scene.mean[y, x], (y // TILE_PX, x // TILE_PX)
            floor, deviation = scene.floor[tile], float(scene.deviation[y, x])
            above = standing(float(peak), float(mean), deviation, floor, scene.spread[tile])
            light = (scene.linear[peak] - scene.linear[mean]) * scene.gain[y, x]
            if above <= 0 or light <= 0:
                continue
            # Pixels fade in from the noise floor, so that one at the rim cannot drag the centroid.
            weight = light * min(above / 3, 1.0)
            total, sum_x, sum_y = total + weight, sum_x + weight * x, sum_y + weight * y
            sum_aside, sum_aside2 = sum_aside + weight * aside, sum_aside2 + weight * aside**2
            intensity, strength, area = intensity + light, strength + above, area + 1
            background += scene.linear[mean] * scene.gain[y, x]
            saturated += peak >= SATURATED
    if not area:
        return Spot(aim.x_px, aim.y_px, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    width_px = math.sqrt(max(sum_aside2 / total - (sum_aside / total) ** 2, 0.0))
    x_px, y_px, snr = sum_x / total, sum_y / total, strength / math.sqrt(area)
    return Spot(x_px, y_px, intensity, background / area, snr, saturated, area, width_px)
