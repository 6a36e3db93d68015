"""Small made-up records for tests that need any valid ones."""

import numpy as np

from schemas.records import Block, Calibration, Detection, MatchedStars, Points
from schemas.settings.station import CameraSettings, StationSettings
from sky.distortion import Distortion
from sky.geodesy import Site
from sky.plate import Photometry, Plate, meteor_to_sky
from sky.pointing import Pointing
from sky.times import from_iso
from sky.vectors import angles_deg

SITE = Site(45.0, 15.0, 200.0)
START_S = from_iso("2025-08-12T22:00:00.020")
PLATE = Plate(
    SITE,
    1280,
    720,
    15.6,
    Pointing(2460900.5, 321.684579, 10.0, 60.0, 120.0),
    Distortion(
        x_forward=(0.02, -0.03, 0.004, 0.3, 0.07, -0.001, 0.014),
        x_reverse=(0.02, -0.03, 0.004, 0.3, 0.068, -0.004, 0.0015),
    ),
    Photometry(10.5, 0.15, 0.001, 0.6),
)


def station_settings(code="XX0001"):
    return StationSettings(CameraSettings(code, 45.0, 15.0, 200.0))


def points(start_s=START_S, count=10, first_frame=20):
    step = np.arange(count)
    frame, x_px, y_px = first_frame + step + 0.25, 300 + 8.0 * step, 200 + 5.0 * step
    ra_deg, dec_deg = angles_deg(meteor_to_sky(PLATE, x_px, y_px, start_s + frame / 25))
    brightness = {"intensity": 1000 + 50 * step, "mag": 3 - 0.05 * step}
    return Points.of(
        frame=frame, x_px=x_px, y_px=y_px, ra_deg=ra_deg, dec_deg=dec_deg, **brightness
    )


def block(index=0, code="XX0001", detections=1):
    """The `index`th block of a night, calibrated, with this many detections."""
    start_s = START_S + 10.24 * index
    stars = MatchedStars.from_rows([[100, 50, 900, 98.7, 16.5, 3.1, 0.1, -0.2]])
    found = [Detection(n + 1, points(start_s, first_frame=20 + 30 * n)) for n in range(detections)]
    return Block(
        code,
        start_s,
        25.0,
        first_frame=256 * index,
        star_count=80,
        calibration=Calibration(PLATE, stars),
        detections=tuple(found),
    )
