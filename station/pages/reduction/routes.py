"""The addresses of the reduction pages. Looking needs no secret; measuring and saving do."""

from archive.web.site import Route
from station.pages.reduction import editor, images
from station.pages.reduction.listing import listing

_BLOCK = "/reduction/(?P<block>[^/]+)"
_SAVED = _BLOCK + "/m(?P<number>[0-9]{1,6})"

ROUTES = [
    Route("/reduction/?", listing),
    Route(_BLOCK, editor.page),
    Route(_BLOCK + r"/opening\.json", editor.opening),
    Route(_BLOCK + r"/(?P<frame>[0-9]{1,5}(?:\.5)?)\.png", images.frame_picture),
    Route(_BLOCK + r"/maximum\.png", images.maximum_picture),
    Route(_BLOCK + r"/thumbnail\.png", images.thumbnail),
    Route(_SAVED + r"(?:-(?P<fragment>[1-9]))?\.ecsv", editor.ecsv),
    Route(_BLOCK + "/centroid", editor.find_centroid, action=True),
    Route(_BLOCK + "/measure", editor.measure_picks, action=True),
    Route(_BLOCK + "/save", editor.save, action=True),
    Route(_SAVED + "/delete", editor.delete, action=True),
]
