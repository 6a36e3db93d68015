"""Serving a station's archive and its pages."""

from pathlib import Path

from archive.serving import DEFAULT_PORT, LOOPBACK, OnReady, serve
from archive.store import DATABASE_NAME, Archive
from archive.web.site import Site
from schemas.paths import AnyPath
from station.pages.calibration import routes as calibration
from station.pages.detection import routes as detection
from station.pages.nights import routes as nights
from station.pages.reduction import routes as reduction

PAGES = Path(__file__).parent
_LINKS = {
    "Home": "/",
    "Nights": "/nights",
    "Calibration": "/calibration",
    "Manual reduction": "/reduction",
    "Tables": "/station",
}
ROUTES = [*nights.ROUTES, *detection.ROUTES, *calibration.ROUTES, *reduction.ROUTES]


def serve_station(
    folder: AnyPath,
    *,
    host: str = LOOPBACK,
    port: int = DEFAULT_PORT,
    on_ready: OnReady | None = None,
    secret: str | None = None,
) -> None:
    """Serve a station's archive and pages until Ctrl-C. `on_ready` is called with the URL.

    Whoever gives the `secret` may pin, and save plates, masks and reductions. With none, nobody.
    """
    serve(station_site(Path(folder), secret), host, port, on_ready)


def station_site(folder: Path, secret: str | None = None) -> Site:
    with Archive(folder) as archive:
        title = f"Station {archive.camera.code}"
    return Site(title, folder, [folder / DATABASE_NAME], PAGES, ROUTES, _LINKS, secret)
