"""The health of a network. It only reads and takes no lock, so it never waits for a run."""

import shutil
import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from central.folder import Central
from central.imports.codes import is_imported
from central.members.admission import known_codes
from central.upkeep.camera_status import CameraStatus, ago, camera_status
from central.upkeep.last_run import LastRun, last_run
from schemas.database import explaining
from schemas.errors import FileError
from schemas.health import Finding, Level
from schemas.layout import CENTRAL_DATABASE_NAME, CENTRAL_SETTINGS_NAME
from schemas.paths import AnyPath
from schemas.phrases import count, size_text
from schemas.settings.central import StatusSettings
from sky.times import DAY_S, from_iso, to_iso
from sync.inbox import arrivals

_CRITICAL_SHARE_OF_FREE = 0.2
_FOR_REVIEW = "SELECT count(*), max(begin_utc) FROM reviews WHERE state = 'waiting'"


@dataclass(frozen=True)
class Backlog:
    """The batches in the inboxes, and the changes to detections that no run has looked at."""

    batches: int = 0
    unsolved: int = 0
    unreadable_inboxes: tuple[str, ...] = ()


@dataclass(frozen=True)
class CentralStatus:
    """`set_aside` counts the files of the last 24 hours. If the folder cannot be opened, there
    is one critical finding, and the rest is empty. Imported cameras are not among `cameras`.
    """

    findings: tuple[Finding, ...]
    last_run: LastRun = field(default_factory=LastRun)
    backlog: Backlog = field(default_factory=Backlog)
    set_aside: int = 0
    free_bytes: int | None = None
    cameras: tuple[CameraStatus, ...] = ()
    waiting_fireballs: int = 0


def central_status(folder: AnyPath) -> CentralStatus:
    """The last run, the backlog, the disk and every camera, with a finding for each."""
    database = Path(folder, CENTRAL_DATABASE_NAME)
    try:
        if Path(folder, CENTRAL_SETTINGS_NAME).exists() and not database.exists():
            raise FileError(database, "it is missing; restore it, or the next run starts a new one")
        with Central(Path(folder)) as central, explaining(database):
            central.db.execute("BEGIN")
            return _status(central)
    except FileError as error:
        return CentralStatus((Finding("central", "critical", str(error)),))


def _status(central: Central) -> CentralStatus:
    db, limits, now_s = central.db, central.settings.status, time.time()
    run, backlog, set_aside = last_run(db), _backlog(central), _lately_set_aside(db, now_s)
    free_bytes = shutil.disk_usage(central.folder).free
    stations = [code for code in known_codes(db) if not is_imported(code)]
    cameras = [camera_status(db, code, limits, now_s) for code in stations]
    fireballs, latest = db.execute(_FOR_REVIEW).fetchone()
    findings = (
        _run_finding(run, limits, now_s),
        _backlog_finding(backlog),
        _set_aside_finding(set_aside),
        _disk_finding(free_bytes, limits),
        *([_review_finding(fireballs, latest)] if fireballs else []),
        *(finding for _, finding in cameras),
    )
    statuses = tuple(status for status, _ in cameras)
    return CentralStatus(findings, run, backlog, len(set_aside), free_bytes, statuses, fireballs)


def _run_finding(run: LastRun, limits: StatusSettings, now_s: float) -> Finding:
    if run.started_utc is None:
        return Finding("last run", "warning", "there has been none; see `meteornet central run`")
    if run.outcome == "failed":
        return Finding("last run", "critical", f"failed {ago(run.ended_utc, now_s)}: {run.error}")
    text = f"finished {ago(run.finished_utc, now_s)}" if run.finished_utc else "none has finished"
    if run.started_utc > (run.ended_utc or ""):
        text += f"; one that began {ago(run.started_utc, now_s)} is under way, or was killed"
    elif run.outcome == "stopped":
        text += f"; one was stopped {ago(run.ended_utc, now_s)}"
    if now_s - from_iso(run.finished_utc or run.started_utc) > 3600 * limits.overdue_h:
        return Finding("last run", "critical", f"overdue: {text}")
    return Finding("last run", "ok" if run.finished_utc else "warning", text)


def _backlog(central: Central) -> Backlog:
    counts = {}
    inboxes = sorted(central.inbox.glob("[!.]*/"))
    for inbox in inboxes:
        with suppress(FileError):
            counts[inbox] = len(arrivals(inbox))
    unsolved = central.db.execute("SELECT count(*) FROM pending").fetchone()[0]
    unreadable = tuple(inbox.name for inbox in inboxes if inbox not in counts)
    return Backlog(sum(counts.values()), unsolved, unreadable)


def _backlog_finding(backlog: Backlog) -> Finding:
    text = f"batches in inboxes {backlog.batches:,}, unsolved changes {backlog.unsolved:,}"
    if unreadable := ", ".join(backlog.unreadable_inboxes):
        return Finding("backlog", "warning", f"{text}; inboxes that cannot be read: {unreadable}")
    return Finding("backlog", "ok", text)


def _lately_set_aside(db: sqlite3.Connection, now_s: float) -> list[sqlite3.Row]:
    sql = "SELECT station, reason FROM set_aside WHERE noticed_utc > ? ORDER BY noticed_utc DESC"
    return db.execute(sql, (to_iso(now_s - DAY_S),)).fetchall()


def _set_aside_finding(files: list[sqlite3.Row]) -> Finding:
    if not files:
        return Finding("set aside", "ok", "none in 24 h")
    station, reason = files[0]
    text = f"{len(files):,} in 24 h; the latest is from {station}: {reason}"
    return Finding("set aside", "warning", text)


def _review_finding(fireballs: int, latest_utc: str) -> Finding:
    """Nothing is broken, so it is no reason to wake anyone."""
    text = f"{count(fireballs, 'fireball')} waiting, the latest of {latest_utc[:10]}"
    return Finding("review", "ok", f"{text}; see `meteornet central review`")


def _disk_finding(free_bytes: int, limits: StatusSettings) -> Finding:
    wanted_bytes = 1e9 * limits.free_gb
    level: Level = "ok"
    if free_bytes < wanted_bytes:
        level = "critical" if free_bytes < _CRITICAL_SHARE_OF_FREE * wanted_bytes else "warning"
    return Finding("disk", level, f"{size_text(free_bytes)} free")
