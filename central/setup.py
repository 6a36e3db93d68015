"""Making a central folder."""

from pathlib import Path

from central.folder import Central
from central.public.publish import publish
from schemas.paths import AnyPath
from schemas.settings.central import CentralSettings


def init_central(folder: AnyPath) -> None:
    """Make the settings, the inbox, and empty central and public databases."""
    with Central.create(Path(folder), CentralSettings()) as central:
        publish(central)
