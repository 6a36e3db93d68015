"""The map of ground tracks."""

from archive.web.site import Route

ROUTES: list[Route] = []
