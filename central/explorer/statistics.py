"""The network's statistics, after the Results of Vida et al. 2021, for any selection."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from archive.web.plots import Figure, bars, figure, line
from archive.web.site import Page, Request, Route
from central.explorer import colours
from central.explorer.histograms import Bins, density, medians, over_time, shares
from central.explorer.selection.catalogue import select
from central.explorer.selection.filters import SPORADIC, Filters

SAMPLE = 50_000
"""Shapes and medians are of so many orbits at most. That fixes any share to half a point."""

_MANY_CAMERAS = 4
_NAMED_SHOWERS = 6
_GREYS = colours.GREY, "#b9c4d4"
_SPEED, _COARSE_SPEED = Bins(0, 76, 1), Bins(10, 76, 3)
_MAGNITUDE, _TISSERAND = Bins(-8, 6, 0.5), Bins(-2, 8, 0.2)
_CAMERAS = Bins(1.5, 12.5, 1)
_SHARE = "Share of meteors (%)"
_CLASSES = (
    ("Asteroidal", "above 3", 3, np.inf),
    ("Jupiter-family", "2 to 3", 2, 3),
    ("Halley-type and long-period", "below 2", -np.inf, 2),
)


@dataclass(frozen=True)
class OrbitClass:
    name: str
    tisserand: str
    percent: float
    shower_percent: float | None


def statistics(request: Request) -> Page:
    filters = Filters.from_query(request.query)
    chosen = select(request.folder, filters)
    values: dict[str, Any] = {"filters": filters, "query": request.query, "count": chosen.count}
    if not chosen.count:
        return Page("statistics.html", values)
    sample, showers = chosen.sample(SAMPLE), chosen.showers()
    column = cache(sample.column)
    many = column("camera_count") >= _MANY_CAMERAS
    speed_percent = 100 * column("v_geo_kms_sigma") / column("v_geo_kms")
    errors = {
        "residuals": (
            column("fit_error_arcsec"),
            Bins(0, 240, 6),
            "Fit residual (\N{DOUBLE PRIME})",
        ),
        "radiants": (column("radiant_sigma_deg"), Bins(0, 2, 0.05), "Radiant sigma (°)"),
        "speed_errors": (speed_percent, Bins(0, 8, 0.2), "Speed sigma (%)"),
    }
    values |= {
        "sampled": sample.count,
        "shower_percent": 100 - 100 * showers.get(SPORADIC, 0) / chosen.count,
        "many_percent": 100 * many.mean(),
        "medians": {name: _median(each) for name, (each, *_) in errors.items()},
        "many_medians": {name: _median(each[many]) for name, (each, *_) in errors.items()},
        "classes": _classes(column("tisserand"), column("shower") != ""),
        "plots": {
            "time": over_time(chosen),
            "speeds": _speeds(column("v_geo_kms"), column("shower"), showers),
            "brightness": _brightness(column("v_init_kms"), column("peak_abs_mag")),
            "magnitudes": _histogram(column("peak_abs_mag"), _MAGNITUDE, "Peak absolute magnitude"),
            "cameras": _cameras(column("camera_count")),
            "tisserand": _histogram(column("tisserand"), _TISSERAND, "Tisserand parameter"),
            **{name: _precision(*each, many) for name, each in errors.items()},
        },
    }
    return Page("statistics.html", values)


def _median(values: NDArray[Any]) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None


def _histogram(values: NDArray[Any], bins: Bins, title: str) -> Figure:
    return figure([bars(bins.middles, shares(values, bins))], title, _SHARE)


def _cameras(counts: NDArray[Any]) -> Figure:
    most = int(_CAMERAS.middles[-1])
    plot = _histogram(np.minimum(counts, most), _CAMERAS, "Cameras")
    ticks = [*map(str, range(2, most)), f"{most}+"]
    plot["layout"]["xaxis"] |= {"tickvals": _CAMERAS.middles, "ticktext": ticks}
    return plot


def _speeds(speeds_kms: NDArray[Any], codes: NDArray[Any], showers: dict[str, int]) -> Figure:
    named = [code for code in showers if code != SPORADIC][:_NAMED_SHOWERS]
    groups = {
        "Sporadic": codes == "",
        "Other showers": ~np.isin(codes, ["", *named]),
        **{code: codes == code for code in named},
    }
    traces = [
        bars(_SPEED.middles, shares(speeds_kms[among], _SPEED) * among.mean(), name, marker=style)
        for at, (name, among) in enumerate(groups.items())
        if among.any()
        for style in [{"color": _GREYS[at]} if at < len(_GREYS) else {}]
    ]
    stacked = {"barmode": "stack", "legend": {"traceorder": "normal"}}
    return figure(traces, "Geocentric speed (km/s)", _SHARE, **stacked)


def _brightness(speeds_kms: NDArray[Any], magnitudes: NDArray[Any]) -> Figure:
    middle = medians(speeds_kms, magnitudes, _COARSE_SPEED)
    traces = [
        density(speeds_kms, _COARSE_SPEED, magnitudes, _MAGNITUDE),
        line(_COARSE_SPEED.middles, middle, "Median", line={"color": colours.YELLOW, "width": 2}),
    ]
    upwards = {"autorange": "reversed"}
    return figure(traces, "Initial speed (km/s)", "Peak absolute magnitude", yaxis=upwards)


def _precision(values: NDArray[Any], bins: Bins, title: str, many: NDArray[np.bool_]) -> Figure:
    traces = [bars(bins.middles, shares(values, bins), "All")]
    if many.any():
        name = f"{_MANY_CAMERAS} cameras or more"
        traces.append(line(bins.middles, shares(values[many], bins), name, line={"shape": "hvh"}))
    return figure(traces, title, _SHARE)


def _classes(tisserand: NDArray[Any], in_shower: NDArray[np.bool_]) -> list[OrbitClass]:
    known, classes = max(int(np.isfinite(tisserand).sum()), 1), []
    for name, span, least, most in _CLASSES:
        among = (tisserand > least) & (tisserand <= most)
        shower_percent = 100 * in_shower[among].mean() if among.any() else None
        classes.append(OrbitClass(name, span, 100 * among.sum() / known, shower_percent))
    return classes


ROUTES = [Route("/statistics", statistics)]
