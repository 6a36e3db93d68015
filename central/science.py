"""What each run derives from the published orbits."""

from contextlib import closing

from central.fireballs.update import update_fireballs
from central.flux.update import update_flux
from central.folder import Central
from central.outbursts.update import update_outbursts
from central.publish import open_public
from central.showers.update import update_showers
from schemas.database import explaining
from schemas.layout import PUBLIC_NAME


def update_science(central: Central) -> None:
    """Each part redoes only what has changed since it last ran."""
    path = central.folder / PUBLIC_NAME
    with closing(open_public(path)) as public, explaining(path):
        for update in update_showers, update_outbursts, update_flux, update_fireballs:
            update(central, public)
