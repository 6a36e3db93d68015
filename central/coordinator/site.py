"""Serving the coordinator's pages. They show true positions, so they have their own server."""

from pathlib import Path

from archive.serving import DEFAULT_PORT, LOOPBACK, OnReady, serve
from archive.web.site import Site
from central.coordinator import candidates, home, inboxes, review
from central.folder import Central
from schemas.layout import CENTRAL_DATABASE_NAME
from schemas.paths import AnyPath

PAGES = Path(__file__).parent
_LINKS = {
    "Inboxes": "/inboxes",
    "Set aside": "/set-aside",
    "Review": "/review",
    "Rejected": "/candidates",
    "Tables": "/central",
}
ROUTES = [*home.ROUTES, *inboxes.ROUTES, *review.ROUTES, *candidates.ROUTES]


def serve_coordinator(
    folder: AnyPath,
    *,
    host: str = LOOPBACK,
    port: int = DEFAULT_PORT,
    on_ready: OnReady | None = None,
) -> None:
    """Serve the private view of a central folder until Ctrl-C. `on_ready` is called with the URL.

    It shows where the cameras truly stand, so `host` must be a loopback address.
    """
    serve(coordinator_site(Path(folder)), host, port, on_ready)


def coordinator_site(folder: Path) -> Site:
    with Central(folder):
        databases = [folder / CENTRAL_DATABASE_NAME]
    return Site("Coordinator (private)", folder, databases, PAGES, ROUTES, _LINKS, private=True)
