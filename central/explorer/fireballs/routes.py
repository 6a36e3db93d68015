"""The addresses of fireballs. As a meteor's do, they follow it when it merges with another."""

from collections.abc import Callable

from archive.web.site import Answer, Redirect, Request, Route
from central.explorer.fireballs import pages
from central.explorer.meteor.record import survivor
from central.explorer.reading import reading

_VIEWS: dict[str, Callable[[Request], Answer]] = {
    "": pages.fireball_page,
    ".json": pages.as_json,
    ".kml": pages.as_kml,
    ".geojson": pages.as_geojson,
}


def _fireball(request: Request) -> Answer:
    suffix = request.names.get("suffix", "")
    with reading(request.folder) as db:
        other = survivor(db, request.names["id"])
    return Redirect(f"/fireball/{other}{suffix}") if other else _VIEWS[suffix](request)


ROUTES = [
    Route("/fireballs/?", pages.listing),
    Route(r"/fireball/(?P<id>[^/]+?)(?P<suffix>\.json|\.kml|\.geojson)?/?", _fireball),
]
