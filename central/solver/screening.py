"""The joint fit, less the points and cameras that are too far off for any weight to serve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from central.solver.errors import ARCSEC_RAD, PointErrors, expected_errors
from central.solver.fit import Fit, fit_path
from central.solver.joint import Joint, Model, cautious_speed_m_s, fit_jointly
from central.solver.motion import Motion
from central.solver.rejection import Selection, first_choice, sparing_short_tracks
from central.solver.sightlines import Sightlines
from schemas.observation import Observation
from schemas.settings.solver import SolverSettings
from sky.vectors import Array, Numbers

_STRAY_SIGMAS = 5.0
_BEND_ROUNDS = 3
# At 100 km this is less than a plate's usual offset. Most meteors bend by less.
_NEGLIGIBLE_BEND_M = 20.0
# A plate's offset is part of the fit, so a camera's RMS may be some times its scatter's limit.
_OFFSET_ALLOWANCE = 3.0


def fit_screened(
    observations: Sequence[Observation], sight: Sightlines, settings: SolverSettings, model: Model
) -> tuple[Selection, Joint, float]:
    """Also gives the initial speed, in m/s."""
    trusted, rejections = first_choice(observations)
    errors = expected_errors(observations, model.errors)
    while True:
        used = trusted & ~np.isin(sight.camera, list(rejections))
        chosen = sight[used]
        joint = fit_jointly(chosen, errors[used], Motion.steady(fit_path(chosen)), model)
        joint = _with_bend(chosen, errors[used], joint, model)
        far = abs(joint.residuals_rad / joint.sigmas_rad).max(axis=0) > _STRAY_SIGMAS
        if (strays := sparing_short_tracks(chosen, far)).any():
            used[np.flatnonzero(used)[strays]] = False
            joint = fit_jointly(sight[used], errors[used], joint.motion, model)
        fit = joint.motion.fit(sight[used])
        if not (worst := _worst_cameras(fit, settings.camera_rms_arcsec)):
            speed_m_s = cautious_speed_m_s(fit.sight, errors[used], joint, model)
            return Selection(fit, used, rejections), joint, speed_m_s
        rejections.update(worst)


def _with_bend(sight: Sightlines, errors: PointErrors, joint: Joint, model: Model) -> Joint:
    """The bend follows from the fitted slowing, and changes the fit in turn."""
    for _ in range(_BEND_ROUNDS):
        bend = joint.motion.bend_by_air(sight, model.drag)
        if bend.change_m(joint.motion.bend) < _NEGLIGIBLE_BEND_M:
            break
        joint = fit_jointly(sight, errors, replace(joint.motion, bend=bend), model)
    return joint


def misfit(rms: Numbers, offset: Numbers, allowance: float = _OFFSET_ALLOWANCE) -> Array:
    """A camera's RMS without its plate's offset, which the fit allows for up to a point."""
    return np.asarray(np.maximum(_scatter(rms, offset), rms / allowance))


def _scatter(rms: Numbers, offset: Numbers) -> Array:
    return np.asarray(np.sqrt(np.maximum(rms**2 - offset**2, 0)))


def _worst_cameras(fit: Fit, limit_arcsec: float) -> dict[int, str]:
    """Those to drop next, and why. The last two stay; the cuts judge them."""
    rms = fit.rms_rad / ARCSEC_RAD
    offset = fit.sight.mean(fit.residual_rad) / ARCSEC_RAD
    scatter = _scatter(rms, offset)
    allowance = _OFFSET_ALLOWANCE if (rms <= limit_arcsec).sum() >= 2 else 1.0
    excess = misfit(rms, offset, allowance) / limit_arcsec
    # A bad camera makes the others look bad too, so only the worst go at once, and few of few.
    worst = np.argsort(-excess, kind="stable")[: min(len(rms) - 2, max(len(rms) // 4, 1))]
    return {
        int(fit.sight.cameras[n]): f"its RMS residual is {rms[n]:.0f} arcsec,"
        f" and {scatter[n]:.0f} without its offset"
        for n in worst
        if excess[n] > max(1, excess.max() / 2)
    }
