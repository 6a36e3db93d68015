"""The zero point, the vignetting and the extinction (Vida et al. 2021, appendix B)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from sky.photometry import (
    extinction_mag,
    instrumental_mag,
    strongest_vignetting_rad_px,
    vignetting_mag,
)
from sky.plate import Photometry, Plate, zenith
from sky.vectors import Array, dot
from station.calibration.fitting.pairs import StarPairs
from station.calibration.zero_point import are_typical, trusted_stars

_STARS_FOR_VIGNETTING = 15
_ROUNDS = 3
# These settle what the stars leave open: straight overhead, extinction looks like vignetting.
_EXTINCTION_SIGMA, _DIMMING_SIGMA = 0.5, 0.2
_THICKEST_AIR = 2.0


@dataclass(frozen=True, eq=False)
class Light:
    """`plates` has one for each picture. `residual_mag` is measured less catalogue.

    A star that is a magnitude redder measures `dimming_per_mag` fainter.
    """

    plates: list[Plate]
    residual_mag: Array
    used: Array
    dimming_per_mag: float = 0.0


def fit_light(
    plates: Sequence[Plate], pairs: StarPairs, good: Array, fit_vignetting: bool
) -> Light:
    """Each picture has a zero point of its own, for the sky is not always equally clear."""
    trusted = _trusted(pairs, good)
    if not trusted.any():
        return Light(list(plates), np.full(len(pairs), np.nan), trusted)
    problem, used = _Problem(plates[0], pairs), trusted.copy()
    values = problem.start
    for done in range(_ROUNDS):
        typical = are_typical(problem.residuals(values, used)[0][trusted])
        if done and (typical == used[trusted]).all():
            break
        used[trusted] = typical
        if fit_vignetting and used.sum() >= _STARS_FOR_VIGNETTING:
            values = problem.solve(values, used)
    residual_mag, zero_points = problem.residuals(values, used)
    rad_px, scatter_mag = problem.vignetting_rad_px(values), float(residual_mag[used].std())
    lit = [
        replace(plate, photometry=Photometry(zero_point, scatter_mag, rad_px, float(values[1])))
        for plate, zero_point in zip(plates, zero_points.tolist(), strict=True)
    ]
    return Light(lit, residual_mag, used, float(values[2]))


def _trusted(pairs: StarPairs, good: Array) -> Array:
    trusted, picture = np.zeros(len(pairs), bool), pairs.picture
    measured = good & (pairs.intensity > 0) & np.isfinite(pairs.mag)
    for each in np.unique(picture):
        rows = np.flatnonzero(measured & (picture == each))
        trusted[rows[trusted_stars(pairs.mag[rows], pairs.saturated_px[rows])]] = True
    return trusted


class _Problem:
    """The values are the vignetting, the extinction scale, and the dimming by colour.

    The first is the square of its share of the strongest, to which the loss is nearly linear.
    """

    def __init__(self, plate: Plate, pairs: StarPairs) -> None:
        self._plate, self._pairs, self._picture = plate, pairs, pairs.picture
        self._strongest_rad_px = strongest_vignetting_rad_px(*plate.size)
        intensity = np.where(pairs.intensity > 0, pairs.intensity, np.nan)
        self._offsets = instrumental_mag(intensity) - pairs.mag
        sin_altitude = dot(pairs.directions, zenith(plate.site, pairs.unix_s))
        standard = replace(plate, photometry=Photometry(extinction_scale=1.0))
        self._air_mag = extinction_mag(standard, sin_altitude)
        share = plate.photometry.vignetting_rad_px / self._strongest_rad_px
        self.start = np.array([share**2, plate.photometry.extinction_scale, 0.0])

    def vignetting_rad_px(self, values: Array) -> float:
        return float(self._strongest_rad_px * np.sqrt(values[0]))

    def residuals(self, values: Array, used: Array) -> tuple[Array, Array]:
        """Of every pair, and the zero point of each picture."""
        pairs, picture = self._pairs, self._picture
        lens = Photometry(vignetting_rad_px=self.vignetting_rad_px(values))
        loss_mag = vignetting_mag(replace(self._plate, photometry=lens), pairs.x_px, pairs.y_px)
        flat = self._offsets - loss_mag - values[1] * self._air_mag - values[2] * pairs.redness_mag
        sums, counts = (
            np.bincount(picture[used], each, picture.max() + 1) for each in (flat[used], None)
        )
        means = np.where(counts > 0, sums / counts.clip(1), flat[used].mean())
        return flat - means[picture], -means

    def solve(self, values: Array, used: Array) -> Array:
        usual = np.array([Photometry().extinction_scale, 0])
        scatter_mag = max(self.residuals(values, used)[0][used].std(), 0.01)

        def misses(trial: Array) -> Array:
            priors = (trial[1:] - usual) / (_EXTINCTION_SIGMA, _DIMMING_SIGMA)
            return np.concatenate([self.residuals(trial, used)[0][used] / scatter_mag, priors])

        bounds = (0, 0, -1), (1, _THICKEST_AIR, 1)
        return np.asarray(least_squares(misses, (0.5, *usual), bounds=bounds, ftol=1e-5).x)
