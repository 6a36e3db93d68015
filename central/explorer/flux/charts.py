"""The plots of one shower's flux."""

import json
from collections.abc import Sequence
from sqlite3 import Row

import numpy as np

from archive.web.plots import Figure, bars, dots, figure, line, rounded
from central.explorer import colours
from central.flux.records import HISTOGRAM_MAG
from sky.vectors import Array, wrap_deg

_SUN = "Solar longitude (°)"
_WIDEST = 4
"""An interval that is so many times the usual does not set the scale."""


def rate_plot(bins: Sequence[Row], columns: tuple[str, str, str], title: str) -> Figure:
    """`columns` name a value and the ends of its interval."""
    value, low, high = (np.array([each[name] for each in bins]) for name in columns)
    errors = {"array": rounded(high - value, 6), "arrayminus": rounded(value - low, 6)}
    trace = dots(
        _sun_deg(bins),
        value,
        error_y={"type": "data", "symmetric": False, "thickness": 1, "width": 0, **errors},
        marker={"size": 7},
        text=[
            f"{b['begin_utc'][:16].replace('T', ' ')} UTC, meteors: {b['meteors']}" for b in bins
        ],
    )
    trace["y"] = rounded(value, 6)
    top = high[high - low <= _WIDEST * np.median(high - low)].max()
    top = max(top, value[low > 0].max(initial=0))
    return figure([trace], _SUN, title, yaxis={"range": [-0.02 * top, 1.08 * top]})


def exposure_plot(bins: Sequence[Row]) -> Figure:
    hours = [each["clear_h"] for each in bins]
    return figure(
        [dots(_sun_deg(bins), hours)], _SUN, "Camera hours", yaxis={"rangemode": "tozero"}
    )


def brightness_plot(shower: Row) -> Figure:
    """The last class is open, so it is not drawn."""
    counts, middles = (
        np.array(json.loads(shower["magnitudes"]))[:-1],
        np.add(HISTOGRAM_MAG[:-1], 0.25),
    )
    counted, slope = middles > 0, shower["population_index"] ** -middles
    expected = slope * counts[counted].sum() / slope[counted].sum()
    traces = [
        bars(middles[counted], counts[counted], "Counted"),
        bars(middles[~counted], counts[~counted], "Too faint", marker={"color": colours.GREY}),
        line(
            middles,
            expected,
            f"r = {shower['population_index']:.2f}",
            line={"color": colours.YELLOW},
        ),
    ]
    heights = {"range": [0, 1.3 * max(counts.max(), 1)]}
    return figure(
        traces, "Magnitudes brighter than the limit", "Meteors", barmode="overlay", yaxis=heights
    )


def _sun_deg(bins: Sequence[Row]) -> Array:
    """It runs on past 360, for a shower that spans the March equinox."""
    sun_deg = np.array([each["solar_longitude_deg"] for each in bins])
    return np.asarray(sun_deg[0] + wrap_deg(sun_deg - sun_deg[0]))
