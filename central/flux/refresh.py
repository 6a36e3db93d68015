"""Bringing the flux that central.db holds up to date with its blocks and settings."""

import hashlib
import sqlite3
from dataclasses import astuple, replace

from central.folder import Central
from central.meteors.meteor import shower_table, shower_table_path
from central.workers.sharing import Workers
from schemas.database import transaction
from schemas.errors import blaming
from schemas.settings.flux import FluxSettings

_STALE = """SELECT 1 FROM flux_stale_nights UNION ALL SELECT 1 FROM flux_stale_steps
    UNION ALL SELECT 1 FROM flux_returns WHERE digest IS NULL"""
_UNSUMMED = "index_meteors", "population_index", "bin_meteors", "bin_hours"


def refresh_flux(central: Central, workers: Workers | None = None) -> None:
    """Each stage marks what the next must redo in the same transaction, so a kill loses nothing."""
    db = central.db
    _follow_settings(central)
    if not db.execute(_STALE).fetchone():
        return
    # Imported here, so that a run with nothing new does not load it.
    from central.flux.sums import refresh_nights, refresh_steps

    table = shower_table(central.settings, central.folder)
    refresh_nights(db, table, central.settings.flux, workers)
    refresh_steps(db, table)
    with transaction(db):
        for key in db.execute(
            "SELECT shower, year FROM flux_returns WHERE digest IS NULL"
        ).fetchall():
            _seal_return(db, *key)


def digest_of(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _follow_settings(central: Central) -> None:
    """All nights are summed again if the shower table or a setting of the sums changes."""
    db, showers = central.db, b""
    if path := shower_table_path(central.settings, central.folder):
        with blaming(path):
            showers = hashlib.sha256(path.read_bytes()).digest()
    usual = {name: getattr(FluxSettings, name) for name in _UNSUMMED}
    digest = digest_of((astuple(replace(central.settings.flux, **usual)), showers))
    if db.execute("SELECT settings FROM flux_summed_with").fetchone()[0] != digest:
        with transaction(db):
            for table in "flux_exposures", "flux_sightings", "flux_steps":
                db.execute(f"DELETE FROM {table}")
            db.execute("REPLACE INTO flux_stale_nights SELECT station, night FROM camera_nights")
            db.execute("UPDATE flux_summed_with SET settings = ?", (digest,))


def _seal_return(db: sqlite3.Connection, shower: str, year: int) -> None:
    own, key = "WHERE shower = ? AND year = ?", (shower, year)
    if rows := db.execute(f"SELECT * FROM flux_steps {own} ORDER BY step", key).fetchall():
        digest = digest_of(list(map(tuple, rows)))
        db.execute(f"UPDATE flux_returns SET digest = ? {own}", (digest, *key))
    else:
        db.execute(f"DELETE FROM flux_returns {own}", key)
