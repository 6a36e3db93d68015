"""Copying the analyses of published meteors, less what would tell where a camera stands.

As in `central/public/blurring.py`, points are coarsened and sigmas shaken. Residuals are angles
only: beside distances, they would give a camera's range.
"""

import sqlite3
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import msgspec
import numpy as np

from central.fireballs.records import (
    CameraPoints,
    Deviation,
    Fall,
    Fireball,
    PartFit,
    Slowing,
    State,
)
from central.public.blurring import SIGMA_NOISE
from schemas.database import insert, transaction

_Measured = TypeVar("_Measured", PartFit, Deviation, Slowing, State)
_AT_ONCE = 2000
_STEP_KM, _STEP_ARCSEC = 0.01, 5.0
_ANALYSIS = "SELECT * FROM fireballs WHERE id = ? AND analysis NOT NULL"


def want(public: sqlite3.Connection, events: Iterable[str]) -> None:
    with transaction(public):
        public.executemany("INSERT OR IGNORE INTO fireballs_wanted VALUES (?)", zip(events))


def copy_wanted(db: sqlite3.Connection, public: sqlite3.Connection) -> None:
    # A strewn field that is withdrawn must not linger in the file's free space.
    public.execute("PRAGMA secure_delete = ON")
    while wanted := public.execute(
        "SELECT id FROM fireballs_wanted LIMIT ?", (_AT_ONCE,)
    ).fetchall():
        with transaction(public):
            for (event,) in wanted:
                public.execute("DELETE FROM fireballs WHERE id = ?", (event,))
                row = db.execute(_ANALYSIS, (event,)).fetchone()
                if row and _is_published(public, event):
                    _copy(db, public, row)
                public.execute("DELETE FROM fireballs_wanted WHERE id = ?", (event,))


def _is_published(public: sqlite3.Connection, event: str) -> bool:
    return bool(public.execute("SELECT 1 FROM trajectories WHERE id = ?", (event,)).fetchone())


def _copy(db: sqlite3.Connection, public: sqlite3.Connection, row: sqlite3.Row) -> None:
    fireball = _blurred(msgspec.json.decode(row["analysis"], type=Fireball), row["inputs"])
    end, final = fireball.end, fireball.final
    values = {
        **{name: row[name] for name in ("id", "software", "settings")},
        "begin_utc": fireball.begin_utc,
        "end_height_km": end.height_km,
        "end_speed_kms": end.speed_kms,
        "deceleration_kms2": final and final.deceleration_kms2,
        "dynamic_mass_kg": final and final.mass_kg,
        "survives": fireball.survives,
        "analysis": msgspec.json.encode(fireball).decode(),
    }
    insert(public, "fireballs", values)
    for own in db.execute("SELECT * FROM falls WHERE id = ? AND published", (row["id"],)):
        fall = msgspec.json.decode(own["fall"], type=Fall)
        fall = replace(fall, end=_shaken(fall.end, _random(own["inputs"])))
        values = {"id": row["id"], "winds": fall.winds, "stale": own["inputs"] != row["inputs"]}
        values |= {"software": own["software"], "fall": msgspec.json.encode(fall).decode()}
        insert(public, "falls", values)


def _random(inputs: str) -> np.random.Generator:
    """Seeded from the private measurements, so that publishing again gives nothing to average."""
    return np.random.default_rng([*inputs.encode()])


def _blurred(fireball: Fireball, inputs: str) -> Fireball:
    random = _random(inputs)
    end = _shaken(fireball.end, random)
    slowing = [_shaken(each, random) for each in fireball.slowing]
    if fireball.final:
        slowing[-1] = replace(slowing[-1], speed_kms_sigma=end.speed_kms_sigma)
    fits = [replace(each, rms_arcsec=round(each.rms_arcsec, 0)) for each in fireball.fits]
    return replace(
        fireball,
        cameras=tuple(map(_coarse, fireball.cameras)),
        fits=tuple(_shaken(each, random) for each in fits),
        deviations=tuple(_shaken(each, random) for each in fireball.deviations),
        slowing=tuple(slowing),
        end=end,
        final=slowing[-1] if fireball.final else None,
    )


def _shaken(record: _Measured, random: np.random.Generator) -> _Measured:
    changes = {}
    for name, value in vars(record).items():
        if name.endswith("_sigma"):
            changes[name] = float(f"{value * np.exp(random.normal(0, SIGMA_NOISE)):.2g}")
        elif name.endswith("_factor"):
            changes[name] = round(float(value ** np.exp(random.normal(0, SIGMA_NOISE))), 2)
    return replace(record, **changes)  # type: ignore[arg-type]


def _coarse(points: CameraPoints) -> CameraPoints:
    """A speed is as from lengths that are known to a step."""
    steps_s = np.maximum(np.diff(points.time_s), 1e-4)
    flown_km = np.cumsum(points.speed_kms * steps_s)
    speed_kms = np.diff(np.rint(flown_km / _STEP_KM) * _STEP_KM, prepend=0) / steps_s
    residual_arcsec = np.rint(np.divide(points.residual_arcsec, _STEP_ARCSEC)) * _STEP_ARCSEC
    return replace(
        points,
        height_km=tuple(round(each, 2) for each in points.height_km),
        speed_kms=tuple(speed_kms.round(2).tolist()),
        residual_arcsec=tuple(residual_arcsec.tolist()),
    )
