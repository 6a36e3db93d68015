"""The plots of a detection. Each is None if there is nothing to draw."""

import numpy as np

from archive.web.plots import Figure, dots, figure, line
from schemas.records import Calibration, Points
from sky.photometry import magnitude

MOST_DOTS = 1000


def light_curve(points: Points, fps: float) -> Figure | None:
    """In magnitudes, or in sums of pixel values until there is a plate."""
    points = points[:: len(points) // MOST_DOTS + 1]
    calibrated = bool(np.isfinite(points.mag).any())
    light = points.mag if calibrated else points.intensity
    if not np.isfinite(light).any():
        return None
    times_s, full = (points.frame - points.frame[0]) / fps, points.saturated_px > 0
    traces = [line(times_s, light, mode="lines+markers")]
    if full.any():
        traces.append(
            dots(times_s[full], light[full], "Saturated, so truly brighter", marker={"size": 8})
        )
    title = "Apparent magnitude" if calibrated else "Sum of pixel values"
    return figure(
        traces, "Time (s)", title, yaxis={"autorange": "reversed" if calibrated else True}
    )


def residuals(calibration: Calibration) -> Figure | None:
    stars, arcmin_px = calibration.stars[:MOST_DOTS], 60 / calibration.plate.scale_px_deg
    if not np.isfinite(stars.residual_x_px).any():
        return None
    trace = dots(stars.residual_x_px * arcmin_px, -stars.residual_y_px * arcmin_px)
    return figure([trace], "To the right (arcmin)", "Upwards (arcmin)", yaxis={"scaleanchor": "x"})


def photometry(calibration: Calibration, unix_s: float) -> Figure | None:
    stars = calibration.stars[:MOST_DOTS]
    stars = stars[np.isfinite(stars.mag + stars.x_px + stars.y_px) & (stars.intensity > 0)]
    if not len(stars):
        return None
    measured = magnitude(calibration.plate, stars.intensity, stars.x_px, stars.y_px, unix_s)
    ends, turned = [stars.mag.min(), stars.mag.max()], {"autorange": "reversed"}
    traces = [dots(stars.mag, measured.round(2)), line(ends, ends, hoverinfo="skip")]
    return figure(traces, "Catalogue magnitude", "Measured magnitude", xaxis=turned, yaxis=turned)
