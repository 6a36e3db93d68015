"""The explorer's first page."""

from archive.web.site import Route

ROUTES: list[Route] = []
