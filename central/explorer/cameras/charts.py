"""A camera's nights, residuals and clock over time. Rows come oldest first."""

import sqlite3
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from archive.web.plots import Figure, bars, dots, figure
from central.explorer import colours

_LEAST_DAYS = 14
_DAY_MS = 86_400_000
_LEAST_OFFSET_S = 0.1


def nights_chart(nights: Sequence[sqlite3.Row]) -> Figure:
    dates = [row["night"] for row in nights]
    kinds = ("detections", "Detections", "#4a5d78"), ("orbits", "Orbits", colours.BLUE)
    width = 0.85 * _DAY_MS
    traces = [
        bars(dates, [row[column] for row in nights], name, marker={"color": colour}, width=width)
        for column, name, colour in kinds
    ]
    return figure(traces, y="Meteors", xaxis=_dates(dates), barmode="overlay", hovermode="x")


def residuals_chart(nights: Sequence[sqlite3.Row]) -> Figure | None:
    known = [(row["night"], row["rms_arcsec"]) for row in nights if row["rms_arcsec"] is not None]
    if not known:
        return None
    dates, rms_arcsec = zip(*known, strict=True)
    trace = dots(dates, rms_arcsec, hovertemplate="%{x|%Y-%m-%d}: %{y} arcsec<extra></extra>")
    yaxis = {"range": [0, 1.15 * max(rms_arcsec)]}
    return figure([trace], y="RMS residual (arcsec)", xaxis=_dates(dates), yaxis=yaxis)


def clock_chart(days: Sequence[sqlite3.Row]) -> Figure | None:
    if not days:
        return None
    dates, offsets_s = [row["day"] for row in days], [row["offset_s"] for row in days]
    trace = dots(dates, offsets_s, hovertemplate="%{x|%Y-%m-%d}: %{y:+.3f} s<extra></extra>")
    reach_s = max(1.15 * max(map(abs, offsets_s)), _LEAST_OFFSET_S)
    return figure([trace], y="Ahead (s)", xaxis=_dates(dates), yaxis={"range": [-reach_s, reach_s]})


def _dates(dates: Sequence[str]) -> dict[str, Any]:
    """Left to itself, plotly divides a single night into milliseconds."""
    first, last = date.fromisoformat(dates[0]), date.fromisoformat(dates[-1])
    days = max((last - first).days, _LEAST_DAYS)
    margin = timedelta(1 + days // 50)
    return {"type": "date", "range": [str(last - timedelta(days) - margin), str(last + margin)]}
