import os
import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from operator import attrgetter

import numpy as np
import pytest
from scipy.optimize import least_squares

from central.meteors.cuts import failed_cuts, radiant_error_deg
from central.meteors.orbit import geocentric_radiant
from central.meteors.trajectory import UnsolvableError
from central.solver.solve import solve
from meteornet.simulator.trials import trials
from schemas.settings.central import CentralSettings
from schemas.settings.solver import SolverSettings
from sky.geodesy import Site
from sky.vectors import angles_deg, normalise, separation_deg, unit_vector, wrap_deg
from tests.central.fireballs.stones import Stone
from tests.scenes import EAST, NIGHT_S, NORTH, SOUTH, WEST, Eye, Truth, noisy

SETTINGS = SolverSettings()
TRUTH = Truth()


def solved(truth, *eyes, seed=0, method="meteornet"):
    return solve([eye.observe(truth, seed) for eye in eyes], SolverSettings(method))


def radiant_miss_arcsec(trajectory, truth):
    return 3600 * separation_deg(trajectory.state[3:], truth.state[3:])


def by_camera(trajectory):
    return {part.camera: part for part in trajectory.contributions}


@pytest.mark.parametrize(
    "truth",
    [
        TRUTH,
        Truth(speed_kms=70, duration_s=0.3, height_km=115),
        # Over six seconds it falls 170 m, and the cameras travel 2 km.
        Truth(speed_kms=13, duration_s=6, elevation_deg=20, height_km=80),
    ],
)
@pytest.mark.parametrize("method", ["meteornet", "paper"])
def test_exact_sight_lines_give_the_true_flight(truth, method):
    found = solved(truth, WEST, NORTH, method=method)
    flight = found.flight
    assert radiant_miss_arcsec(found, truth) < 2
    assert np.linalg.norm(found.state[:3] - truth.state[:3]) < 3
    assert found.begin_s == pytest.approx(truth.begin_s, abs=1e-3)
    assert flight.v_avg_kms == pytest.approx(truth.speed_kms, abs=0.001)
    # The drag model expects some slowing, and these meteors have none. Over the turning ground,
    # that also moves the radiant a little.
    excess_kms = flight.v_init_kms - truth.speed_kms
    assert abs(excess_kms) < 0.001 if method == "paper" else 0 < excess_kms < 0.4
    assert flight.azimuth_deg == pytest.approx(truth.azimuth_deg, abs=0.005)
    assert flight.elevation_deg == pytest.approx(truth.elevation_deg, abs=0.005)
    assert flight.begin_height_km == pytest.approx(truth.height_km, abs=0.003)
    assert flight.begin_lon_deg == pytest.approx(truth.longitude_deg, abs=1e-4)


def test_the_end_height_includes_the_fall():
    truth = Truth(speed_kms=13, duration_s=6.01, elevation_deg=20, height_km=80)
    found = solved(truth, WEST, NORTH)
    begin_m, end_m = np.linalg.norm(truth.positions_m([0, 6.0]), axis=1)
    descent_km = found.flight.begin_height_km - found.flight.end_height_km
    # The ellipsoid is 40 m lower under the end than under the beginning.
    assert descent_km == pytest.approx((begin_m - end_m) / 1000, abs=0.06)


@pytest.mark.parametrize("method", ["meteornet", "paper"])
def test_the_initial_speed_is_taken_before_the_meteor_slows(method):
    truth = Truth(final_drag_kms2=60)
    flight = solved(truth, *noisy(WEST, NORTH, SOUTH, arcsec=5), method=method).flight
    assert flight.v_init_kms == pytest.approx(35, abs=0.35)
    assert flight.v_avg_kms < 33.5


@pytest.mark.parametrize("azimuth_deg", [10, 250])
def test_a_stone_whose_path_the_air_bends_keeps_its_radiant_and_its_cameras(azimuth_deg):
    stone = Stone(azimuth_deg=azimuth_deg)
    found = solved(stone, *noisy(WEST, NORTH, EAST, arcsec=5))
    assert radiant_miss_arcsec(found, stone) < 120
    assert len(found.used) == 3
    assert found.flight.end_height_km == pytest.approx(stone.at(found.duration_s)[0], abs=0.04)


