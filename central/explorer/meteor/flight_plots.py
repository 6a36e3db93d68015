"""The plots of a meteor's flight. A camera has one colour in all of them."""

import json
from collections.abc import Sequence

import numpy as np

from archive.web.plots import Figure, Trace, dots, figure, line
from central.explorer import colours
from central.explorer.meteor.record import View
from central.explorer.meteor.slowing import fit_slowing
from central.meteors.trajectory import FittedPoints
from schemas.measurements import Row
from sky.vectors import Array

_MOST_POINTS = 4000
"""In one plot. A long fireball in many cameras is thinned to this."""
_TIME = "Time from the beginning (s)"
_MAGNITUDE = "Magnitude at 100 km"
_FIT = {"line": {"color": colours.YELLOW, "width": 2}, "hoverinfo": "skip"}


def flight_plots(row: Row, views: Sequence[View]) -> dict[str, Figure]:
    """The light curves are missing if no camera measured the brightness."""
    step = sum(len(view.points) for view in views) // _MOST_POINTS + 1
    views = [View(view.row, view.points[::step], view.colour) for view in views]
    used = [view for view in views if view.used]
    plots = {"residuals": _residuals(views), **_motion(row, used)}
    if lit := [view for view in used if np.isfinite(view.points.abs_mag).any()]:
        by_time = [_curve(view, view.points.time_s, view.points.abs_mag) for view in lit]
        by_height = [_curve(view, view.points.abs_mag, view.points.height_km) for view in lit]
        brighter = {"autorange": "reversed", "zeroline": False}
        plots["light"] = figure(by_time, _TIME, _MAGNITUDE, yaxis=brighter)
        plots["light_by_height"] = figure(by_height, _MAGNITUDE, "Height (km)", xaxis=brighter)
    for each in plots.values():
        each["layout"]["showlegend"] = False  # The page has one key for them all.
    return plots


def _residuals(views: Sequence[View]) -> Figure:
    """A camera that was dropped may be far off, so it is hidden until it is asked for."""
    traces = [
        trace | {"visible": view.used}
        for view in views
        for trace in _used_and_not(view, view.points.residual_arcsec)
    ]
    return figure(traces, _TIME, "Off the path (arcsec)")


def _motion(row: Row, views: Sequence[View]) -> dict[str, Figure]:
    lags = [trace for view in views for trace in _used_and_not(view, view.points.lag_m)]
    kept = [view.points[view.points.used > 0] for view in views]
    speeds = [_dots(view, *_speeds(points)) for view, points in zip(views, kept, strict=True)]
    time_s = np.concatenate([[], *(points.time_s for points in kept)])
    lag_m = np.concatenate([[], *(points.lag_m for points in kept)])
    if slowing := fit_slowing(time_s, lag_m, row["begin_height_km"] - row["end_height_km"]):
        smooth_s = np.linspace(time_s.min(), time_s.max(), 60)
        # Lags are counted from the state's speed, which does not turn with the Earth.
        speed_m_s = np.linalg.norm(json.loads(row["state"])[3:]) - slowing.lost_m_s(smooth_s)
        lags.append(line(smooth_s, slowing.lag_m(smooth_s), "Fitted", **_FIT))
        speeds.append(line(smooth_s, speed_m_s / 1000, "Fitted", **_FIT))
    return {"lag": figure(lags, _TIME, "Lag (m)"), "speed": figure(speeds, _TIME, "Speed (km/s)")}


def _speeds(points: FittedPoints) -> tuple[Array, Array]:
    """From each point to the next, at the time between them."""
    steps_s = np.diff(points.time_s)
    speeds_kms = np.diff(points.length_km) / np.where(steps_s > 0, steps_s, np.nan)
    return points.time_s[:-1] + steps_s / 2, speeds_kms


def _used_and_not(view: View, values: Array) -> list[Trace]:
    """Against time. The points that were left out are hollow."""
    time_s, used = view.points.time_s, view.points.used > 0
    kinds = (used, "circle"), (~used, "circle-open")
    return [_dots(view, time_s[of], values[of], symbol) for of, symbol in kinds if of.any()]


def _dots(view: View, x: Array, y: Array, symbol: str = "circle") -> Trace:
    return dots(x, y, view.camera, marker={"color": view.colour, "symbol": symbol})


def _curve(view: View, x: Array, y: Array) -> Trace:
    style = {"line": {"color": view.colour, "width": 1.2}, "marker": {"size": 4}}
    return dots(x, y, view.camera, mode="lines+markers", **style)
