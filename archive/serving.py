"""Serving databases with Datasette, read-only, at a station and at central."""

import errno
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any, TypeAlias

import uvicorn
from datasette.app import Datasette

from archive.web.guard import is_loopback
from archive.web.metadata import site_metadata
from archive.web.plugin import attach
from archive.web.queries import LimitedDatabase, limit_memory
from archive.web.rendering import COMMON
from archive.web.site import Site
from schemas.errors import MeteornetError

OnReady: TypeAlias = Callable[[str], None]
"""Called with the URL, once the server answers."""

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8001
SIMULATED_NAME = "SIMULATED.txt"
"""The pages of a folder that has this file say that its data is simulated."""

_SHUTDOWN_LIMIT_S = 3
_SETTINGS = {
    "sql_time_limit_ms": 2000,
    "facet_time_limit_ms": 2000,
    "num_sql_threads": 6,
    "default_page_size": 50,
    "max_returned_rows": 2000,
    "max_csv_mb": 200,
    "truncate_cells_html": 60,
    "default_cache_ttl": 0,
    # A copy of a database that is being written can be broken.
    "allow_download": False,
    # Each suggestion is a scan of the table, which a Raspberry Pi feels.
    "suggest_facets": False,
}


def serve(
    site: Site, host: str = LOOPBACK, port: int = DEFAULT_PORT, on_ready: OnReady | None = None
) -> None:
    """Serve a site until Ctrl-C. Port 0 picks a free one."""
    if site.private and not is_loopback(host):
        cure = "reach them from another machine through an SSH tunnel"
        raise MeteornetError(f"private pages are served on {LOOPBACK} only, not on {host}; {cure}")
    config = uvicorn.Config(
        build_datasette(site).app(),
        lifespan="on",
        log_level="warning",
        timeout_graceful_shutdown=_SHUTDOWN_LIMIT_S,
    )
    with _listen(host, port) as listener, suppress(KeyboardInterrupt):
        limit_memory()
        _Server(config, _url(listener), on_ready).run([listener])


def build_datasette(site: Site) -> Any:
    """The site's pages, and each database, which may change, under the stem of its name."""
    # Where it finds rich, Datasette prints pages of traceback for every 404 and every slow query.
    vars(import_module("datasette.handle_exception"))["rich"] = None
    simulated = (site.folder / SIMULATED_NAME).exists()
    if simulated:
        site = replace(site, title=f"{site.title} (simulated)")
    source = {"source": "a simulation, with no real camera or meteor"} if simulated else {}
    datasette = Datasette(
        metadata=site_metadata(site) | source,
        settings=_SETTINGS,
        static_mounts=[("common", str(COMMON / "static")), ("static", str(site.pages / "static"))],
    )
    attach(datasette, site)
    datasette.remove_database("_memory")
    for path in site.databases:
        datasette.add_database(LimitedDatabase(datasette, path))
    return datasette


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, url: str, on_ready: OnReady | None) -> None:
        super().__init__(config)
        self._url, self._on_ready = url, on_ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self._on_ready:
            self._on_ready(self._url)


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise MeteornetError(f"{port} is not a port: give one from 1 to 65535, or 0 for a free one")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
        # asyncio does not set this on such a socket, and each small answer would wait 40 ms.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cure = "stop the program that has it, or choose another with --port"
            raise MeteornetError(f"port {port} is in use; {cure}") from error
        raise MeteornetError(f"cannot serve on {host}, port {port}: {error.strerror}") from error


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
