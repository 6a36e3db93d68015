"""A selection as a file."""

from archive.web.site import Route

ROUTES: list[Route] = []
