"""The search, on demand."""

from contextlib import closing
from datetime import date, datetime
from pathlib import Path

from central.folder import Central
from central.moments import moment_utc
from central.outbursts.candidates import Candidate, stored_candidates
from central.outbursts.update import update_outbursts
from central.public.publish import open_public, publish
from schemas.database import explaining
from schemas.errors import MeteornetError
from schemas.layout import PUBLIC_NAME
from schemas.locks import locked
from schemas.paths import AnyPath


def search_outbursts(
    folder: AnyPath,
    *,
    since: str | date | datetime | None = None,
    until: str | date | datetime | None = None,
) -> list[Candidate]:
    """The outbursts and unknown showers that were active from `since` to before `until` (UTC).

    The latest comes first. Published orbits that no run has searched yet are searched now, and
    the result is stored.
    """
    span = moment_utc(since) if since else "", moment_utc(until) if until else "~"
    if span[0] >= span[1]:
        raise MeteornetError(f"since ({since}) is not before until ({until}); swap them")
    path = Path(folder) / PUBLIC_NAME
    with Central(Path(folder)) as central, locked(central.folder), explaining(central.folder):
        publish(central)
        with closing(open_public(path)) as public, explaining(path):
            update_outbursts(central, public)
            return stored_candidates(public, *span)