def test_a_clock_that_is_seconds_off_is_found_and_does_no_harm():
    found = solved(TRUTH, WEST, replace(NORTH, clock_s=2.2), SOUTH)
    offsets_s = [part.clock_offset_s for part in found.contributions]
    assert offsets_s == pytest.approx([0, 2.2, 0], abs=1e-3)
    assert found.begin_s == pytest.approx(TRUTH.begin_s, abs=1e-3)
    assert radiant_miss_arcsec(found, TRUTH) < 2


def test_cameras_that_saw_different_stretches_are_timed_together():
    late = replace(NORTH, clock_s=-0.8, part=(0.6, 1))
    found = solved(TRUTH, replace(WEST, part=(0, 0.5)), late)
    assert by_camera(found)["XX0002"].clock_offset_s == pytest.approx(-0.8, abs=0.005)
    assert found.duration_s == pytest.approx(0.68, abs=0.005)


def test_a_stray_point_is_left_out():
    west, north = (eye.observe(TRUTH) for eye in noisy(WEST, NORTH))
    west.directions[9] = normalise(
        west.directions[9] + 0.005 * np.cross(*west.directions[[9, 0]]) * 30
    )
    found = solve([west, north], SETTINGS)
    points = by_camera(found)["XX0001"].points
    assert points.used[9] == 0
    assert abs(points.residual_arcsec[9]) > 500
    assert points.used.sum() >= 16
    assert found.fit_error_arcsec < 45


def test_a_camera_with_a_wrong_plate_is_left_out_with_the_reason():
    observations = [eye.observe(TRUTH) for eye in noisy(WEST, NORTH, SOUTH, EAST)]
    wrong = observations[2].directions
    wrong[:] = normalise(wrong + 0.01 * normalise(np.cross(wrong[0], wrong[-1])))
    found = solve(observations, SETTINGS)
    assert [part.camera for part in found.used] == ["XX0001", "XX0002", "XX0004"]
    assert "RMS residual" in by_camera(found)["XX0003"].rejection
    assert radiant_miss_arcsec(found, TRUTH) < 600


def test_an_end_point_at_the_edge_of_the_image_is_left_out():
    west, north = replace(WEST.observe(TRUTH), end_in_view=False), NORTH.observe(TRUTH)
    found = solve([west, north], SETTINGS)
    assert by_camera(found)["XX0001"].points.used[[0, -1]].tolist() == [1, 0]
    assert (found.begin_in_view, found.end_in_view) == (True, True)
    unseen = solve([west, replace(north, end_in_view=False)], SETTINGS)
    assert unseen.end_in_view is False


def test_the_papers_sigmas_are_the_size_of_the_errors_from_white_noise():
    runs = [solved(TRUTH, *noisy(WEST, NORTH), seed=seed, method="paper") for seed in range(60)]
    for name in "ra_geo_deg", "dec_geo_deg":
        stated = np.mean([getattr(run.orbit_sigma, name) for run in runs])
        assert 0.7 < np.std([getattr(run.orbit, name) for run in runs]) / stated < 1.5, name


def test_simulated_meteors_lie_within_their_sigmas_as_often_as_they_should():
    inside = []
    for truth, observations in islice(trials(seed=1), 150):
        with suppress(UnsolvableError):
            found = solve(observations, SETTINGS)
            if found.orbit and found.convergence_deg > 5:
                true = *angles_deg(truth.radiant), truth.v_geo_kms
                names = "ra_geo_deg", "dec_geo_deg", "v_geo_kms"
                errors = wrap_deg(np.array(attrgetter(*names)(found.orbit)) - true)
                inside.append(abs(errors) < attrgetter(*names)(found.orbit_sigma))
    assert len(inside) > 125
    assert np.mean(inside, axis=0) == pytest.approx(0.68, abs=0.13)


def test_a_plate_that_is_a_little_off_keeps_its_camera_and_shows_in_its_residuals():
    observations = [eye.observe(TRUTH) for eye in noisy(WEST, NORTH, SOUTH, EAST, arcsec=10)]
    wrong = observations[2].directions
    wrong[:] = normalise(wrong + np.radians(250 / 3600) * normalise(np.cross(wrong[0], wrong[-1])))
    found = solve(observations, SETTINGS)
    assert len(found.used) == 4
    assert abs(by_camera(found)["XX0003"].points.residual_arcsec.mean()) > 120
    assert radiant_miss_arcsec(found, TRUTH) < 200


