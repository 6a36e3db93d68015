"""Plots, described for plotly.js. static/plots.js draws them, and gives them the site's style.

Plotly reads some HTML in labels, so text that users wrote goes through `label`.
"""

import html
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Trace: TypeAlias = dict[str, Any]
Figure: TypeAlias = dict[str, Any]


def figure(traces: list[Trace], x: str = "", y: str = "", **layout: Any) -> Figure:
    """`x` and `y` are the axes' titles, with their units."""
    for axis, title in ("xaxis", x), ("yaxis", y):
        layout[axis] = {"title": {"text": title}, **layout.get(axis, {})}
    return {"data": traces, "layout": layout}


def dots(x: ArrayLike, y: ArrayLike, name: str = "", **more: Any) -> Trace:
    """With `customdata`, a list of paths, a click on a dot leads to its page."""
    return _trace("scatter", x, y, name, {"mode": "markers", **more})


def line(x: ArrayLike, y: ArrayLike, name: str = "", **more: Any) -> Trace:
    """A NaN breaks the line."""
    return _trace("scatter", x, y, name, {"mode": "lines", **more})


def bars(x: ArrayLike, y: ArrayLike, name: str = "", **more: Any) -> Trace:
    return _trace("bar", x, y, name, more)


def label(text: str) -> str:
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def rounded(values: ArrayLike, decimals: int = 4) -> list[Any]:
    """As a list, with no more digits than are worth sending."""
    array = np.asarray(values)
    if array.dtype.kind == "f":
        array = array.astype(float).round(decimals)
    return list(array.tolist())


def _trace(kind: str, x: ArrayLike, y: ArrayLike, name: str, more: Trace) -> Trace:
    named = {"name": label(name), "showlegend": bool(name)}
    return {"type": kind, "x": rounded(x), "y": rounded(y), **named, **more}
