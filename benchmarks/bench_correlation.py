"""The correlator at the simulated Geminid peak: how right it is, and what it costs."""

import time
from collections.abc import Iterator

from benchmarks.measure import Figure
from central.correlation.correlate import correlate
from central.correlation.tracks import detection_ids
from meteornet.simulator.origins import Origins, score_groups, tracks_of
from meteornet.simulator.peak import Peak, crowded_peak, geminid_peak
from schemas.settings.correlation import CorrelationSettings


def figures() -> Iterator[Figure]:
    correlate(tracks_of(next(geminid_peak(0.02).pieces()).blocks), CorrelationSettings())
    # The correlator's constants were chosen on other seeds.
    yield from _figures("the worldwide peak", geminid_peak(seed=7))
    yield from _figures("a quarter of the crowded peak", crowded_peak(0.25, seed=7))


def _figures(name: str, peak: Peak) -> Iterator[Figure]:
    origins, groups, spent_s = Origins(), [], 0.0
    for piece in peak.pieces():
        origins.update(piece.origins)
        started_s = time.process_time()
        found = correlate(tracks_of(piece.blocks), CorrelationSettings())
        spent_s += time.process_time() - started_s
        groups += [detection_ids(group) for group in found.groups]
    score, detections = score_groups(groups, origins), len(origins.meteor_of)
    wrong = score.false + score.doubled
    yield Figure(f"{name}, detections", detections / 1000, "thousand")
    yield Figure(f"{name}, solvable meteors", score.solvable / 1000, "thousand")
    yield Figure(f"{name}, found", 100 * score.found / score.solvable, "%", 97, at_least=True)
    yield Figure(f"{name}, false or doubled", 100 * wrong / score.groups, "%", 0.5)
    yield Figure(f"{name}, with a wrong member", 100 * score.mixed / score.groups, "%")
    yield Figure(f"{name}, a detection", 1000 * spent_s / detections, "ms", 0.5)
