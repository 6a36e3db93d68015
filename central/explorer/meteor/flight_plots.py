"""The plots of a meteor's flight. A camera has one colour in all of them."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from archive.web.plots import Figure, Trace, dots, figure, line
from central.explorer import ground
from central.explorer.meteor.record import View
from central.explorer.meteor.slowing import fit_slowing
from central.trajectory import FittedPoints
from schemas.measurements import Row
from sky.vectors import Array

_MOST_POINTS = 4000
"""In one plot. A long fireball in many cameras is thinned to this."""
_TIME = "Time from the beginning (s)"
_MAGNITUDE = "Magnitude at 100 km"
_FIT = {"line": {"color": ground.TRACK_COLOUR, "width": 2}, "hoverinfo": "skip"}


def flight_plots(row: Row, views: Sequence[View]) -> dict[str, Figure]:
    """The light curves are missing if no camera measured the brightness."""
    step = sum(len(view.points) for view in views) // _MOST_POINTS + 1
    views = [View(view.row, view.points[::step], view.colour) for view in views]
    used = [view for view in views if view.used]
    plots = {"ground": _ground(row, views), "residuals": _residuals(views), **_motion(row, used)}
    if lit := [view for view in used if np.isfinite(view.points.abs_mag).any()]:
        by_time = [_curve(view, view.points.time_s, view.points.abs_mag) for view in lit]
        by_height = [_curve(view, view.points.abs_mag, view.points.height_km) for view in lit]
        brighter = {"autorange": "reversed", "zeroline": False}
        plots["light"] = figure(by_time, _TIME, _MAGNITUDE, yaxis=brighter)
        plots["light_by_height"] = figure(by_height, _MAGNITUDE, "Height (km)", xaxis=brighter)
    return plots


def _ground(row: Row, views: Sequence[View]) -> Figure:
    begin, end = ((row[f"{each}_lat_deg"], row[f"{each}_lon_deg"]) for each in ("begin", "end"))
    placed = [view for view in views if view.row["code"]]
    sites = [(view.row["latitude_deg"], view.row["longitude_deg"]) for view in placed]
    region = ground.Region.around(*np.transpose([begin, end, *sites]))
    cameras = ground.cameras(region, [view.row for view in placed], mode="markers+text")
    cameras["marker"]["color"] = [view.colour for view in placed]
    cameras |= {"text": _labels(cameras), "hovertext": cameras["text"], "cliponaxis": False}
    cameras |= {"textposition": "bottom center", "textfont": {"size": 10}}
    heights = [f"{name} at {row[f'{each}_height_km']:.1f} km" for name, each in _ENDS]
    marker = {"color": ground.TRACK_COLOUR, "size": [5, 14], "symbol": ["circle", "arrow"]}
    marker |= {"angleref": "previous", "opacity": 1, "line": {"width": 0}}
    path = {"mode": "lines+markers", "line": {"color": ground.TRACK_COLOUR, "width": 3}}
    track = ground.places(region, [begin, end], marker=marker, text=heights, hoverinfo="text")
    return ground.ground_map(region, [cameras, track | path])


_ENDS = ("Began", "begin"), ("Ended", "end")


def _labels(cameras: Trace) -> list[str]:
    """Cameras at one home share a place, and so one label."""
    homes: dict[tuple[float, float], list[int]] = {}
    for index, home in enumerate(zip(cameras["x"], cameras["y"], strict=True)):
        homes.setdefault(home, []).append(index)
    labels = [""] * len(cameras["text"])
    for indices in homes.values():
        labels[indices[0]] = "<br>".join(cameras["text"][index] for index in indices)
    return labels


def _residuals(views: Sequence[View]) -> Figure:
    """A camera that was dropped may be far off, so it is hidden until it is asked for."""
    traces = [
        _dots(view, view.points.time_s, view.points.residual_arcsec, view.points.used)
        | {"visible": view.used or "legendonly"}
        for view in views
    ]
    return figure(traces, _TIME, "Off the path (arcsec)")


def _motion(row: Row, views: Sequence[View]) -> dict[str, Figure]:
    lags = [_dots(v, v.points.time_s, v.points.lag_m, v.points.used) for v in views]
    kept = [view.points[view.points.used > 0] for view in views]
    speeds = [_dots(view, *_speeds(points)) for view, points in zip(views, kept, strict=True)]
    time_s = np.concatenate([[], *(points.time_s for points in kept)])
    if slowing := fit_slowing(time_s, np.concatenate([[], *(points.lag_m for points in kept)])):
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


def _dots(view: View, x: Array, y: Array, used: Array | None = None) -> Trace:
    marker: dict[str, Any] = {"color": view.colour}
    if used is not None and not used.all():
        marker["symbol"] = np.where(used > 0, "circle", "circle-open").tolist()
    return dots(x, y, view.camera, marker=marker)


def _curve(view: View, x: Array, y: Array) -> Trace:
    style = {"line": {"color": view.colour, "width": 1.2}, "marker": {"size": 4}}
    return dots(x, y, view.camera, mode="lines+markers", **style)
