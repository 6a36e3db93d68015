"""Making a central folder, and letting cameras into the network or keeping them out."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from central.folder import Central
from central.members.admission import ALWAYS, admit, suspend, waiting
from central.moments import moment_utc
from central.public.publish import publish
from schemas.errors import MeteornetError
from schemas.paths import AnyPath
from schemas.settings.central import CentralSettings


def init_central(folder: AnyPath) -> None:
    """Make the settings, the inbox, and empty central and public databases."""
    with Central.create(Path(folder), CentralSettings()) as central:
        publish(central)


def admit_cameras(
    folder: AnyPath,
    codes: Iterable[str] | None = None,
    *,
    since: str | date | None = None,
    wholly: bool = False,
) -> list[str]:
    """Use these cameras' detections, or those of all that are waiting. Returns those changed.

    A suspended camera stays so, unless it is named and admitted `since` a time (UTC) or `wholly`.
    """
    since_utc = _since_utc(since, wholly)
    with Central(Path(folder)) as central:
        chosen = [codes] if isinstance(codes, str) else codes
        return admit(central, waiting(central) if chosen is None else chosen, since_utc)


def suspend_camera(
    folder: AnyPath,
    code: str,
    reason: str,
    *,
    since: str | date | None = None,
    wholly: bool = False,
) -> int:
    """Leave out a camera's detections, either `since` a time (UTC) or `wholly`. They are kept.

    Returns the number of published orbits that the next run solves again or withdraws.
    """
    since_utc = _since_utc(since, wholly)
    if since_utc is None:
        raise MeteornetError("say since when the camera is wrong, or that it is wholly so")
    with Central(Path(folder)) as central:
        return suspend(central, code, reason, since_utc)


def _since_utc(since: str | date | None, wholly: bool) -> str | None:
    if since is None:
        return ALWAYS if wholly else None
    if wholly:
        raise MeteornetError("since and wholly exclude each other; give one")
    return moment_utc(since)
