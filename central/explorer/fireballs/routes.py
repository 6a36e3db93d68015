"""The addresses of fireballs."""

from archive.web.site import Route
from central.explorer.fireballs import pages
from central.explorer.meteor.merged import permanent_route

ROUTES = [
    Route("/fireballs", pages.listing),
    permanent_route("/fireball/", ".json", pages.as_json),
    permanent_route("/fireball/", ".kml", pages.as_kml),
    permanent_route("/fireball/", ".geojson", pages.as_geojson),
    permanent_route("/fireball/", "", pages.fireball_page),
]
