"""Maps of the ground, from a few kilometres wide to the whole world.

    region = Region.around(latitudes_deg, longitudes_deg)
    ground_map(region, [tracks(region, begins, ends), cameras(region, rows)])

x is the longitude, which runs on past 180 degrees, and y the latitude. Shapes are true at the
middle latitude. A place is a latitude and then a longitude, in degrees.
"""

import math
import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from archive.web.plots import Figure, Trace, dots, figure, label, line, rounded
from central.explorer import colours
from sky.coastlines import coasts_and_borders
from sky.vectors import wrap_deg

_COAST_COLOUR, _BORDER_COLOUR = "#8794a6", "#4d5a6d"
KM_PER_DEG = 111.2
_MARGIN = 1.15
_MOST_COAST_POINTS = 8000
# The plot shows more than the region along one axis, by as much as the screen's shape asks.
_SHOWN = 2.6
_TICK_STEPS_DEG = 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60


@dataclass(frozen=True)
class Region:
    """Its middle, and how far it reaches from there."""

    latitude_deg: float = 0.0
    longitude_deg: float = 0.0
    half_height_deg: float = 90.0
    half_width_deg: float = 180.0

    @classmethod
    def around(
        cls, latitudes_deg: ArrayLike, longitudes_deg: ArrayLike, least_km: float = 150.0
    ) -> Self:
        """The smallest that holds these places and is `least_km` across. With none, the world."""
        north, east = np.ravel(latitudes_deg).astype(float), np.ravel(longitudes_deg).astype(float)
        known = np.isfinite(north + east)
        if not known.any():
            return cls()
        north, east = north[known], np.sort(east[known] % 360)
        gaps = np.diff(east, append=east[0] + 360)
        half_width = (360 - gaps.max()) / 2
        middle = float(wrap_deg(east[gaps.argmax()] - half_width))
        latitude, least_deg = (north.min() + north.max()) / 2, least_km / KM_PER_DEG / 2
        half_height = float(max(np.ptp(north) / 2 * _MARGIN, least_deg))
        if half_width > 110:
            return cls(float(latitude), 0.0, half_height, 180.0)
        half_width = max(half_width * _MARGIN, least_deg * _stretch(latitude))
        return cls(float(latitude), middle, half_height, float(half_width))

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is drawn than one of longitude."""
        return 1.0 if self.half_width_deg >= 180 else _stretch(self.latitude_deg)

    @property
    def decimals(self) -> int:
        """Enough for a place to be right when the map is enlarged several times."""
        return math.ceil(3.6 - math.log10(max(self.half_width_deg, self.half_height_deg)))

    def x(self, longitudes_deg: ArrayLike) -> NDArray[np.float64]:
        offsets = np.asarray(longitudes_deg, float) - self.longitude_deg
        return np.asarray(self.longitude_deg + wrap_deg(offsets))


def ground_map(region: Region, traces: Iterable[Trace]) -> Figure:
    """The traces over coasts, borders and a graticule."""
    reach_deg = max(region.half_width_deg, region.half_height_deg * region.stretch)
    west, east = _span(region.longitude_deg, min(reach_deg * _SHOWN, 180))
    south, north = _span(region.latitude_deg, reach_deg * _SHOWN / region.stretch)
    coasts, borders = coasts_and_borders(west, east, south, north, _MOST_COAST_POINTS)
    land = [
        line(*points.T, line={"color": colour, "width": 1}, hoverinfo="skip")
        for points, colour in ((borders, _BORDER_COLOUR), (coasts, _COAST_COLOUR))
    ]
    xaxis = _axis(west, east, reach_deg / 2.5, "WE")
    yaxis = _axis(max(south, -90), min(north, 90), reach_deg / region.stretch / 4, "SN")
    xaxis["range"] = _span(region.longitude_deg, region.half_width_deg)
    yaxis["range"] = _span(region.latitude_deg, region.half_height_deg)
    yaxis |= {"scaleanchor": "x", "scaleratio": region.stretch}
    return figure([*land, *traces], xaxis=xaxis, yaxis=yaxis)


def places(region: Region, places_deg: ArrayLike, name: str = "", **more: Any) -> Trace:
    """Dots. `more` is as for `dots`."""
    north, east = np.reshape(places_deg, (-1, 2)).T
    exact = {"x": rounded(region.x(east), region.decimals), "y": rounded(north, region.decimals)}
    return dots([], [], name, **more) | exact


def outlines(region: Region, paths_deg: Iterable[ArrayLike], name: str = "", **more: Any) -> Trace:
    """A line along each list of places, unbroken at the date line. `more` is as for `line`."""
    parts = [np.empty((0, 2))]
    for path in paths_deg:
        north, east = np.reshape(path, (-1, 2)).T
        east = region.x(east[0]) + np.r_[0, np.cumsum(wrap_deg(np.diff(east)))]
        parts += [np.column_stack([east, north]), np.full((1, 2), np.nan)]
    x, y = (rounded(values, region.decimals) for values in np.concatenate(parts).T)
    return line([], [], name, **{"hoverinfo": "skip", **more}) | {"x": x, "y": y}


def tracks(
    region: Region, begins_deg: ArrayLike, ends_deg: ArrayLike, name: str = "", **more: Any
) -> Trace:
    """A straight line from each beginning to its end."""
    begins, ends = np.reshape(begins_deg, (-1, 2)), np.reshape(ends_deg, (-1, 2))
    east, gaps = region.x(begins[:, 1]), np.full(len(begins), np.nan)
    x = np.column_stack([east, east + wrap_deg(ends[:, 1] - begins[:, 1]), gaps]).ravel()
    y = np.column_stack([begins[:, 0], ends[:, 0], gaps]).ravel()
    style = {"hoverinfo": "skip", "line": {"color": colours.YELLOW}, **more}
    exact = {"x": rounded(x, region.decimals), "y": rounded(y, region.decimals)}
    return line([], [], name, **style) | exact


def arrow(
    region: Region, begin_deg: ArrayLike, end_deg: ArrayLike, texts: Sequence[str], name: str = ""
) -> Trace:
    """One meteor's track. `texts` are shown when the pointer is at its two ends."""
    marker = {"color": colours.YELLOW, "size": [5, 14], "symbol": ["circle", "arrow"]}
    return places(
        region,
        np.array([begin_deg, end_deg]),
        name,
        mode="lines+markers",
        line={"color": colours.YELLOW, "width": 3},
        marker=marker | {"angleref": "previous", "opacity": 1, "line": {"width": 0}},
        text=list(texts),
        hoverinfo="text",
    )


