"""Serving the explorer."""

from pathlib import Path

from archive.serving import DEFAULT_PORT, LOOPBACK, OnReady, serve
from archive.web.site import Site
from central.explorer import feed, home, radiants, statistics, tracks
from central.explorer.cameras import routes as cameras
from central.explorer.fireballs import routes as fireballs
from central.explorer.flux import routes as flux
from central.explorer.meteor import routes as meteor
from central.explorer.outbursts import routes as outbursts
from central.explorer.selection import downloads
from central.explorer.selection.catalogue import select
from central.explorer.showers import routes as showers
from central.export import public_database
from schemas.database import explaining
from schemas.paths import AnyPath

PAGES = Path(__file__).parent
_LINKS = {
    "Radiants": "/radiants",
    "Tracks": "/tracks",
    "Showers": "/showers",
    "Outbursts": "/outbursts",
    "Flux": "/flux",
    "Fireballs": "/fireballs",
    "Cameras": "/cameras",
    "Statistics": "/statistics",
    "Tables": "/public",
}
_PARTS = home, radiants, tracks, downloads, meteor, cameras, statistics, feed
_SCIENCE = showers, outbursts, flux, fireballs
ROUTES = [route for part in (*_PARTS, *_SCIENCE) for route in part.ROUTES]


def serve_explorer(
    folder: AnyPath,
    *,
    host: str = LOOPBACK,
    port: int = DEFAULT_PORT,
    on_ready: OnReady | None = None,
) -> None:
    """Serve a central folder's orbits until Ctrl-C. `on_ready` is called with the URL."""
    site = explorer_site(Path(folder))
    with explaining(site.databases[0]):
        select(site.folder)  # Or the first reader would wait for the index.
    serve(site, host, port, on_ready)


def explorer_site(folder: Path) -> Site:
    databases = [public_database(folder)]
    return Site("Meteor orbits", folder, databases, PAGES, ROUTES, _LINKS, public=True)
