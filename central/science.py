"""What each run derives from the published orbits."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import partial

from central.fireballs.update import update_fireballs
from central.flux.update import update_flux
from central.folder import Central
from central.outbursts.update import update_outbursts
from central.public.publish import open_public
from central.showers.update import update_showers
from central.workers.sharing import Workers
from schemas.database import explaining
from schemas.layout import PUBLIC_NAME


def update_science(central: Central, workers: Workers | None = None) -> None:
    """Each part redoes only what has changed since it last ran."""
    flux = partial(update_flux, workers=workers)
    _update(central, update_showers, update_outbursts, flux, update_fireballs)


def update_shower_table(central: Central) -> None:
    _update(central, update_showers)


def _update(central: Central, *updates: Callable[[Central, sqlite3.Connection], None]) -> None:
    path = central.folder / PUBLIC_NAME
    with closing(open_public(path)) as public, explaining(path):
        for update in updates:
            update(central, public)
