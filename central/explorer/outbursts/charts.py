"""A candidate against its background, on the sky and in time."""

from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

import numpy as np

from archive.web.plots import Figure, Trace, bars, dots, figure, line, rounded
from central.explorer import colours
from central.explorer.selection.catalogue import Selection, select
from central.explorer.selection.filters import Filters
from central.explorer.selection.frames import FRAMES
from central.outbursts.apertures import Cell
from central.outbursts.candidates import Candidate
from central.outbursts.detections import Detection
from central.outbursts.orbits import GEOCENTRIC
from sky.times import DAY_S, from_iso, to_iso
from sky.vectors import Array, east_and_north, unit_vector

_MOST_DOTS, _MOST_BARS = 1200, 80
_FEW = 6
"""Below so many, plotly would put ticks at halves of a meteor."""
_BAR_MINUTES = 5, 10, 30, 60, 180, 360, 720, 1440
_MEMBER, _ALIKE, _OTHER = colours.YELLOW, colours.BLUE, "#66758a"


def radiants(folder: Path, best: Detection) -> Figure:
    """Of the window in which it was most significant."""
    cell, reach_deg = best.cell, 6 + 2 * best.radius_deg
    chosen = _between(folder, best.window.start_s, best.window.end_s)
    near, directions, alike = _around(chosen, replace(cell, radius_deg=1.5 * reach_deg))
    inside = alike & (directions @ cell.centre >= np.cos(np.radians(cell.radius_deg)))
    x, y = (np.degrees(np.arcsin(directions @ axis)) for axis in east_and_north(cell.centre))
    turn = np.linspace(0, 2 * np.pi, 61)
    circle = cell.radius_deg * np.cos(turn), cell.radius_deg * np.sin(turn)
    groups = (
        ("Other speeds", ~alike, _OTHER),
        ("Same speed", alike & ~inside, _ALIKE),
        ("Counted", inside, _MEMBER),
    )
    # One step for all the groups, so that their densities can still be compared.
    shown = np.arange(near.count) % (near.count // (2 * _MOST_DOTS) + 1) == 0
    traces = [_dots(near, x, y, which & shown, name, colour) for name, which, colour in groups]
    return figure(
        [*traces, line(*circle, line={"color": _MEMBER, "width": 1}, hoverinfo="skip")],
        "Along the ecliptic, east to the left (°)",
        "North (°)",
        xaxis={"range": [reach_deg, -reach_deg], "constrain": "domain"},
        yaxis={"range": [-reach_deg, reach_deg], "scaleanchor": "x", "constrain": "domain"},
    )


def times(folder: Path, candidate: Candidate, best: Detection) -> Figure:
    """The meteors in its circle, and all the others, which show when the sky was watched."""
    first_s, last_s = from_iso(candidate.first_utc), from_iso(candidate.last_utc)
    margin_s = min(max(last_s - first_s, 2 * 3600), 3 * DAY_S)
    length_min = (last_s - first_s + 2 * margin_s) / 60
    minutes = next((m for m in _BAR_MINUTES if length_min / m <= _MOST_BARS), _BAR_MINUTES[-1])
    step_s = 60 * minutes
    edges_s = step_s * np.arange((first_s - margin_s) // step_s, (last_s + margin_s) // step_s + 2)
    edges = edges_s.astype(int).astype("<M8[s]")
    chosen = _between(folder, edges_s[0], edges_s[-1])
    near, _, alike = _around(chosen, best.cell)
    own = np.diff(near.column("begin_utc")[alike].searchsorted(edges))
    others = np.diff(chosen.column("begin_utc").searchsorted(edges)) - own
    starts, steps = edges.astype(str), {"color": _OTHER, "shape": "hv"}
    width_ms = rounded(np.full(len(own), 920 * step_s))
    traces = [
        bars(
            starts[:-1], own, "In the circle", offset=0, width=width_ms, marker={"color": _MEMBER}
        ),
        line(starts, np.append(others, others[-1]), "All other orbits", yaxis="y2", line=steps),
    ]
    period = f"{minutes} min" if minutes < 60 else f"{minutes // 60} h"
    right = {"overlaying": "y", "side": "right", "rangemode": "tozero", "showgrid": False}
    right_title = {"title": {"text": "All other orbits"}, "automargin": True, "tickmode": "auto"}
    return figure(
        traces,
        "UTC",
        f"In the circle, per {period}",
        xaxis={"type": "date", "nticks": 5, "tickangle": 0},
        yaxis={"dtick": 1} if own.max() < _FEW else {},
        yaxis2=right | right_title,
    )


def _between(folder: Path, start_s: float, end_s: float) -> Selection:
    return select(folder, Filters(since=to_iso(start_s), until=to_iso(end_s)))


def _around(chosen: Selection, cell: Cell) -> tuple[Selection, Array, Array]:
    """Those in the cell's circle at any speed, their radiants, and which have its speed."""
    frame = FRAMES["ecliptic" if cell.frame == GEOCENTRIC else "heliocentric"]
    lon_deg, lat_deg, sol_deg = map(chosen.column, frame.columns)
    band = np.flatnonzero(abs(lat_deg - np.degrees(np.arcsin(cell.centre[2]))) <= cell.radius_deg)
    directions = unit_vector(lon_deg[band] - sol_deg[band], lat_deg[band])
    inside = directions @ cell.centre >= np.cos(np.radians(cell.radius_deg))
    near = chosen.take(band[inside])
    return near, directions[inside], cell.has_speed(near.column(frame.speed))


def _dots(near: Selection, x: Array, y: Array, which: Array, name: str, colour: str) -> Trace:
    some = near.take(which)
    minutes = np.datetime_as_string(some.column("begin_utc"), "m").tolist()
    speeds_kms = some.column("v_geo_kms").tolist()
    return dots(
        x[which],
        y[which],
        name,
        customdata=[f"/meteor/{quote(each)}" for each in some.ids()],
        text=[
            f"{minute.replace('T', ' ')} UTC, {speed_kms:.1f} km/s"
            for minute, speed_kms in zip(minutes, speeds_kms, strict=True)
        ],
        hovertemplate="%{text}<extra></extra>",
        marker={"color": colour, "size": 6 if near.count < 400 else 3.5},
    )
