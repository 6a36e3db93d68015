"""From a meteor's pixels to its positions on the sky and its magnitudes."""

from dataclasses import replace

import numpy as np

from schemas.records import Block, Detection
from sky.photometry import magnitude
from sky.plate import Plate, meteor_to_sky
from sky.vectors import angles_deg


def on_sky(block: Block) -> Block:
    """With the sky positions and magnitudes that its plate gives, fitted or not."""
    if block.calibration is None:
        return block
    plate = block.calibration.plate
    return replace(block, detections=tuple(placed(each, block, plate) for each in block.detections))


def placed(detection: Detection, block: Block, plate: Plate) -> Detection:
    points, times_s = detection.points, block.times_s(detection.points)
    ra_deg, dec_deg = angles_deg(meteor_to_sky(plate, points.x_px, points.y_px, times_s))
    mag = magnitude(plate, points.intensity, points.x_px, points.y_px, float(times_s[0]))
    mag = np.where(np.isnan(points.intensity), np.nan, mag)
    return replace(detection, points=replace(points, ra_deg=ra_deg, dec_deg=dec_deg, mag=mag))
