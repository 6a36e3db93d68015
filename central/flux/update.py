"""The central job's part: each shower's flux in the public database."""

import json
import sqlite3

from central.flux.refresh import digest_of, refresh_flux
from central.folder import Central
from central.meteors.meteor import shower_table
from central.workers.sharing import Workers
from schemas.database import explaining, insert, transaction


def update_flux(
    central: Central, public: sqlite3.Connection, workers: Workers | None = None
) -> None:
    """A return is published again if its digest differs, so public.db may be of any age."""
    with explaining(central.folder):
        refresh_flux(central, workers)
    recipe = digest_of((central.settings.flux, central.settings.solver))
    sql = "SELECT shower, year, digest FROM {}"
    wanted = {(s, y): d + recipe for s, y, d in central.db.execute(sql.format("flux_returns"))}
    held = {(s, y): d for s, y, d in public.execute(sql.format("flux_showers"))}
    for key in sorted(wanted.keys() | held.keys()):
        if wanted.get(key) != held.get(key):
            with transaction(public):
                for table in "flux_bins", "flux_showers":
                    public.execute(f"DELETE FROM {table} WHERE shower = ? AND year = ?", key)
                if key in wanted:
                    _publish(central, public, *key, digest=wanted[key])


def _publish(
    central: Central, public: sqlite3.Connection, shower: str, year: int, digest: str
) -> None:
    # Imported here, because SciPy takes longer to load than a run with nothing new.
    from central.flux.profile import shower_flux
    from central.flux.returns import read_return

    steps = read_return(central.db, shower_table(central.settings, central.folder), shower, year)
    assert steps
    flux = shower_flux(steps, central.settings)
    row = vars(flux) | {"magnitudes": json.dumps(flux.magnitudes), "digest": digest}
    del row["bins"]
    insert(public, "flux_showers", row)
    for each in flux.bins:
        insert(public, "flux_bins", {"shower": shower, "year": year} | vars(each))
