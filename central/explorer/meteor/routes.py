"""A meteor's addresses. They are permanent: after two meteors merge, both lead to the survivor."""

from collections.abc import Callable

from archive.web.site import Answer, Redirect, Request, Route
from central.explorer.meteor import files
from central.explorer.meteor.page import meteor_page
from central.explorer.meteor.record import survivor
from central.explorer.reading import reading

_METEOR = "/meteor/(?P<id>[^/]+)"


def _permanent(view: Callable[[Request], Answer], suffix: str = "") -> Callable[[Request], Answer]:
    def following(request: Request) -> Answer:
        with reading(request.folder) as db:
            other = survivor(db, request.names["id"])
        return Redirect(f"/meteor/{other}{suffix}") if other else view(request)

    return following


ROUTES = [
    Route(rf"{_METEOR}\.json", _permanent(files.as_json, ".json")),
    Route(rf"{_METEOR}\.txt", _permanent(files.as_gmn, ".txt")),
    Route(rf"{_METEOR}\.kml", _permanent(files.as_kml, ".kml")),
    Route(rf"{_METEOR}/(?P<camera>[^/]+)-(?P<part>\d+)\.jpg", files.thumbnail),
    Route(rf"{_METEOR}/?", _permanent(meteor_page)),
]
