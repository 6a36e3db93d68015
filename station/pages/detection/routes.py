from archive.web.site import Route
from station.pages.detection import files, page, pictures

_DETECTION = "/detection/(?P<detection>[^/]+)"

ROUTES = [
    Route(_DETECTION, page.page),
    Route(_DETECTION + r"/thumbnail\.jpg", pictures.thumbnail),
    Route(_DETECTION + r"/picture\.jpg", pictures.picture),
    Route(_DETECTION + r"/clip\.jpg", pictures.clip),
    Route(_DETECTION + "/download/(?P<kind>[A-Za-z]+)", files.download),
    Route(_DETECTION + "/pin", page.pin, action=True),
    Route(_DETECTION + "/unpin", page.unpin, action=True),
]
