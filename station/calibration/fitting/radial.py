"""The radial models as free parameters (Vida et al. 2021, appendix A)."""

import math

import numpy as np

from sky.distortion import RADIAL_POWERS, Coefficients, Distortion
from sky.vectors import Array

# What lenses are like. These only settle what the stars leave open: a long lens has so little
# distortion that its centre cannot be told from its pointing.
_CENTRE_SIGMA, _ASPECT_SIGMA, _ASYMMETRY_SIGMA, _TERM_SIGMA = 0.05, 0.1, 0.03, 0.3


def prior_sigmas(lens: Distortion) -> Array:
    """One for each parameter. With all parameters zero there is no distortion."""
    return np.array(
        [_CENTRE_SIGMA] * 2 * (not lens.fixed_centre)
        + [_ASPECT_SIGMA] * (not lens.equal_aspect)
        + [_ASYMMETRY_SIGMA] * 2 * lens.asymmetry
        + [_TERM_SIGMA] * len(RADIAL_POWERS[lens.model])
    )


def coefficients(lens: Distortion, parameters: Array) -> Coefficients:
    """The asymmetry is fitted as a vector, because its angle is undefined where it is small."""
    values: list[float] = parameters.tolist()
    if lens.asymmetry:
        at = lens.length - len(RADIAL_POWERS[lens.model]) - 2
        along, across = values[at : at + 2]
        values[at : at + 2] = math.hypot(along, across), math.atan2(across, along) / math.tau % 1
    return tuple(values)
