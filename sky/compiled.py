"""Compiling hot loops with numba, and the little algebra that they share."""

import logging
import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import event

from sky.compiled_cache import cache_folder
from sky.vectors import Array

Triple: TypeAlias = tuple[float, float, float]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Division by zero gives infinity or NaN in the result, as it does in numpy."""
    folder = cache_folder(function.__globals__)
    compile_ = numba.njit(cache=folder is not None, nogil=True, error_model="numpy")
    # numba takes no folder for one function, but reads this setting as it wraps it.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(_Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _announce() -> None:
    log = logging.getLogger("meteornet")
    if cache_folder(globals()):
        log.info("Compiling for this machine. Each part is compiled only once.")
    else:
        cure = "set NUMBA_CACHE_DIR to a folder that you can write to"
        log.warning("Compiling at every start, since ~/.cache cannot be written; %s.", cure)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        _announce()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Announcer())


@compiled
def row(vectors: Array, index: int) -> Triple:
    return vectors[index, 0], vectors[index, 1], vectors[index, 2]


@compiled
def set_row(vectors: Array, index: int, value: Triple) -> None:
    vectors[index, 0], vectors[index, 1], vectors[index, 2] = value


@compiled
def dot3(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def cross3(a: Triple, b: Triple) -> Triple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def step3(start: Triple, distance: float, direction: Triple) -> Triple:
    """start + distance * direction"""
    x, y, z = direction
    return start[0] + distance * x, start[1] + distance * y, start[2] + distance * z


@compiled
def minus3(a: Triple, b: Triple) -> Triple:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@compiled
def scale3(a: Triple, factor: float) -> Triple:
    return a[0] * factor, a[1] * factor, a[2] * factor


@compiled
def length3(a: Triple) -> float:
    return math.sqrt(dot3(a, a))


@compiled
def unit3(a: Triple) -> Triple:
    return scale3(a, 1 / length3(a))


@compiled
def perpendiculars(direction: Triple) -> tuple[Triple, Triple]:
    """Two unit vectors at right angles to a unit vector and to each other."""
    other = (1.0, 0.0, 0.0) if abs(direction[0]) < 0.7 else (0.0, 1.0, 0.0)
    first = unit3(cross3(direction, other))
    return first, cross3(direction, first)


@compiled
def solve_in_place(matrix: Array, vector: Array) -> None:
    """Solve positive definite equations. `vector` becomes the solution; `matrix` is spent."""
    size = len(vector)
    for pivot in range(size):
        for below in range(pivot + 1, size):
            factor = matrix[below, pivot] / matrix[pivot, pivot]
            for column in range(pivot + 1, size):
                matrix[below, column] -= factor * matrix[pivot, column]
            vector[below] -= factor * vector[pivot]
    for pivot in range(size - 1, -1, -1):
        for column in range(pivot + 1, size):
            vector[pivot] -= matrix[pivot, column] * vector[column]
        vector[pivot] /= matrix[pivot, pivot]
