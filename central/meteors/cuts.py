"""The last checks before a trajectory is published."""

import math
from collections.abc import Iterator

from central.meteors.trajectory import Contribution, Orbit, Trajectory
from central.solver.screening import misfit
from schemas.settings.central import CentralSettings, CutSettings


def failed_cuts(trajectory: Trajectory, settings: CentralSettings) -> tuple[str, ...]:
    """Each reason not to publish it, in words."""
    return (*_fit_failures(trajectory, settings), *_orbit_failures(trajectory, settings.cuts))


def radiant_error_deg(orbit: Orbit, sigma: Orbit) -> float:
    return math.hypot(
        sigma.ra_geo_deg * math.cos(math.radians(orbit.dec_geo_deg)), sigma.dec_geo_deg
    )


def _fit_failures(trajectory: Trajectory, settings: CentralSettings) -> Iterator[str]:
    cuts, flight = settings.cuts, trajectory.flight
    points = [len(each.points) for each in trajectory.contributions]
    if max(points) < cuts.points and sum(points) < cuts.total_points:
        yield f"too few points: {max(points)} at the best camera, and {sum(points)} in all"
    limit_arcsec = settings.solver.camera_rms_arcsec
    second = sorted(trajectory.used, key=_misfit_arcsec)[1]
    if _misfit_arcsec(second) > limit_arcsec:
        yield f"poor fit: {second.rms_arcsec:.0f} arcsec at {second.camera}, over {limit_arcsec:g}"
    if trajectory.convergence_deg < cuts.convergence_deg:
        found_deg = trajectory.convergence_deg
        yield f"small convergence angle: {found_deg:.1f} deg, under {cuts.convergence_deg:g}"
    # Nearly parallel planes let the fit slide the tracks apart, and blame the clocks.
    seen_s = sum(each.points.time_s[-1] - each.points.time_s[0] for each in trajectory.used)
    if seen_s < trajectory.duration_s / 2:
        yield f"tracks far apart: the cameras saw {seen_s:.1f} s of {trajectory.duration_s:.1f}"
    slowest, fastest = settings.correlation.speed_kms
    if not slowest <= flight.v_avg_kms <= fastest:
        yield f"impossible speed: {flight.v_avg_kms:.1f} km/s, outside {slowest:g} to {fastest:g}"
    lowest, highest = cuts.height_km
    if flight.begin_height_km > highest:
        yield f"high beginning: {flight.begin_height_km:.1f} km, over {highest:g}"
    if flight.end_height_km < lowest:
        yield f"low end: {flight.end_height_km:.1f} km, under {lowest:g}"


def _misfit_arcsec(part: Contribution) -> float:
    offset = part.points.residual_arcsec[part.points.used > 0].mean()
    return float(misfit(part.rms_arcsec or 0.0, offset))


def _orbit_failures(trajectory: Trajectory, cuts: CutSettings) -> Iterator[str]:
    orbit, sigma = trajectory.orbit, trajectory.orbit_sigma
    if orbit is None or sigma is None:
        yield f"no orbit: {trajectory.flight.v_init_kms:.1f} km/s is below the Earth's escape speed"
        return
    if orbit.e > cuts.eccentricity:
        yield f"high eccentricity: {orbit.e:.2f}, over {cuts.eccentricity:g}"
    error_deg = radiant_error_deg(orbit, sigma)
    if not error_deg <= cuts.radiant_error_deg:
        yield f"uncertain radiant: {error_deg:.1f} deg, over {cuts.radiant_error_deg:g}"
    error = sigma.v_geo_kms / orbit.v_geo_kms
    if not error <= cuts.speed_error:
        yield f"uncertain speed: {error:.0%}, over {cuts.speed_error:.0%}"
