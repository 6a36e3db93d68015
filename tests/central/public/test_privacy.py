"""Fitting our simulated cameras' positions from the published rows, and from the exact ones."""

import json
import shutil
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest
from scipy.optimize import least_squares

import meteornet
from central.meteors.trajectory import ELEMENTS
from sky.frames import j2000_to_earth
from sky.geodesy import earth_fixed_m, horizon_axes, site_position_m
from sky.times import from_iso
from tests.central.date_line import CAMERAS
from tests.faults.rows import read

TRUE_M = np.array([site_position_m(camera.site) for camera in CAMERAS])
CODES = [camera.code for camera in CAMERAS]
ORBITS = """SELECT * FROM trajectories WHERE id IN (SELECT id FROM events WHERE rejection IS NULL)
    ORDER BY id"""
PUBLIC_ORBITS = "SELECT * FROM trajectories ORDER BY id"


def ends_m(row):
    return [
        earth_fixed_m(row[f"{end}_lat_deg"], row[f"{end}_lon_deg"], 1000 * row[f"{end}_height_km"])
        for end in ("begin", "end")
    ]


def public_sites(central):
    """Their positions, and their north and east."""
    rows = read(central / "public.db", "SELECT * FROM cameras ORDER BY code")
    latitude, longitude, elevation = np.array([list(row.values())[1:4] for row in rows]).T
    return earth_fixed_m(latitude, longitude, elevation), horizon_axes(latitude, longitude)[:, :2]


def tracks(orbits):
    """Where each begins, its velocity, its cameras, and its convergence angle."""
    states = [np.reshape(json.loads(row["state"]), (2, 3)) for row in orbits]
    to_earth = [j2000_to_earth(from_iso(row["begin_utc"])).T for row in orbits]
    begins, velocities = np.matmul(states, to_earth).swapaxes(0, 1)
    used = np.array([[code in row["cameras"] for code in CODES] for row in orbits])
    return begins, velocities, used, np.array([row["convergence_deg"] for row in orbits])


def fitted_to_convergence_m(orbits, start_m, axes):
    begins, velocities, used, stated_deg = tracks(orbits)

    def moved(shifts_km):
        return start_m + 1000 * np.einsum("ci,cij->cj", shifts_km.reshape(-1, 2), axes)

    def misses(shifts_km):
        poles = np.cross(begins[:, None] - moved(shifts_km), velocities[:, None])
        poles *= (used / np.linalg.norm(poles, axis=-1))[..., None]
        sines = np.linalg.norm(np.cross(poles[:, :, None], poles[:, None]), axis=-1)
        return np.degrees(np.arcsin(sines.max(axis=(1, 2)))) - stated_deg

    return moved(least_squares(misses, np.zeros(2 * len(CODES)), loss="soft_l1", f_scale=0.01).x)


def test_convergence_angles_place_the_cameras_unless_they_are_the_published_ones(date_line):
    public_m, axes = public_sites(date_line)
    displaced_m = np.linalg.norm(public_m - TRUE_M, axis=1)
    exact = fitted_to_convergence_m(read(date_line / "central.db", ORBITS), public_m, axes)
    assert np.linalg.norm(exact - TRUE_M, axis=1).max() < 150 < 390 < displaced_m.min()
    published = read(date_line / "public.db", PUBLIC_ORBITS)
    fitted_m = fitted_to_convergence_m(published, public_m, axes)
    assert np.linalg.norm(fitted_m - public_m, axis=1).max() < 30


def test_a_convergence_angle_changes_no_more_than_the_displacements_turn_two_planes(date_line):
    begins, velocities, used, exact_deg = tracks(read(date_line / "central.db", ORBITS))
    published_deg = tracks(read(date_line / "public.db", PUBLIC_ORBITS))[-1]
    headings = velocities / np.linalg.norm(velocities, axis=1, keepdims=True)
    to_line_m = np.linalg.norm(np.cross(begins[:, None] - TRUE_M, headings[:, None]), axis=-1)
    displaced_m = np.linalg.norm(public_sites(date_line)[0] - TRUE_M, axis=1)
    turns_deg = np.degrees(np.arcsin(used * displaced_m / to_line_m))
    changes_deg = abs(published_deg - exact_deg)
    assert (changes_deg < np.sort(turns_deg)[:, -2:].sum(axis=1)).all()
    assert np.median(changes_deg) < 1


