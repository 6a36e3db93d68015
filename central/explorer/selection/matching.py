"""Which orbits of a span pass the filters. An unknown value passes no limit on it."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from central.explorer.selection.filters import SPORADIC, Filters
from central.explorer.selection.spans import Index, Span

Places: TypeAlias = slice | NDArray[np.intp]

_LIMITS = (
    ("v_min", "v_geo_kms", np.greater_equal),
    ("v_max", "v_geo_kms", np.less_equal),
    ("mag_min", "peak_abs_mag", np.greater_equal),
    ("mag_max", "peak_abs_mag", np.less_equal),
    ("cameras_min", "camera_count", np.greater_equal),
    ("convergence_min", "convergence_deg", np.greater_equal),
    ("radiant_sigma_max", "radiant_sigma_deg", np.less_equal),
    ("fit_error_max", "fit_error_arcsec", np.less_equal),
)


def matching(index: Index, span: Span, filters: Filters) -> Places:
    times = span.columns["begin_utc"]
    start = int(times.searchsorted(np.datetime64(filters.since, "us"))) if filters.since else 0
    stop = int(times.searchsorted(np.datetime64(filters.until, "us"))) if filters.until else None
    period = slice(start, stop)
    tests = list(_tests(index, span, filters)) if len(times[period]) else []
    return start + np.flatnonzero(np.logical_and.reduce(tests)[period]) if tests else period


def _tests(index: Index, span: Span, filters: Filters) -> Iterator[NDArray[np.bool_]]:
    for name, column, compare in _LIMITS:
        if (limit := getattr(filters, name)) is not None:
            yield compare(span.columns[column], limit)
    if filters.sol_min is not None or filters.sol_max is not None:
        least, most = filters.sol_min or 0, 360 if filters.sol_max is None else filters.sol_max
        sol_deg = span.columns["solar_longitude_deg"]
        after, before = sol_deg >= least, sol_deg <= most
        yield after & before if least <= most else after | before
    if filters.shower:
        code = "" if filters.shower == SPORADIC else filters.shower
        yield span.columns["shower"] == index.showers.get(code, len(index.showers))
    if filters.camera:
        yield _seen_by(span, index.cameras.get(filters.camera, len(index.cameras)))


def _seen_by(span: Span, camera: int) -> NDArray[np.bool_]:
    ends = span.columns["camera_count"].cumsum()
    seen = np.zeros(len(span), bool)
    seen[ends.searchsorted(np.flatnonzero(span.cameras == camera), "right")] = True
    return seen