def test_another_process_with_more_threads_gives_the_same_bits():
    code = f"from {__name__} import *; print(fingerprint())"
    threads = {"OPENBLAS_NUM_THREADS": "2", "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | threads)
    assert printed.decode().strip() == fingerprint()


def fingerprint():
    found = solved(TRUTH, *noisy(WEST, NORTH, SOUTH, EAST))
    return np.append(found.state, found.element_covariance).tobytes().hex()


@pytest.mark.parametrize(("ra_deg", "dec_deg"), [(0.0, 40.0), (120.0, -89.8)])
def test_radiants_where_right_ascension_wraps_are_no_worse(ra_deg, dec_deg):
    side = np.sign(dec_deg)
    truth = Truth(begin_s=NIGHT_S - 6 * 3600, latitude_deg=45.5 * side, speed_kms=40)
    eyes = [
        replace(eye, site=replace(eye.site, latitude_deg=eye.site.latitude_deg * side))
        for eye in noisy(WEST, NORTH, SOUTH)
    ]
    wanted = unit_vector(ra_deg, dec_deg)

    def aimed(angles):
        return replace(truth, azimuth_deg=angles[0], elevation_deg=angles[1])

    def miss(angles):
        return geocentric_radiant(*aimed(angles).state.reshape(2, 3))[0] - wanted

    found = solved(aimed(least_squares(miss, [225, 50]).x), *eyes)
    orbit = found.orbit
    assert separation_deg(unit_vector(orbit.ra_geo_deg, orbit.dec_geo_deg), wanted) < 0.15
    assert 0.02 < radiant_error_deg(orbit, found.orbit_sigma) < 0.2


def test_a_hyperbolic_orbit_has_elements_and_errors():
    found = solved(Truth(speed_kms=55, azimuth_deg=280), *noisy(WEST, NORTH))
    assert found.orbit.e > 1 > 0 > found.orbit.a_au
    assert np.isfinite([found.orbit_sigma.e, *found.element_covariance.ravel()]).all()


@pytest.mark.parametrize("east_deg", [0.0, 0.001, 0.02])
def test_nearly_parallel_planes_give_a_reason(east_deg):
    eyes = Eye("XX0008", Site(44.5, 15.5, 0.0)), Eye("XX0009", Site(45.2, 15.5 + east_deg, 0.0))
    try:
        reasons = failed_cuts(solved(Truth(azimuth_deg=0), *noisy(*eyes)), CentralSettings())
    except UnsolvableError as error:
        reasons = [str(error)]
    assert re.search("convergence angle|one plane|no line|far apart", " ".join(reasons))


def test_the_covariances_agree_with_the_sigmas():
    found = solved(TRUTH, *noisy(WEST, NORTH))
    sigma = found.orbit_sigma
    wanted = [
        sigma.q_au,
        sigma.e,
        sigma.i_deg,
        sigma.peri_deg,
        sigma.node_deg,
        sigma.true_anomaly_deg,
    ]
    assert np.sqrt(np.diag(found.element_covariance)) == pytest.approx(wanted, rel=1e-6)
    along = normalise(found.state[3:])
    speed_sigma_m_s = np.sqrt(along @ found.state_covariance[3:, 3:] @ along)
    assert speed_sigma_m_s == pytest.approx(1000 * found.flight_sigma.v_init_kms, rel=0.02)


def test_the_order_of_the_cameras_changes_nothing():
    first, second = (
        solved(TRUTH, *noisy(*eyes)) for eyes in [(WEST, NORTH, EAST), (EAST, WEST, NORTH)]
    )
    assert (first.orbit, first.orbit_sigma) == (second.orbit, second.orbit_sigma)


def test_the_mass_of_a_meteor_of_constant_brightness():
    found = solved(Truth(abs_mag=-2.5), WEST, NORTH)
    # 12,100 W for 0.68 s, at 0.7% of the kinetic energy at 35 km/s.
    assert found.light.mass_kg == pytest.approx(2 * 12100 * 0.68 / 0.007 / 35000**2, rel=0.002)
    assert found.light.peak_abs_mag == pytest.approx(-2.5, abs=0.001)


def test_a_saturated_camera_does_not_lower_the_mass():
    west, north = WEST.observe(TRUTH), NORTH.observe(TRUTH)
    dimmed = solve([west, replace(north, mag=north.mag + 2)], SETTINGS)
    assert dimmed.light.mass_kg == pytest.approx(
        solve([west, north], SETTINGS).light.mass_kg, rel=0.01
    )


def test_no_mass_is_invented():
    dark = [
        replace(each, mag=each.mag * np.nan) for each in (WEST.observe(TRUTH), NORTH.observe(TRUTH))
    ]
    assert solve(dark, SETTINGS).light is None


def test_below_escape_speed_there_is_a_flight_and_no_orbit():
    found = solved(Truth(speed_kms=9, duration_s=2), WEST, NORTH)
    assert found.orbit is None
    assert found.flight.v_init_kms == pytest.approx(9, abs=0.5)


@pytest.mark.parametrize(
    ("truth", "sites"),
    [
        (Truth(latitude_deg=-38, longitude_deg=179.99), [(-38.9, 179.2), (-37.0, -179.5)]),
        (Truth(latitude_deg=-89.5, longitude_deg=0, elevation_deg=89.5), [(-89, 90), (-88.8, -20)]),
        (Truth(azimuth_deg=0.0), [(45.0, 14.9), (45.2, 16.2)]),
    ],
    ids=["date line", "south pole", "azimuth zero"],
)
def test_angles_that_wrap_are_no_worse(truth, sites):
    eyes = [Eye(f"XX000{n}", Site(*site, 0.0), noise_arcsec=10) for n, site in enumerate(sites)]
    found = solved(truth, *eyes)
    assert radiant_miss_arcsec(found, truth) < 900
    assert abs(wrap_deg(found.flight.begin_lon_deg - truth.longitude_deg)) < 0.05
    assert found.flight_sigma.begin_lon_deg < 0.1
    assert found.flight_sigma.azimuth_deg * np.cos(np.radians(truth.elevation_deg)) < 0.3


def test_two_cameras_on_one_mast_give_a_reason():
    with pytest.raises(UnsolvableError, match="too close together"):
        solved(TRUTH, *noisy(WEST, replace(WEST, code="XX0009")))


def test_too_few_cameras_or_points_give_a_reason():
    with pytest.raises(UnsolvableError, match="two cameras"):
        solved(TRUTH, WEST)
    with pytest.raises(UnsolvableError, match="4 or more points"):
        solved(TRUTH, WEST, replace(NORTH, part=(0, 0.12)))


@pytest.mark.parametrize("seed", range(40))
def test_unrelated_tracks_give_a_reason_or_finite_numbers(seed):
    random = np.random.default_rng(seed)
    observations = []
    for eye in noisy(WEST, NORTH, SOUTH, arcsec=random.choice([0, 30, 3000]))[: 2 + seed % 2]:
        truth = Truth(
            azimuth_deg=random.uniform(0, 360),
            elevation_deg=random.uniform(-10, 90),
            speed_kms=random.choice([0.001, 12, 70]),
            duration_s=random.uniform(0.15, 0.6),
        )
        observations.append(eye.observe(truth))
    try:
        found = solve(observations, SETTINGS)
    except UnsolvableError as error:
        assert len(str(error)) > 20
    else:
        assert np.isfinite([*vars(found.flight).values(), found.convergence_deg]).all()


def test_timing_that_drifts_by_half_a_frame_does_not_cost_a_good_pair_its_orbit():
    """As when a rolling shutter is not corrected."""
    truth = Truth(duration_s=1.2)
    west, north = (eye.observe(truth) for eye in noisy(WEST, NORTH, arcsec=15))
    west = replace(west, unix_s=west.unix_s + np.linspace(0, 0.02, len(west)))
    found = solve([west, north], SolverSettings())
    assert failed_cuts(found, CentralSettings()) == ()
    assert radiant_miss_arcsec(found, truth) < 3600
