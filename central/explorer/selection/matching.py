"""Which orbits pass the filters. An unknown value passes no limit on it."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from central.explorer.selection.filters import IMPORTED, SPORADIC, Filters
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


def matching(index: Index, filters: Filters) -> Iterator[tuple[Span, Places]]:
    shower = camera = None
    if filters.shower:
        shower = index.shower_number("" if filters.shower == SPORADIC else filters.shower)
    if filters.camera:
        camera = index.camera_number(filters.camera)
    for span in index.spans.values():
        period = _period(span.columns["begin_utc"], filters)
        if period.start >= period.stop:
            continue
        tests = list(_within_limits(span, filters))
        if shower is not None:
            tests.append(span.columns["shower"] == shower)
        if camera is not None:
            tests.append(_seen_by(span, camera))
        if filters.origin:
            tests.append(span.columns["imported"] == (filters.origin == IMPORTED))
        if not tests:
            yield span, period
        elif len(passed := np.flatnonzero(np.logical_and.reduce(tests)[period])):
            yield span, passed + period.start


def _period(times: NDArray[np.datetime64], filters: Filters) -> slice:
    start, stop = (
        int(times.searchsorted(np.datetime64(utc, "us"))) if utc else default
        for utc, default in ((filters.since, 0), (filters.until, len(times)))
    )
    return slice(start, stop)


def _within_limits(span: Span, filters: Filters) -> Iterator[NDArray[np.bool_]]:
    for name, column, compare in _LIMITS:
        if (limit := getattr(filters, name)) is not None:
            yield compare(span.columns[column], limit)
    if filters.sol_min is not None or filters.sol_max is not None:
        least, most = filters.sol_min or 0, 360 if filters.sol_max is None else filters.sol_max
        sol_deg = span.columns["solar_longitude_deg"]
        after, before = sol_deg >= least, sol_deg <= most
        yield after & before if least <= most else after | before


def _seen_by(span: Span, camera: int) -> NDArray[np.bool_]:
    seen = np.zeros(len(span), bool)
    seen[span.camera_ends.searchsorted(np.flatnonzero(span.cameras == camera), "right")] = True
    return seen
