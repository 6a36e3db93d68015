"""A meteor's addresses are permanent: after two meteors merge, both lead to the survivor."""

import re
import sqlite3
from collections.abc import Callable

from archive.web.site import Answer, Redirect, Request, Route
from central.explorer.reading import reading

_SURVIVOR = """WITH RECURSIVE chain (id) AS (
        SELECT ? UNION SELECT survivor FROM merges JOIN chain USING (id)
    ) SELECT id FROM chain WHERE EXISTS (SELECT 1 FROM trajectories WHERE id = chain.id)"""


def permanent_route(prefix: str, suffix: str, view: Callable[[Request], Answer]) -> Route:
    """The route of `prefix`, a meteor's id and `suffix`, as in /meteor/<id>.kml."""

    def following(request: Request) -> Answer:
        with reading(request.folder) as db:
            other = _survivor(db, request.names["id"])
        return Redirect(f"{prefix}{other}{suffix}") if other else view(request)

    return Route(f"{prefix}(?P<id>[^/]+){re.escape(suffix)}", following)


def _survivor(db: sqlite3.Connection, meteor: str) -> str | None:
    """The published meteor that this one has become part of."""
    found = db.execute(_SURVIVOR, (meteor,)).fetchone()
    return found[0] if found and found[0] != meteor else None
