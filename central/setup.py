"""Making a central folder, and letting cameras into the network."""

from collections.abc import Iterable
from pathlib import Path

from central.admission import admit, waiting
from central.folder import Central
from central.publish import publish
from schemas.paths import AnyPath
from schemas.settings.central import CentralSettings


def init_central(folder: AnyPath) -> None:
    """Make the settings, the inbox, and empty central and public databases."""
    with Central.create(Path(folder), CentralSettings()) as central:
        publish(central)


def admit_cameras(folder: AnyPath, codes: Iterable[str] | None = None) -> list[str]:
    """Use these cameras' detections, or those of all that are waiting. Returns the new ones."""
    with Central(Path(folder)) as central:
        chosen = [codes] if isinstance(codes, str) else codes
        return admit(central, waiting(central) if chosen is None else chosen)
