"""Lens distortion: between offsets from the image centre and an ideal equidistant image.

The models are those of Vida et al. 2021, appendix A, with RMS's layout of the coefficients.
"""

import math
from dataclasses import dataclass

import numpy as np

from sky.vectors import Array

POLYNOMIAL_LENGTHS = {"poly3+radial": 12, "poly3+radial3": 13, "poly3+radial5": 14}
RADIAL_POWERS = {
    "radial3-all": (1, 2),
    "radial4-all": (1, 2, 3),
    "radial5-all": (1, 2, 3, 4),
    "radial3-odd": (2,),
    "radial5-odd": (2, 4),
    "radial7-odd": (2, 4, 6),
    "radial9-odd": (2, 4, 6, 8),
}
MODELS = (*RADIAL_POWERS, *POLYNOMIAL_LENGTHS)

Coefficients = tuple[float, ...]


@dataclass(frozen=True)
class Distortion:
    """Forward (image to sky) and reverse coefficients; absent ones count as zero.

    Radial models use only the x coefficients: centre (2), aspect (1), asymmetry (2), then the
    radial terms, leaving out the groups that the three flags turn off.
    """

    model: str = "radial7-odd"
    x_forward: Coefficients = ()
    y_forward: Coefficients = ()
    x_reverse: Coefficients = ()
    y_reverse: Coefficients = ()
    equal_aspect: bool = True
    asymmetry: bool = True
    fixed_centre: bool = False

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise ValueError(f"the distortion model {self.model!r} is none of {', '.join(MODELS)}")

    @property
    def length(self) -> int:
        """How many coefficients each array has."""
        if self.model in POLYNOMIAL_LENGTHS:
            return POLYNOMIAL_LENGTHS[self.model]
        groups = 2 * (not self.fixed_centre) + (not self.equal_aspect) + 2 * self.asymmetry
        return groups + len(RADIAL_POWERS[self.model])


def padded(coefficients: Coefficients, length: int) -> Coefficients:
    return (*coefficients, *[0.0] * length)[:length]


def undistort(lens: Distortion, size: tuple[int, int], x: Array, y: Array) -> tuple[Array, Array]:
    """Ideal offsets of real ones, in pixels, on an image of `size` (width, height)."""
    if lens.model in POLYNOMIAL_LENGTHS:
        dx, dy = _polynomial(lens.x_forward[: lens.length], lens.y_forward[: lens.length], x, y)
        return x + dx, y + dy
    radial = _Radial.unpack(lens, lens.x_forward, size)
    u, w = x - radial.x0_px, (y - radial.y0_px) * radial.aspect
    factor = 1 + radial.stretch(u, w)
    return u * factor, w * factor


def distort(lens: Distortion, size: tuple[int, int], p: Array, q: Array) -> tuple[Array, Array]:
    """Real offsets of ideal ones. Far outside the field they may fold back into the image."""
    if lens.model in POLYNOMIAL_LENGTHS:
        dx, dy = _polynomial(lens.x_reverse[: lens.length], lens.y_reverse[: lens.length], p, q)
        return p - dx, q - dy
    radial = _Radial.unpack(lens, lens.x_reverse, size)
    factor = 1 - radial.stretch(p, q)
    return p * factor + radial.x0_px, q * factor / radial.aspect + radial.y0_px


def _polynomial(a: Coefficients, b: Coefficients, x: Array, y: Array) -> tuple[Array, Array]:
    a, b = padded(a, 14), padded(b, 14)
    x_terms, y_terms = polynomial_terms(a[0], b[0], x, y)
    return x_terms @ a, y_terms @ b


def polynomial_terms(x0: float, y0: float, x: Array, y: Array) -> tuple[Array, Array]:
    """What the x and the y coefficients multiply. `x0` and `y0` are the first of each."""
    r = np.hypot(x - x0, y - y0)
    cubic = [np.ones_like(x), x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y]
    x_terms = np.stack([*cubic, x * r, y * r, x * r**3, x * r**5], axis=-1)
    y_terms = np.stack([*cubic, y * r, x * r, y * r**3, y * r**5], axis=-1)
    return x_terms, y_terms


@dataclass(frozen=True)
class _Radial:
    x0_px: float
    y0_px: float
    aspect: float
    asymmetry: float
    asymmetry_rad: float
    terms: tuple[tuple[int, float], ...]
    unit_px: float

    @classmethod
    def unpack(cls, lens: Distortion, values: Coefficients, size: tuple[int, int]) -> "_Radial":
        rest = iter(padded(values, lens.length))
        x0, y0 = (
            0.5 if lens.fixed_centre else math.fmod((next(rest) + 1) * side / 2, side) - side / 2
            for side in size
        )
        aspect = 1.0 if lens.equal_aspect else 1 + next(rest)
        amplitude, turns = (next(rest), next(rest)) if lens.asymmetry else (0.0, 0.0)
        terms = tuple(zip(RADIAL_POWERS[lens.model], rest, strict=True))
        return cls(x0, y0, aspect, amplitude, turns * math.tau, terms, size[0] / 2)

    def stretch(self, u: Array, w: Array) -> Array:
        skew = w * math.cos(self.asymmetry_rad) - u * math.sin(self.asymmetry_rad)
        r = (np.hypot(u, w) + self.asymmetry * skew) / self.unit_px
        return np.asarray(sum(k * r**power for power, k in self.terms))
