"""Integrating many bodies at once, each with a step of its own."""

from collections.abc import Callable

import numpy as np

from sky.vectors import Array, Numbers


def runge_kutta(
    rates: Callable[[Array], Array], state: Array, first: Array, step_s: Numbers
) -> Array:
    """The state a step later. `first` is its present rate of change."""
    second = rates(state + step_s / 2 * first)
    third = rates(state + step_s / 2 * second)
    fourth = rates(state + step_s * third)
    return np.asarray(state + step_s / 6 * (first + 2 * second + 2 * third + fourth))