def peaks_agreement(central, orbits, code, sites_m):
    """How well ranges from each site turn a camera's peak magnitudes into whole hundredths."""
    phases = []
    for row in orbits:
        sql = f"SELECT * FROM fitted_points WHERE trajectory = '{row['id']}' ORDER BY abs_mag"
        points = [each for each in read(central / "public.db", sql) if each["abs_mag"] is not None]
        if points[0]["camera"] == code:
            begin, end = ends_m(row)
            peak_m = begin + row["f_parameter"] * (end - begin)
            apparent = row["peak_abs_mag"] + 5 * np.log10(
                np.linalg.norm(sites_m - peak_m, axis=1) / 100_000
            )
            phases.append(np.exp(2j * np.pi * 100 * apparent))
    assert len(phases) > 15
    return np.mean(phases, axis=0).real


def test_peak_magnitudes_place_a_camera_unless_they_are_the_published_ones(date_line):
    index = CODES.index("XX0004")
    axes = public_sites(date_line)[1][index]
    shifts_m = np.mgrid[-2000:2001:50, -2000:2001:50].reshape(2, -1).T
    sites_m, truth = TRUE_M[index] + shifts_m @ axes, len(shifts_m) // 2
    exact, published = (
        peaks_agreement(date_line, read(date_line / name, sql), "XX0004", sites_m)
        for name, sql in (("central.db", ORBITS), ("public.db", PUBLIC_ORBITS))
    )
    assert np.linalg.norm(shifts_m[exact.argmax()]) < 100 and exact[truth] > 0.7
    assert np.linalg.norm(shifts_m[published.argmax()]) > 200 and published[truth] < 0.4


def test_blurring_leaves_the_science_as_it_was(date_line):
    exact = read(date_line / "central.db", ORBITS)
    published = read(date_line / "public.db", PUBLIC_ORBITS)
    ratios, changed = [], set()
    for ours, theirs in zip(exact, published, strict=True):
        changed |= {name for name in ours if ours[name] != theirs[name]}
        ratios += [theirs[name] / ours[name] for name in ours if "_sigma" in name and ours[name]]
        assert theirs["mass_kg"] == pytest.approx(ours["mass_kg"], rel=0.006)
        covariance = np.array(json.loads(theirs["element_covariance"]))
        sigmas = np.array([theirs[f"{name}_sigma"] for name in ELEMENTS])
        correlation = covariance / np.outer(sigmas, sigmas)
        assert correlation.diagonal() == pytest.approx(1)
        assert np.linalg.eigvalsh(correlation).min() > -1e-9
    assert {name for name in changed if not name.endswith("_sigma")} == {
        *("convergence_deg", "peak_abs_mag", "mass_kg", "fit_error_arcsec"),
        *("state_covariance", "element_covariance"),
    }
    assert np.mean(ratios) == pytest.approx(1, abs=0.02)
    assert np.std(ratios) == pytest.approx(0.1, abs=0.02)
    points = read(date_line / "public.db", "SELECT * FROM fitted_points")
    assert {(row["residual_arcsec"] % 5, row["lag_m"] % 10) for row in points} == {(0, 0)}


def test_no_true_coordinate_is_in_the_file(date_line):
    public, central = (
        b"".join(path.read_bytes() for path in date_line.glob(f"{name}.db*"))
        for name in ("public", "central")
    )
    for camera in CAMERAS:
        for value in vars(camera.site).values():
            for form in struct.pack(">d", value), repr(value).encode():
                assert form in central and form not in public


def test_rows_are_exact_only_while_all_their_cameras_share_their_positions(date_line, tmp_path):
    central = shutil.copytree(date_line, tmp_path / "central")
    blurred = read(central / "public.db", PUBLIC_ORBITS)

    def share(sql):
        with closing(sqlite3.connect(central / "central.db")) as db, db:
            db.execute(f"UPDATE cameras SET share_position = {sql}")
        meteornet.run_central(central, workers=1)
        return read(central / "public.db", PUBLIC_ORBITS)

    sql = "SELECT trajectory FROM contributions WHERE camera = 'XX0003'"
    private = {row["trajectory"] for row in read(central / "public.db", sql)}
    pairs = zip(share("code != 'XX0003'"), read(central / "central.db", ORBITS), strict=True)
    assert {ours["id"] for ours, exact in pairs if ours != exact} == private
    assert 0 < len(private) < len(blurred)
    assert share("0") == blurred
    content = b"".join(path.read_bytes() for path in central.glob("public.db*"))
    assert not any(struct.pack(">d", each.site.latitude_deg) in content for each in CAMERAS)


def test_a_camera_that_has_moved_leaves_its_old_meteors_as_they_were(date_line, tmp_path):
    central = shutil.copytree(date_line, tmp_path / "central")
    before = read(central / "public.db", PUBLIC_ORBITS)
    with closing(sqlite3.connect(central / "central.db")) as db, db:
        db.execute("UPDATE cameras SET latitude_deg = latitude_deg + 3")
    (central / "public.db").unlink()
    meteornet.run_central(central, workers=1)
    assert read(central / "public.db", PUBLIC_ORBITS) == before
