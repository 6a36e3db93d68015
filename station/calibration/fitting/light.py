"""The zero point and the vignetting (Vida et al. 2021, appendix B)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from sky.photometry import magnitude, strongest_vignetting_rad_px, vignetting_mag
from sky.plate import Plate
from sky.vectors import Array
from station.calibration.fitting.pairs import StarPairs
from station.calibration.zero_point import are_typical, trusted_stars

_STARS_FOR_VIGNETTING = 15
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Light:
    """`plates` has one for each picture. `residual_mag` is measured less catalogue."""

    plates: list[Plate]
    residual_mag: Array
    used: Array


def fit_light(
    plates: Sequence[Plate], pairs: StarPairs, good: Array, fit_vignetting: bool
) -> Light:
    """Each picture has a zero point of its own, for the sky is not always equally clear."""
    picture, offsets = pairs.picture, np.full(len(pairs), np.nan)
    trusted = np.zeros(len(pairs), bool)
    for n, (plate, unix_s) in enumerate(zip(plates, pairs.times_s, strict=True)):
        rows = np.flatnonzero((picture == n) & (pairs.intensity > 0) & np.isfinite(pairs.mag))
        stars, bare = pairs[rows], _with(plate, zero_point_mag=0.0, vignetting_rad_px=0.0)
        offsets[rows] = magnitude(bare, stars.intensity, stars.x_px, stars.y_px, unix_s) - stars.mag
        rows = rows[good[rows]]
        trusted[rows[trusted_stars(pairs.mag[rows], pairs.saturated_px[rows])]] = True
    if not trusted.any():
        return Light(list(plates), np.full(len(pairs), np.nan), trusted)

    def residuals(rad_px: float, used: Array) -> tuple[Array, Array]:
        vignetted = _with(plates[0], vignetting_rad_px=rad_px)
        flat = offsets - vignetting_mag(vignetted, pairs.x_px, pairs.y_px)
        sums, counts = (np.bincount(picture[used], w, len(plates)) for w in (flat[used], None))
        means = np.where(counts > 0, sums / counts.clip(1), flat[used].mean())
        return flat - means[picture], -means

    rad_px, used = plates[0].photometry.vignetting_rad_px, trusted.copy()
    for _ in range(_ROUNDS):
        used[trusted] = are_typical(residuals(rad_px, used)[0][trusted])
        if fit_vignetting and used.sum() >= _STARS_FOR_VIGNETTING:
            rad_px = float(
                minimize_scalar(
                    lambda trial: residuals(trial, used)[0][used].var(),
                    bounds=(0, strongest_vignetting_rad_px(*plates[0].size)),
                    options={"xatol": 1e-7},
                ).x
            )
    residual_mag, zero_points = residuals(rad_px, used)
    shared = {"vignetting_rad_px": rad_px, "scatter_mag": float(residual_mag[used].std())}
    lit = [
        _with(plate, zero_point_mag=zero_point, **shared)
        for plate, zero_point in zip(plates, zero_points.tolist(), strict=True)
    ]
    return Light(lit, residual_mag, used)


def _with(plate: Plate, **changes: float) -> Plate:
    return replace(plate, photometry=replace(plate.photometry, **changes))
