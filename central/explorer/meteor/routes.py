"""A meteor's addresses."""

from archive.web.site import Route
from central.explorer.meteor import files
from central.explorer.meteor.merged import permanent_route
from central.explorer.meteor.page import meteor_page

ROUTES = [
    permanent_route("/meteor/", ".json", files.as_json),
    permanent_route("/meteor/", ".txt", files.as_gmn),
    permanent_route("/meteor/", ".kml", files.as_kml),
    permanent_route("/meteor/", "", meteor_page),
    Route(r"/meteor/(?P<id>[^/]+)/(?P<camera>[^/]+)-(?P<part>\d+)\.jpg", files.thumbnail),
]
