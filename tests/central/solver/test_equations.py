import numpy as np
import pytest

from central.solver.equations import OWN, camera_normals, solve_normals


def test_the_filter_and_the_elimination_agree_with_dense_least_squares():
    rng, bounds, shared = np.random.default_rng(0), np.array([0, 7, 12, 21]), 4
    terms, time_s = rng.normal(size=(21, shared + OWN + 1)), np.cumsum(rng.uniform(0, 0.3, 21))
    scatter, wander = rng.uniform(0.5, 2, (2, 21))
    usual, weights = rng.normal(size=shared), rng.uniform(0, 3, shared + 3 * OWN)
    kept = np.exp(-np.diff(time_s, prepend=0))
    normals, log_determinant = camera_normals(terms, scatter, wander, kept, bounds)
    found = solve_normals(normals, usual, weights[:shared], weights[shared:].reshape(3, OWN))

    member = np.repeat(np.eye(3), np.diff(bounds), axis=0)
    alike = member @ member.T * np.exp(-abs(time_s - time_s[:, None]))
    errors = np.diag(scatter**2) + np.outer(wander, wander) * alike
    own = (member[:, :, None] * terms[:, None, shared:-1]).reshape(21, -1)
    design = np.hstack([terms[:, :shared], own])
    weighted = np.linalg.solve(errors, design).T
    covariance = np.linalg.inv(weighted @ design + np.diag(weights))
    best = covariance @ (weights * np.pad(usual, (0, 3 * OWN)) - weighted @ terms[:, -1])
    assert log_determinant == pytest.approx(np.linalg.slogdet(errors)[1])
    assert np.append(found.shared, found.own) == pytest.approx(best)
    assert found.covariance == pytest.approx(covariance[:shared, :shared])
    assert found.own_variance.ravel() == pytest.approx(np.diag(covariance)[shared:])
    assert found.leverage == pytest.approx(np.diag(design @ covariance @ weighted) @ member)
    left = design @ best + terms[:, -1]
    assert found.misfit == pytest.approx(left * np.linalg.solve(errors, left) @ member)
