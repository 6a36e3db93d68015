"""Taking out of a meteor's results what would tell where its cameras stand.

docs/explorer-cameras.md says what each value would give away.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from central.meteors.trajectory import ELEMENTS, FittedPoints
from central.solver.line import Line
from central.solver.planes import convergence_deg
from sky.frames import j2000_to_earth
from sky.geodesy import Site, site_position_m
from sky.times import from_iso
from sky.vectors import Array, normalise

# As if the errors came from a Monte Carlo of 50 runs.
SIGMA_NOISE = 0.1
_FIGURES = {"mass_kg": 3}
# With more decimals than the apparent magnitude has, the rest would be the range's alone.
_DECIMALS = {"peak_abs_mag": 2, "fit_error_arcsec": 1}
# Far below a point's error, but too coarse to tell which site the solver was given.
_STEPS = {"length_km": 0.01, "lag_m": 10.0, "height_km": 0.01, "residual_arcsec": 5.0}


def blurred(trajectory: dict[str, Any], sites: Sequence[Site], seed: int) -> dict[str, Any]:
    """A row of `trajectories`, for the public `sites` of its cameras. `seed` must be secret."""
    random, row = np.random.default_rng(seed), dict(trajectory)
    names = [name for name in row if name.endswith("_sigma")]
    factors = np.exp(SIGMA_NOISE * random.normal(size=len(names))).tolist()
    for name, factor in zip(names, factors, strict=True):
        row[name] = row[name] and row[name] * factor
    for name in "state_covariance", "element_covariance":
        if row[name]:
            covariance = _shaken(np.array(msgspec.json.decode(row[name]), float), random)
            row[name] = msgspec.json.encode(covariance.tolist()).decode()
            if name == "element_covariance":
                sigmas = zip(ELEMENTS, np.sqrt(covariance.diagonal()).tolist(), strict=True)
                row |= {f"{element}_sigma": sigma for element, sigma in sigmas}
    for name, decimals in _DECIMALS.items():
        row[name] = row[name] and round(row[name], decimals)
    for name, figures in _FIGURES.items():
        row[name] = row[name] and float(f"{row[name]:.{figures}g}")
    return row | {"convergence_deg": round(_convergence_deg(row, sites), 2)}


def blurred_contribution(part: dict[str, Any]) -> dict[str, Any]:
    """A row of `contributions`."""
    points = FittedPoints.from_json(part["points"])
    coarse = {name: np.rint(getattr(points, name) / step) * step for name, step in _STEPS.items()}
    rms_arcsec = part["rms_arcsec"] and round(part["rms_arcsec"], 1)
    return part | {"points": replace(points, **coarse).to_json(), "rms_arcsec": rms_arcsec}


def _convergence_deg(trajectory: dict[str, Any], sites: Sequence[Site]) -> float:
    """The convergence angle of a published track, were it seen from these sites."""
    state = np.reshape(msgspec.json.decode(trajectory["state"]), (2, 3))
    begin_m, velocity_m_s = state @ j2000_to_earth(from_iso(trajectory["begin_utc"])).T
    line = Line(begin_m, normalise(velocity_m_s))
    return convergence_deg(line, np.array([site_position_m(site) for site in sites]))


def _shaken(covariance: Array, random: np.random.Generator) -> Array:
    """Still a covariance, and with the variance in every direction changed by a like share."""
    size = len(covariance)
    shake = np.eye(size) + SIGMA_NOISE * random.normal(size=(size, size))
    scale = np.sqrt(covariance.diagonal())
    if not np.isfinite(covariance).all() or not scale.all():
        return np.asarray(covariance * np.outer(shake.diagonal(), shake.diagonal()))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    # Unlike the eigenvectors, this root does not depend on the signs that LAPACK chooses.
    root = scale[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T @ shake
    return np.asarray(root @ root.T / (1 + size * SIGMA_NOISE**2))
