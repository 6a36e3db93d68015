"""Learning the cameras' standing biases, and putting them to use."""

import json
import sqlite3
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from central.biases.corrections import SAME_AIM_COSINE
from central.biases.estimate import estimate_biases
from central.biases.evidence import Evidence, gather_evidence
from central.biases.misses import ARCMIN_RAD
from central.folder import Central
from central.moments import moment_utc
from schemas.clock import now_utc
from schemas.database import explaining, insert, transaction
from schemas.paths import AnyPath
from schemas.progress import Progress, silent
from sky.vectors import Array, cross, length

_WORTH_A_CHANGE_RAD = 0.1 * ARCMIN_RAD
_LATEST = "SELECT * FROM biases WHERE code = ? AND since_utc <= ? ORDER BY since_utc DESC LIMIT 1"


@dataclass(frozen=True)
class BiasReport:
    """Of `meteors` with three or more cameras. `gain` is the share by which the biases lessen the
    misses of those they were not fitted on. `biases_arcmin` is empty unless that is convincing.
    """

    meteors: int
    gain: float
    biases_arcmin: dict[str, float]


def learn_biases(
    folder: AnyPath, *, since: str | date | None = None, progress: Progress = silent
) -> BiasReport:
    """Learn how far each camera points off, and correct the meteors from now on.

    With `since`, those from then on are corrected too, at the next run.
    """
    since_utc = moment_utc(since) if since else now_utc()
    with Central(Path(folder)) as central, explaining(central.folder):
        central.db.execute("BEGIN")
        evidence = gather_evidence(central.db, progress)
        central.db.rollback()
        estimate = estimate_biases(evidence.meteors)
        with transaction(central.db):
            for code, rotation_rad in estimate.rotations_rad.items():
                _store(central.db, code, since_utc, rotation_rad, evidence)
    sizes = {c: _size_arcmin(r, evidence.axes[c]) for c, r in estimate.rotations_rad.items()}
    return BiasReport(len(evidence.meteors), estimate.gain, sizes)


def _size_arcmin(rotation_rad: Array, axis: Array) -> float:
    """In the middle of the field."""
    return round(float(length(cross(rotation_rad, axis)) / ARCMIN_RAD), 2)


def _store(
    db: sqlite3.Connection, code: str, since_utc: str, rotation_rad: Array, evidence: Evidence
) -> None:
    db.execute("DELETE FROM biases WHERE code = ? AND since_utc >= ?", (code, since_utc))
    axis, old = evidence.axes[code], db.execute(_LATEST, (code, since_utc)).fetchone()
    aimed_alike = old and np.dot(json.loads(old["axis"]), axis) > SAME_AIM_COSINE
    in_force_rad = json.loads(old["rotation_rad"]) if aimed_alike else 0.0
    if length(rotation_rad - in_force_rad) >= _WORTH_A_CHANGE_RAD:
        row = {
            "code": code,
            "since_utc": since_utc,
            "rotation_rad": json.dumps(rotation_rad.round(8).tolist()),
            "axis": json.dumps(axis.round(5).tolist()),
            "size_arcmin": _size_arcmin(rotation_rad, axis),
            "meteors": evidence.counts[code],
        }
        insert(db, "biases", row)
