"""The public orbit explorer: Datasette over the public database, and nothing else."""

from pathlib import Path

from archive.serving import DEFAULT_PORT, LOOPBACK, OnReady, serve
from archive.web.site import Site
from central.export import public_database
from schemas.paths import AnyPath

PAGES = Path(__file__).parent


def serve_explorer(
    folder: AnyPath,
    *,
    host: str = LOOPBACK,
    port: int = DEFAULT_PORT,
    on_ready: OnReady | None = None,
) -> None:
    """Serve a central folder's orbits until Ctrl-C. `on_ready` is called with the URL."""
    site = Site("Meteor orbits", Path(folder), [public_database(Path(folder))], PAGES)
    serve(site, host, port, on_ready)
