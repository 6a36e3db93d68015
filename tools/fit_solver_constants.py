"""Find the likeliest `ErrorModel` and `DragModel` for the real night, and check them.

They are fitted to every other meteor and tried on the rest, both ways round, and then to all.

Usage: python -m tools.fit_solver_constants
"""

from collections.abc import Sequence
from dataclasses import asdict, astuple

import numpy as np
from scipy.optimize import minimize

from benchmarks.bench_solver import real_meteors, split_figures
from central.solver.drag import DragModel
from central.solver.errors import ErrorModel, expected_errors
from central.solver.joint import USUAL, Model, weigh
from central.solver.screening import fit_screened
from central.solver.sightlines import Sightlines
from schemas.observation import Observation
from schemas.settings.solver import SolverSettings
from sky.vectors import Array


def scaled(model: Model, logarithms: Array) -> Model:
    values = (np.hstack(astuple(model)) * np.exp(logarithms)).tolist()
    count = len(astuple(model.errors))
    return Model(ErrorModel(*values[:count]), DragModel(*values[count:]))


def likeliest(meteors: Sequence[Sequence[Observation]], start: Model) -> Model:
    """One round, about the paths and the robust weights that `start` gives."""
    fits = [fit_screened(each, Sightlines.of(each), SolverSettings(), start) for each in meteors]

    def cost(logarithms: Array) -> float:
        # The first term only holds what the data leave free.
        model, total = scaled(start, logarithms), float(logarithms @ logarithms) / 2
        for observations, (selection, joint, _) in zip(meteors, fits, strict=True):
            errors = expected_errors(observations, model.errors)[selection.used]
            misses = joint.motion.misses(selection.fit.sight, errors.lead_s, model.drag)
            total += weigh(selection.fit.sight, misses, errors, joint.factors, model.errors).cost
        return total

    zeros = np.zeros(len(np.hstack(astuple(start))))
    best = minimize(cost, zeros, method="L-BFGS-B", options={"maxiter": 12, "eps": 1e-3})
    return scaled(start, best.x)


def main() -> None:
    meteors = real_meteors()
    even, odd = meteors[::2], meteors[1::2]
    for fitted, tried in (even, odd), (odd, even), (meteors, meteors):
        model = likeliest(fitted, USUAL)
        values = asdict(model.errors) | asdict(model.drag)
        print(", ".join(f"{name} {value:.3g}" for name, value in values.items()))
        for name, each in ("these", model), ("built in", USUAL):
            for figure in split_figures(tried, SolverSettings(), each):
                print(f"  {name}: {figure}", flush=True)


if __name__ == "__main__":
    main()
