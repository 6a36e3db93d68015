"""Counting orbits into bins, for plots whose size does not grow with their number."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from archive.web.plots import Figure, Trace, bars, figure, rounded
from central.explorer import colours
from central.explorer.selection.catalogue import Selection
from sky.vectors import Array

# Each with its NumPy type, and the most bars that it may have.
_PERIODS = (
    ("minute", "<M8[m]", 180),
    ("hour", "<M8[h]", 240),
    ("day", "<M8[D]", 800),
    ("month", "<M8[M]", 240),
    ("year", "<M8[Y]", 10_000),
)
_FEWEST_FOR_MEDIAN = 3
_SHADES = [[0, "rgba(108,184,255,0)"], [0.001, "rgba(108,184,255,0.12)"], [1, colours.BLUE]]


@dataclass(frozen=True)
class Bins:
    least: float
    most: float
    step: float

    def __len__(self) -> int:
        return round((self.most - self.least) / self.step)

    @property
    def middles(self) -> Array:
        return self.least + self.step * (np.arange(len(self)) + 0.5)

    def of(self, values: NDArray[Any]) -> NDArray[np.intp]:
        """Each value's bin. One that is unknown or outside has the bin after the last."""
        places = (values - self.least) / self.step
        return np.where((places >= 0) & (places < len(self)), places, len(self)).astype(np.intp)


def shares(values: NDArray[Any], bins: Bins) -> Array:
    """In percent of all the values."""
    counts = np.bincount(bins.of(values), minlength=len(bins) + 1)[:-1]
    return 100 * counts / max(len(values), 1)


def medians(x: NDArray[Any], y: NDArray[Any], bins: Bins) -> Array:
    """Of y in each bin of x."""
    places = np.where(np.isfinite(y), bins.of(x), len(bins))
    groups = (y[places == each] for each in range(len(bins)))
    return np.array([np.median(g) if len(g) >= _FEWEST_FOR_MEDIAN else np.nan for g in groups])


def density(x: NDArray[Any], x_bins: Bins, y: NDArray[Any], y_bins: Bins) -> Trace:
    rows, columns = len(y_bins) + 1, len(x_bins) + 1
    counts = np.bincount(y_bins.of(y) * columns + x_bins.of(x), minlength=rows * columns)
    return {
        "type": "heatmap",
        "x": rounded(x_bins.middles),
        "y": rounded(y_bins.middles),
        "z": rounded(np.sqrt(counts.reshape(rows, columns)[:-1, :-1]), 1),
        "colorscale": _SHADES,
        "showscale": False,
        "hoverinfo": "skip",
    }


def over_time(chosen: Selection) -> Figure:
    """Of a selection that is not empty, by the shortest period that keeps the bars few."""
    pieces = [times for (times,) in chosen.pieces("begin_utc")]
    ends = np.array([pieces[0][0], pieces[-1][-1]])
    name, (first, last) = next(
        (name, ends.astype(kind))
        for name, kind, most_bars in _PERIODS
        if np.ptp(ends.astype(kind).astype(int)) < most_bars
    )
    edges = np.arange(first, last + 2).astype(pieces[0].dtype)
    counts = np.diff(sum(times.searchsorted(edges) for times in pieces))
    starts, widths_ms = edges[:-1].astype("<M8[m]").astype(str), np.diff(edges).astype(int) / 1000
    trace = bars(starts, counts, offset=0, width=rounded(0.92 * widths_ms, 0))
    return figure([trace], "UTC", f"Orbits per {name}", xaxis={"type": "date"})
