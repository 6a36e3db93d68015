"""From the cameras' observations to a trajectory and an orbit."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import astuple

import numpy as np

from central.meteors.orbit import orbits
from central.meteors.trajectory import ELEMENTS, Flight, Orbit, Trajectory, UnsolvableError
from central.solver.contributions import contributions
from central.solver.draws import draw_runs
from central.solver.errors import ARCSEC_RAD
from central.solver.flight import flights
from central.solver.joint import USUAL, Model
from central.solver.light import measure_light
from central.solver.monte_carlo import Runs, monte_carlo
from central.solver.planes import convergence_deg, intersect_planes
from central.solver.rejection import Selection, fit_good_points
from central.solver.screening import fit_screened
from central.solver.sightlines import Sightlines
from central.solver.spread import covariance, fitted, sigmas
from schemas.observation import Observation
from schemas.settings.solver import SolverSettings
from sky.ephemeris import solar_longitude_deg
from sky.frames import j2000_to_earth
from sky.vectors import Array

_ONE_PLANE = "the cameras lie too nearly in one plane with the meteor to fix its path"
_ONE_PLANE_DEG = 1.0


def solve(
    observations: Sequence[Observation], settings: SolverSettings, model: Model = USUAL
) -> Trajectory:
    """The same observations, in any order, give the same result. Raises `UnsolvableError`."""
    observations = sorted((each for each in observations if len(each)), key=_identity)
    if len(observations) < 2:
        raise UnsolvableError("it takes two cameras to find a trajectory")
    try:
        return _solve(observations, settings, model)
    except (np.linalg.LinAlgError, ArithmeticError) as error:
        # Otherwise one such meteor would stop this run of a network, and every later one.
        sight = Sightlines.of(observations)
        sites_m = sight.site_m[sight.bounds[:-1]]
        if convergence_deg(intersect_planes(sight), sites_m) < _ONE_PLANE_DEG:
            raise UnsolvableError(_ONE_PLANE) from error
        raise UnsolvableError(f"the fit broke down ({error})") from error


def _fit(
    observations: Sequence[Observation], sight: Sightlines, settings: SolverSettings, model: Model
) -> tuple[Selection, Runs]:
    if settings.method == "paper":
        selection = fit_good_points(observations, sight, settings)
        seed = zlib.crc32(sight.time_s.round(4).tobytes())
        return selection, monte_carlo(selection.fit, settings, seed)
    selection, joint, speed_m_s = fit_screened(observations, sight, settings, model)
    return selection, draw_runs(selection.fit, joint, speed_m_s, settings.monte_carlo_runs)


def _solve(
    observations: Sequence[Observation], settings: SolverSettings, model: Model
) -> Trajectory:
    sight = Sightlines.of(observations)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        selection, runs = _fit(observations, sight, settings, model)
    fit = selection.fit
    if not np.isfinite(runs.begin_m).all() or not runs.v_init_m_s[0] > 0:
        raise UnsolvableError(_ONE_PLANE)

    first_s, last_s = float(fit.time_s.min()), float(fit.time_s.max())
    begin_s = sight.epoch_s + first_s
    drop_m = fit.drop_m(np.array([last_s - first_s]))
    flight_columns = flights(runs, drop_m, sight.epoch_s, first_s, last_s)
    flight = Flight(**fitted(flight_columns))
    if not np.isfinite(astuple(flight)).all():
        raise UnsolvableError("the fit broke down (its speed or position is undefined)")
    states = _j2000_states(runs, sight.epoch_s)
    orbit_columns = orbits(begin_s, states[:, :3], states[:, 3:])
    escapes = np.isfinite(orbit_columns["v_geo_kms"][0])
    parts = contributions(observations, sight, selection, runs.v_init_m_s[0])
    used = [observations[camera] for camera in fit.sight.cameras]
    return Trajectory(
        begin_s=begin_s,
        duration_s=last_s - first_s,
        solar_longitude_deg=float(solar_longitude_deg(begin_s)),
        flight=flight,
        flight_sigma=Flight(**sigmas(flight_columns)),
        state=states[0],
        state_covariance=np.cov(states[1:].T),
        orbit=Orbit(**fitted(orbit_columns)) if escapes else None,
        orbit_sigma=Orbit(**sigmas(orbit_columns)) if escapes else None,
        element_covariance=covariance(orbit_columns, ELEMENTS) if escapes else None,
        light=measure_light([p.points for p in parts if not p.rejection], flight, settings),
        convergence_deg=convergence_deg(fit.line, fit.sight.site_m[fit.sight.bounds[:-1]]),
        fit_error_arcsec=float(np.median(fit.rms_rad) / ARCSEC_RAD),
        begin_in_view=_any_known(each.begin_in_view for each in used),
        end_in_view=_any_known(each.end_in_view for each in used),
        contributions=parts,
    )


def _identity(observation: Observation) -> tuple[str, float]:
    return observation.camera, observation.unix_s[0]


def _j2000_states(runs: Runs, epoch_s: float) -> Array:
    to_earth = j2000_to_earth(epoch_s)
    velocity_m_s = runs.direction * runs.v_init_m_s[:, None]
    return np.hstack([runs.begin_m @ to_earth, velocity_m_s @ to_earth])


def _any_known(answers: Iterable[bool | None]) -> bool | None:
    return max((answer for answer in answers if answer is not None), default=None)
