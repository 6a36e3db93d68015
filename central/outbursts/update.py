"""The central job's step."""

import hashlib
import sqlite3

from central.folder import Central
from central.meteors.meteor import shower_table_path
from schemas.database import transaction
from schemas.errors import blaming
from schemas.version import VERSION

_ALL_STALE = "INSERT OR IGNORE INTO outburst_stale SELECT hour FROM index_hours"


def update_outbursts(central: Central, public: sqlite3.Connection) -> None:
    """Search the orbits that have changed, or all of them if the way of searching has."""
    digest = _digest(central)
    if not public.execute("SELECT 1 FROM outburst_recipe WHERE digest = ?", (digest,)).fetchone():
        with transaction(public):
            public.execute(_ALL_STALE)
            public.execute("DELETE FROM outburst_recipe")
            public.execute("INSERT INTO outburst_recipe VALUES (?)", (digest,))
    if hours := [row[0] for row in public.execute("SELECT hour FROM outburst_stale")]:
        # Imported here, because an idle run has no need of scipy.
        from central.outbursts.refresh import refresh

        refresh(central, public, hours)


def _digest(central: Central) -> str:
    digest = hashlib.sha256(f"{VERSION} {central.settings.outbursts}".encode())
    if path := shower_table_path(central.settings, central.folder):
        with blaming(path):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
