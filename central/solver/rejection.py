"""The paper's way of leaving out bad points and bad cameras, until what remains fits well."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from central.meteors.trajectory import UnsolvableError
from central.solver.errors import ARCSEC_RAD
from central.solver.fit import Fit, fit_path, refit
from central.solver.planes import convergence_deg
from central.solver.sightlines import Sightlines
from schemas.observation import Observation
from schemas.settings.solver import SolverSettings
from sky.vectors import Array

FEWEST_POINTS = 4
_FAINT_END_MAG = 3.0
# Scatter below this is rounding, and no reason to drop a point.
_NEGLIGIBLE_RAD = ARCSEC_RAD


@dataclass(frozen=True, eq=False)
class Selection:
    """The fit to the points marked `used`, and the reason for each camera that is not in it."""

    fit: Fit
    used: Array
    rejections: dict[int, str]


def fit_good_points(
    observations: Sequence[Observation], sight: Sightlines, settings: SolverSettings
) -> Selection:
    trusted, rejections = first_choice(observations)
    while True:
        used = trusted & ~np.isin(sight.camera, list(rejections))
        fit = fit_path(sight[used])
        # Once only: trimming until none is left would eat into the honest scatter.
        if (outliers := _outliers(fit, settings.point_sigmas)).any():
            used[np.flatnonzero(used)[outliers]] = False
            fit = refit(replace(fit, sight=sight[used]))
        worst = _worst_camera(fit, settings)
        if worst is None:
            return Selection(fit, used, rejections)
        rejections.update([worst])


def first_choice(observations: Sequence[Observation]) -> tuple[Array, dict[int, str]]:
    """The points to start from, and the reason for each camera that has too few."""
    rejections = {
        camera: f"it has {len(each)} points, and {FEWEST_POINTS} are needed"
        for camera, each in enumerate(observations)
        if len(each) < FEWEST_POINTS
    }
    if len(observations) - len(rejections) < 2:
        raise UnsolvableError(f"it takes two cameras with {FEWEST_POINTS} or more points each")
    return np.concatenate([_trusted_points(each) for each in observations]), rejections


def _trusted_points(observation: Observation) -> Array:
    """An end point is biased if the image's edge cuts it, and is noise if it is very faint."""
    trusted = np.ones(len(observation), bool)
    if len(observation) <= FEWEST_POINTS:
        return trusted
    known_mag = observation.mag[np.isfinite(observation.mag)]
    if len(known_mag):
        trusted = ~(observation.mag > median(known_mag.tolist()) + _FAINT_END_MAG)
        trusted[2:-2] = True
    trusted[0] &= observation.begin_in_view is not False
    trusted[-1] &= observation.end_in_view is not False
    return trusted if trusted.sum() >= FEWEST_POINTS else np.ones_like(trusted)


def _outliers(fit: Fit, sigmas: float) -> Array:
    sight, size_rad = fit.sight, abs(fit.residual_rad)
    limit_rad = np.maximum(sigmas * fit.rms_rad, _NEGLIGIBLE_RAD)
    return sparing_short_tracks(sight, size_rad > sight.spread(limit_rad))


def sparing_short_tracks(sight: Sightlines, outliers: Array) -> Array:
    """The outliers, but for those of a camera that would have too few points without them."""
    enough_left = np.add.reduceat(~outliers, sight.bounds[:-1], dtype=int) >= FEWEST_POINTS
    return np.asarray(outliers & sight.spread(enough_left))


def _worst_camera(fit: Fit, settings: SolverSettings) -> tuple[int, str] | None:
    """The camera to drop next, and why. The last two stay; the cuts judge them."""
    rms_arcsec = fit.rms_rad / ARCSEC_RAD
    if len(rms_arcsec) <= 2:
        return None
    worst = int(rms_arcsec.argmax())
    rms, others = rms_arcsec[worst], float(np.median(np.delete(rms_arcsec, worst)))
    camera, finding = int(fit.sight.cameras[worst]), f"its RMS residual is {rms:.0f} arcsec"
    if rms > settings.camera_rms_arcsec:
        return camera, f"{finding}, over the limit of {settings.camera_rms_arcsec:g}"
    stands_out = rms > max(settings.camera_rms_ratio * others, settings.camera_rms_floor_arcsec)
    if stands_out and not _holds_the_geometry(fit, worst):
        return camera, f"{finding}, against {others:.0f} for the others"
    return None


def _holds_the_geometry(fit: Fit, index: int) -> bool:
    """Whether the convergence angle would fall to under half without this camera."""
    sites_m = fit.sight.site_m[fit.sight.bounds[:-1]]
    without_deg = convergence_deg(fit.line, np.delete(sites_m, index, axis=0))
    return without_deg < convergence_deg(fit.line, sites_m) / 2
