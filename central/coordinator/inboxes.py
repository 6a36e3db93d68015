"""What each camera has sent, and what could not be used."""

import shlex
import time
from dataclasses import dataclass
from pathlib import Path

from archive.web.site import Page, Request, Route
from central.coordinator.reading import readable_status, reading
from central.intake.set_aside import SET_ASIDE_NAME
from central.upkeep.camera_status import CameraStatus, ago
from schemas.errors import FileError
from schemas.health import Finding
from schemas.layout import INBOX_NAME
from sync.inbox import arrivals

_MOST_FILES = 500
_SET_ASIDE = """SELECT * FROM set_aside WHERE :station IN ('', station)
    ORDER BY noticed_utc DESC, name LIMIT :most"""
_COUNTS = "SELECT station, count(*) FROM set_aside GROUP BY station"


@dataclass(frozen=True)
class Inbox:
    """`batches` wait in it; None if it cannot be read. With no `camera`, the database has not
    heard of it yet.
    """

    code: str
    batches: int | None
    set_aside: int
    camera: CameraStatus | None
    finding: Finding | None

    @property
    def standing(self) -> str:
        return self.camera.standing if self.camera else "new"

    @property
    def last_contact(self) -> str:
        return ago(self.camera.last_batch_utc if self.camera else None, time.time())


def inboxes(request: Request) -> Page:
    status = readable_status(request.folder)
    with reading(request.folder) as db:
        set_aside = dict(db.execute(_COUNTS).fetchall())
    cameras = {camera.code: camera for camera in status.cameras}
    # The findings end with one for each camera.
    findings = dict(zip(reversed(cameras), reversed(status.findings), strict=False))
    batches = {path.name: _waiting(path) for path in (request.folder / INBOX_NAME).glob("[!.]*/")}
    rows = [
        Inbox(
            code,
            batches.get(code, 0),
            set_aside.get(code, 0),
            cameras.get(code),
            findings.get(code),
        )
        for code in sorted({*cameras, *batches})
    ]
    rows.sort(key=lambda row: row.standing == "admitted")
    folder = str(request.folder.absolute())
    commands = {
        row.code: shlex.join(["meteornet", "central", "admit", folder, row.code])
        for row in rows
        if row.standing == "waiting"
    }
    return Page("inboxes.html", {"inboxes": rows, "commands": commands})


def _waiting(inbox: Path) -> int | None:
    try:
        return len(arrivals(inbox))
    except FileError:
        return None


def set_aside(request: Request) -> Page:
    station = request.query.get("station", "")
    with reading(request.folder) as db:
        files = db.execute(_SET_ASIDE, {"station": station, "most": _MOST_FILES}).fetchall()
    values = {"station": station, "copies": request.folder.absolute() / SET_ASIDE_NAME}
    return Page("set_aside.html", {"files": files, "is_cut": len(files) == _MOST_FILES, **values})


ROUTES = [Route("/inboxes", inboxes), Route("/set-aside", set_aside)]
