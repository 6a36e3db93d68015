"""The polynomial models, which are linear in all but their two offsets."""

import numpy as np

from sky.distortion import Coefficients, polynomial_terms
from sky.vectors import Array

_ROUNDS = 4


def fit_polynomial(
    length: int, x: Array, y: Array, dx: Array, dy: Array, weights: Array
) -> tuple[Coefficients, Coefficients]:
    """The x and y coefficients that give these displacements at these offsets, all in pixels."""
    a = b = np.zeros(length)
    for _ in range(_ROUNDS):
        x_terms, y_terms = polynomial_terms(a[0], b[0], x, y)
        a, b = _solve(x_terms[:, :length], dx, weights), _solve(y_terms[:, :length], dy, weights)
    return tuple(a.tolist()), tuple(b.tolist())


def _solve(terms: Array, values: Array, weights: Array) -> Array:
    sizes = np.maximum(abs(terms).max(axis=0), 1e-12)
    solution = np.linalg.lstsq(terms / sizes * weights[:, None], values * weights, rcond=1e-7)[0]
    return np.asarray(solution / sizes)
