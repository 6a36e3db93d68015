"""The map of radiants."""

from archive.web.site import Route

ROUTES: list[Route] = []
