"""The plots of showers."""

import sqlite3
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import numpy as np
from scipy.special import gammaincinv

from archive.web.plots import Figure, Trace, bars, dots, figure, label, line, rounded
from central.explorer import colours
from central.explorer.selection.catalogue import Selection
from central.showers.radiant import Trend
from central.showers.table import RADIANT
from central.showers.update import BIN_DEG
from schemas.measurements import Row
from sky.vectors import Array, wrap_deg

_SOL = "Solar longitude (°)"
_MOST_BARS, _ORBITS_PER_BAR, _MOST_LABELS = 120, 4, 12
_SPORADICS_PER_DOT, _FEWEST_SPORADICS = 8, 3
_ONE_SIGMA = 0.8413
_FITTED: Trace = {"line": {"color": colours.YELLOW, "width": 2}, "hoverinfo": "skip"}


def through_the_year(rows: Sequence[Row]) -> Figure:
    counts = np.array([row["orbits"] for row in rows])
    named = set(np.argsort(-counts, kind="stable")[:_MOST_LABELS].tolist())
    trace = dots(
        [row["sol_lon_deg"] for row in rows],
        [row["v_geo_kms"] for row in rows],
        mode="markers+text",
        text=[label(row["code"]) * (at in named) for at, row in enumerate(rows)],
        textposition="top center",
        cliponaxis=False,
        hovertext=[f"{label(row['name'])}: {row['orbits']:,} orbits" for row in rows],
        hoverinfo="text",
        customdata=[f"/shower/{quote(row['code'])}" for row in rows],
        marker={"size": rounded(6 + 26 * (counts / counts.max()) ** (1 / 3), 1)},
    )
    return figure([trace], _SOL, "Geocentric speed (km/s)")


def activity(
    shower: sqlite3.Row, members: Sequence[Any], sporadics: Sequence[Any]
) -> dict[str, Figure]:
    """From rows of `shower_activity`. The ratio is missing if too few sporadics were seen."""
    own, others = (_near(shower, rows) for rows in (members, sporadics))
    edges = _edges_deg(own[0], shower["orbits"] / _ORBITS_PER_BAR)
    counted = bars(_middles(edges), _counts(own, edges))
    plots = {"counts": figure([counted], _SOL, f"Orbits per {edges[1] - edges[0]:g}°")}
    edges = _edges_deg(own[0], min(len(edges), _counts(others, edges).sum() / _SPORADICS_PER_DOT))
    n, m = _counts(own, edges), _counts(others, edges)
    if (m >= _FEWEST_SPORADICS).any():
        plots["ratio"] = _ratios(_middles(edges), n, m)
    return plots


def _ratios(sol_deg: Array, members: Array, sporadics: Array) -> Figure:
    """A bin with hardly any sporadics may be the very peak, so it is drawn as a lower limit."""
    known = sporadics >= _FEWEST_SPORADICS
    n, m = members[known], sporadics[known]
    sigma = np.sqrt(np.maximum(n, 1) + n**2 / m) / m
    traces = [dots(sol_deg[known], n / m, error_y={"array": rounded(sigma), "width": 0})]
    if (bounded := ~known & (members > 0)).any():
        most = gammaincinv(sporadics[bounded] + 1, _ONE_SIGMA)
        marker = {"symbol": "triangle-up", "size": 10, "color": colours.YELLOW}
        traces.append(dots(sol_deg[bounded], members[bounded] / most, "At least", marker=marker))
    upwards = {"rangemode": "nonnegative"}
    return figure(traces, _SOL, "Members per sporadic", yaxis=upwards, showlegend=len(traces) > 1)


def _edges_deg(sol_deg: Array, most_bins: float) -> Array:
    """Of bins that are the stored ones, or 2, 4 or 8... of them together."""
    stored = np.ptp(sol_deg) / BIN_DEG + 1
    step_deg = BIN_DEG * 2 ** max(np.ceil(np.log2(stored / np.clip(most_bins, 4, _MOST_BARS))), 0)
    first, last = np.sort(sol_deg)[[0, -1]] // step_deg
    return np.asarray(step_deg * np.arange(first - 1, last + 3))


def _middles(edges: Array) -> Array:
    return np.asarray((edges[1:] + edges[:-1]) / 2)


def _counts(stored: tuple[Array, Array], edges_deg: Array) -> Array:
    return np.asarray(np.histogram(stored[0], edges_deg, weights=stored[1])[0])


def members(shower: sqlite3.Row, sample: Selection) -> dict[str, Figure]:
    """Each member, and the drift through them."""
    sol_deg, lon_deg, lat_deg, v_kms = (sample.column(name).astype(float) for name in RADIANT)
    lon_deg = shower["sce_lon_deg"] + wrap_deg(lon_deg - sol_deg - shower["sce_lon_deg"])
    since_deg = wrap_deg(sol_deg - shower["sol_lon_deg"])
    small: Trace = {"marker": {"size": 4, "opacity": 0.7}}
    plots = {}
    for name, drift, values, title in (
        ("sce_lon_deg", "sce_lon_drift", lon_deg, "Sun-centred longitude (°)"),
        ("sce_lat_deg", "sce_lat_drift", lat_deg, "Ecliptic latitude (°)"),
        ("v_geo_kms", "v_drift_kms", v_kms, "Geocentric speed (km/s)"),
    ):
        trend, ends_deg = Trend(shower[name], shower[drift]), np.sort(since_deg)[[0, -1]]
        traces = [
            dots(shower["sol_lon_deg"] + since_deg, values.round(2), **small),
            line(shower["sol_lon_deg"] + ends_deg, trend.at(ends_deg), **_FITTED),
        ]
        plots[name] = figure(traces, _SOL, title)
        values -= trend.at(since_deg) - trend.value
    paths = [f"/meteor/{quote(each)}" for each in sample.ids()]
    return plots | {
        "radiants": _radiants(shower, dots(lon_deg, lat_deg, customdata=paths, **small))
    }


def _radiants(shower: sqlite3.Row, points: Trace) -> Figure:
    turn, radius_deg = np.linspace(0, 2 * np.pi, 49), shower["dispersion_deg"]
    stretch = 1 / max(np.cos(np.radians(shower["sce_lat_deg"])), 0.1)
    lon_deg = shower["sce_lon_deg"] + radius_deg * stretch * np.cos(turn)
    circle = line(lon_deg, shower["sce_lat_deg"] + radius_deg * np.sin(turn), **_FITTED)
    return figure(
        [points, circle],
        "Sun-centred longitude (°)",
        "Ecliptic latitude (°)",
        xaxis={"autorange": "reversed"},
        yaxis={"scaleanchor": "x", "scaleratio": stretch},
    )


def _near(shower: sqlite3.Row, rows: Sequence[Any]) -> tuple[Array, Array]:
    """Solar longitudes run on past 360 rather than break a shower in two."""
    sol_deg, counts = np.array([tuple(row) for row in rows], float).reshape(-1, 2).T
    return shower["sol_lon_deg"] + wrap_deg(sol_deg - shower["sol_lon_deg"]), counts
