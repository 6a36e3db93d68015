"""The cameras' addresses."""

from archive.web.site import Route
from central.explorer.cameras.camera import camera
from central.explorer.cameras.listing import cameras

ROUTES = [Route("/cameras", cameras), Route("/camera/(?P<code>[^/]+)", camera)]
