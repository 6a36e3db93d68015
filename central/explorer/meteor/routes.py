"""A meteor's addresses."""

from archive.web.site import Route
from central.explorer.meteor import files
from central.explorer.meteor.page import meteor_page

_METEOR = "/meteor/(?P<id>[^/]+)"

ROUTES = [
    Route(rf"{_METEOR}\.json", files.as_json),
    Route(rf"{_METEOR}\.txt", files.as_gmn),
    Route(rf"{_METEOR}\.kml", files.as_kml),
    Route(rf"{_METEOR}/(?P<camera>[^/]+)-(?P<part>\d+)\.jpg", files.thumbnail),
    Route(rf"{_METEOR}/?", meteor_page),
]
