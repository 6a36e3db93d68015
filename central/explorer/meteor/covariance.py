"""Covariances as people read them: a standard deviation for each value, and their correlations."""

import json
from dataclasses import dataclass

import numpy as np

from schemas.measurements import Row

_STATE = [*((name, "m") for name in "xyz"), *((f"v{name}", "m/s") for name in "xyz")]
_ELEMENTS = [("q", "au"), ("e", ""), ("i", "°"), ("ω", "°"), ("Ω", "°"), ("f", "°")]


@dataclass(frozen=True)
class Spread:
    name: str
    unit: str
    sigma: float
    correlations: list[float]

    @property
    def decimals(self) -> int:
        """For two figures of the sigma."""
        return int(np.clip(1 - np.floor(np.log10(self.sigma)), 0, 7)) if self.sigma > 0 else 0


def spreads(row: Row) -> dict[str, list[Spread]]:
    """By "state" and "element". One that the solver did not estimate is missing."""
    found = {}
    for kind, names in ("state", _STATE), ("element", _ELEMENTS):
        matrix = np.array(json.loads(row[f"{kind}_covariance"] or "[]"), float)
        if matrix.size and (np.diag(matrix) > 0).any():
            sigmas = np.sqrt(np.maximum(np.diag(matrix), 0))
            scale = np.outer(sigmas, sigmas)
            correlations = (matrix / np.where(scale > 0, scale, np.nan)).tolist()
            rows = zip(names, sigmas.tolist(), correlations, strict=True)
            found[kind] = [Spread(*name, sigma, others) for name, sigma, others in rows]
    return found