def cameras(region: Region, rows: Sequence[sqlite3.Row], name: str = "", **more: Any) -> Trace:
    """Rows of the public `cameras`. A click on one leads to its page."""
    style = {
        "marker": {"symbol": "triangle-up", "size": 10, "color": colours.BLUE},
        "text": [label(row["code"]) for row in rows],
        "customdata": [f"/camera/{row['code']}" for row in rows],
        "hoverinfo": "text",
    }
    sites = [(row["latitude_deg"], row["longitude_deg"]) for row in rows]
    return places(region, sites, name, **style | more)


def _stretch(latitude_deg: float) -> float:
    return 1 / max(math.cos(math.radians(latitude_deg)), 0.02)


def _span(middle: float, half: float) -> list[float]:
    return [round(middle - half, 5), round(middle + half, 5)]


def _axis(low: float, high: float, least_step_deg: float, sides: str) -> dict[str, Any]:
    step = next((each for each in _TICK_STEPS_DEG if each >= least_step_deg * 0.7), 60)
    ticks = np.round(np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step, 3)
    names = [
        f"{abs(tick):g}°" + ("" if abs(tick) in (0, 180) else sides[int(tick > 0)])
        for tick in np.round(wrap_deg(ticks), 3)
    ]
    return {"tickvals": ticks.tolist(), "ticktext": names, "zeroline": False}
