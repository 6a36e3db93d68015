"""The network's health, and what waits for the coordinator."""

import time

from archive.web.site import Page, Request, Route
from central.coordinator.reading import readable_status, reading
from central.upkeep.camera_status import ago
from schemas.health import worst
from sky.times import from_iso


def home(request: Request) -> Page:
    status = readable_status(request.folder)
    with reading(request.folder) as db:
        (orbits,) = db.execute("SELECT orbits FROM totals").fetchone()
    run, own = status.last_run, len(status.findings) - len(status.cameras)
    took_s = None
    if run.started_utc and run.ended_utc and run.ended_utc >= run.started_utc:
        took_s = from_iso(run.ended_utc) - from_iso(run.started_utc)
    values = {
        "status": status,
        "level": worst(status.findings),
        "findings": status.findings[:own],
        "troubled": [each for each in status.findings[own:] if each.level != "ok"],
        "waiting": sum(camera.standing == "waiting" for camera in status.cameras),
        "orbits": orbits,
        "finished": ago(run.finished_utc, time.time()),
        "took_s": took_s,
    }
    return Page("home.html", values)


ROUTES = [Route("/", home)]
