"""A selection's radiants as a plot."""

import math
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

import numpy as np

from archive.web.plots import Figure, Trace, dots, figure, label, line, rounded
from archive.web.wording import number
from central.explorer.selection.catalogue import Selection
from central.explorer.selection.frames import Frame
from central.explorer.selection.hammer import density_per_deg2, from_centre_deg, project
from sky.vectors import Array, angles_deg, unit_vector

MOST_POINTS = 5000

_MOST_LABELS, _FEWEST_MEMBERS, _LEAST_SHARE = 12, 3, 0.002
_LABEL_SIZE = 0.3, 0.16
_FEWEST_ROWS, _MOST_ROWS = 36, 180
_GRID, _QUIET, _TEXT, _BEHIND = "#8fa3bd40", "#9aa9bc", "#ffffff", "#161e29cc"
_SPEED_COLOURS = "#7f6bff", "#4aa8ff", "#3fe0c5", "#b4ee5a", "#ffc94d", "#ff6b57"
_DENSITY_COLOURS = "#1b2340", "#3b2f80", "#8c2f8a", "#dd4f68", "#fb9a4b", "#fcf6b1"


def radiant_map(chosen: Selection, frame: Frame, as_density: bool) -> Figure:
    sample = chosen.sample(MOST_POINTS)
    east_deg, lat_deg = frame.angles_deg(*map(sample.column, frame.columns))
    shown = _density(chosen, frame) if as_density else _points(sample, frame, east_deg, lat_deg)
    names = _shower_labels(sample.column("shower"), east_deg, lat_deg)
    hidden = {"visible": False, "constrain": "domain"}
    return figure(
        [_graticule(), shown],
        xaxis={**hidden, "range": [-2.2, 2.2]},
        yaxis={**hidden, "range": [-1.04, 1.04], "scaleanchor": "x"},
        annotations=[*_graticule_labels(frame), *names],
        margin={"l": 0, "r": 0, "t": 0, "b": 60},
    )


def _points(sample: Selection, frame: Frame, east_deg: Array, lat_deg: Array) -> Trace:
    minutes = np.datetime_as_string(sample.column("begin_utc"), "m").tolist()
    showers = sample.column("shower").tolist()
    slowest, fastest = frame.speed_range_kms
    return dots(
        *project(east_deg, lat_deg),
        customdata=[f"/meteor/{quote(each)}" for each in sample.ids()],
        text=[
            f"{minute.replace('T', ' ')} UTC<br>{label(code) or 'sporadic'}"
            for minute, code in zip(minutes, showers, strict=True)
        ],
        hovertemplate="%{text}, %{marker.color:.1f} km/s<extra></extra>",
        marker={
            "size": 7 if sample.count < 300 else 5 if sample.count < 2000 else 3.5,
            "color": rounded(sample.column(frame.speed), 1),
            "cmin": slowest,
            "cmax": fastest,
            **_scale(_SPEED_COLOURS, f"{frame.speed_name} (km/s)"),
        },
    )


def _density(chosen: Selection, frame: Frame) -> Trace:
    rows = min(max(round(math.sqrt(chosen.count) / 3), _FEWEST_ROWS), _MOST_ROWS)
    points = (project(*frame.angles_deg(*piece)) for piece in chosen.pieces(*frame.columns))
    density = density_per_deg2(points, rows)
    powers = np.log10(np.where(density > 0, density, np.nan))
    found = powers[density > 0]
    low, high = math.floor(found.min(initial=0)), math.ceil(found.max(initial=-1))
    ticks = list(range(low, max(high, low + 1) + 1))
    ticktext = [number(10.0**each, max(-each, 0)) for each in ticks]
    return {
        "type": "heatmap",
        "z": rounded(powers, 2),
        **{"x0": 1 / rows - 2, "dx": 2 / rows, "y0": 1 / rows - 1, "dy": 2 / rows},
        **{"zmin": ticks[0], "zmax": ticks[-1], "hoverinfo": "skip"},
        **_scale(_DENSITY_COLOURS, "Orbits per square degree", tickvals=ticks, ticktext=ticktext),
    }


def _scale(colours: tuple[str, ...], title: str, **ticks: Any) -> dict[str, Any]:
    place = {"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom", "ypad": 5}
    shape = {"len": 280, "lenmode": "pixels", "thickness": 8, "outlinewidth": 0, "tickangle": 0}
    return {
        "colorscale": [[at / (len(colours) - 1), colour] for at, colour in enumerate(colours)],
        "colorbar": {"title": {"text": title, "side": "top"}, **place, **shape, **ticks},
    }


def _graticule() -> Trace:
    along = np.append(np.linspace(-1, 1, 61), np.nan)
    meridians = [project(np.array(east), 90 * along) for east in range(-180, 181, 30)]
    parallels = [project(180 * along, np.array(lat)) for lat in range(-60, 61, 30)]
    x, y = np.concatenate([*meridians, *parallels], axis=1)
    return line(x, y, line={"color": _GRID, "width": 1}, hoverinfo="skip")


def _graticule_labels(frame: Frame) -> Iterator[dict[str, Any]]:
    for lat_deg in range(-60, 61, 30):
        where = {"xanchor": "right", "yanchor": ("middle", "bottom", "top")[np.sign(lat_deg)]}
        yield _note(180, lat_deg, number(lat_deg, 0, "°"), _QUIET, **where)
    for lon_deg in range(0, 360, 90):
        east_deg = float(from_centre_deg(np.array(lon_deg), frame.centre_deg))
        if abs(east_deg) < 180:
            landmark = f"<br>{frame.landmarks[lon_deg]}" if lon_deg in frame.landmarks else ""
            style = {"yanchor": "top", "bgcolor": _BEHIND}
            yield _note(east_deg, -30, f"{lon_deg}°{landmark}", _QUIET, **style)


def _shower_labels(showers: Array, east_deg: Array, lat_deg: Array) -> Iterator[dict[str, Any]]:
    """At the mean radiant of each of the largest, unless a larger one's label is in the way."""
    known = (showers != "") & np.isfinite(east_deg + lat_deg)
    codes, counts = np.unique(showers[known], return_counts=True)
    placed: list[Array] = []
    for at in np.argsort(-counts, kind="stable")[:_MOST_LABELS]:
        own = known & (showers == codes[at])
        mean_deg, mean_lat_deg = angles_deg(unit_vector(east_deg[own], lat_deg[own]).mean(axis=0))
        mean_deg = from_centre_deg(mean_deg, 0)
        place = np.array(project(mean_deg, mean_lat_deg))
        crowded = any((abs(place - other) < _LABEL_SIZE).all() for other in placed)
        if counts[at] >= max(_FEWEST_MEMBERS, _LEAST_SHARE * len(showers)) and not crowded:
            placed.append(place)
            arrow = {"showarrow": True, "ax": 20, "ay": -16, "standoff": 4, "arrowwidth": 1}
            style = {"arrowcolor": _TEXT, "bgcolor": _BEHIND, **arrow}
            yield _note(float(mean_deg), float(mean_lat_deg), label(codes[at]), _TEXT, **style)


def _note(east_deg: float, lat_deg: float, text: str, colour: str, **more: Any) -> dict[str, Any]:
    x, y = rounded(project(np.array(east_deg), np.array(lat_deg)))
    font = {"color": colour, "size": 11}
    return {"x": x, "y": y, "text": text, "showarrow": False, "font": font, **more}
