"""Values, sigmas and covariances from columns whose first row is the fit and the rest are runs."""

from collections.abc import Sequence

import numpy as np

from sky.vectors import Array, wrap_deg


def fitted(columns: dict[str, Array]) -> dict[str, float]:
    return {name: float(values[0]) for name, values in columns.items()}


def sigmas(columns: dict[str, Array]) -> dict[str, float]:
    """Runs in which a value is undefined are left out; with under two left, the sigma is NaN."""
    deviations = _deviations(columns, list(columns))
    defined = np.isfinite(deviations)
    enough = defined.sum(axis=1) > 1
    values = np.full(len(columns), np.nan)
    with np.errstate(invalid="ignore"):
        values[enough] = deviations[enough].std(axis=1, ddof=1, where=defined[enough])
    return dict(zip(columns, values.tolist(), strict=True))


def covariance(columns: dict[str, Array], names: Sequence[str]) -> Array | None:
    deviations = _deviations(columns, names)
    defined = deviations[:, np.isfinite(deviations).all(axis=0)]
    return np.cov(defined) if defined.shape[1] > 1 else None


def _deviations(columns: dict[str, Array], names: Sequence[str]) -> Array:
    table = np.array([columns[name] for name in names])
    deviations = table[:, 1:] - table[:, :1]
    angles = np.array([name.endswith("_deg") for name in names])
    with np.errstate(invalid="ignore"):
        deviations[angles] = wrap_deg(deviations[angles])
    return np.asarray(deviations)
