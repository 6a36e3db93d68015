from archive.web.site import Route
from station.pages.nights import stack
from station.pages.nights.gallery import gallery
from station.pages.nights.home import home
from station.pages.nights.listing import listing
from station.pages.nights.night import night

_NIGHT = "/night/(?P<night>[^/]+)"

ROUTES = [
    Route("/", home),
    Route("/nights/?", listing),
    Route(_NIGHT, night),
    Route(_NIGHT + "/gallery", gallery),
    Route(_NIGHT + r"/stack\.json", stack.progress),
    Route(_NIGHT + r"/stack\.jpg", stack.picture),
]
