"""Which images a station sends after its measurements, and its answers to central's requests."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from archive.store import Archive
from schemas.database import transaction
from schemas.errors import FileError, blaming
from schemas.formats.ff import read_ff
from schemas.receipt import LONGEST_REQUEST_S, MOST_REQUESTS, ImageRequest, Receipt
from schemas.records import Points
from sync.image_names import IMAGES_NAME, REQUEST_ID, ImageName, answer_name

MOST_THUMBNAILS = 200
MOST_FILES = 1000
"""In one push. Only thumbnails take room in the outbox: the others are sent from where they lie."""

_FILES = """SELECT path, block, kind, first_frame FROM files JOIN blocks ON blocks.id = block
    WHERE kind IN ('FF', 'FR')"""
# A block that began a little before the span reaches into it.
_IN_SPAN = f"""{_FILES} AND night BETWEEN date(:since, '-2 days') AND date(:since, '+1 day')
    AND julianday(start_utc) + frames / fps / 86400 > julianday(:since)
    AND julianday(start_utc) < min(julianday(:until), julianday(:since) + :longest_s / 86400.0)
    ORDER BY start_utc, kind, path"""
_QUEUED = "block IN (SELECT block FROM image_queue WHERE kind = :queue)"
_OF_METEORS = f"""{_FILES} AND {_QUEUED}
    AND EXISTS (SELECT 1 FROM detections WHERE block = blocks.id AND rejection IS NULL)
    AND NOT EXISTS (
        SELECT 1 FROM sent_images AS sent
        WHERE sent.block = files.block
        AND sent.name GLOB files.kind || '_*' AND sent.name NOT GLOB '*.jpg'
    ) ORDER BY start_utc DESC, kind, path"""
_UNPICTURED = f"""SELECT id, block, max(path) AS path FROM files JOIN detections USING (block)
    WHERE files.kind = 'FF' AND rejection IS NULL AND {_QUEUED}
    AND NOT EXISTS (SELECT 1 FROM sent_images WHERE name = id || '.jpg')
    GROUP BY +id ORDER BY begin_utc DESC"""


def images_due(archive: Archive, outbox: Path, receipt: Receipt) -> list[Path]:
    """In order: thumbnails, requested files with their answers, and the files of meteors."""
    stage, wanted = outbox / IMAGES_NAME, archive.settings.sync.images
    requests = [r for r in receipt.requests[:MOST_REQUESTS] if re.fullmatch(REQUEST_ID, r.id)]
    _forget_other_requests(archive.db, requests)
    with blaming(stage):
        shutil.rmtree(stage, ignore_errors=True)
        files = [_requested(archive, stage, request) for request in requests]
        if wanted == "detections":
            files.append(_existing(archive, stage, _due(archive.db, "files", _OF_METEORS)))
        pictures = islice(_thumbnails(archive, stage), 0 if wanted == "none" else MOST_THUMBNAILS)
        due = chain(pictures, islice(chain(*files), MOST_FILES))
        return list({path.name: path for path in due}.values())


def note_sent(archive: Archive, paths: Sequence[Path]) -> None:
    """A file that was pruned before its turn is not counted as sent."""
    with transaction(archive.db):
        for path in paths:
            name = ImageName.parse(path.name, archive.camera.code)
            if name.block and path.exists():
                _record_sent(archive.db, path.name, name.block)


def _record_sent(db: sqlite3.Connection, name: str, block: str) -> None:
    with transaction(db):
        sql = "INSERT OR IGNORE INTO sent_images SELECT ?, id FROM blocks WHERE id = ?"
        db.execute(sql, (name, block))
        db.execute("UPDATE requested_images SET sent = 1 WHERE name = ?", (name,))


def _due(db: sqlite3.Connection, queue: str, sql: str) -> list[sqlite3.Row]:
    """The query's rows. The blocks that it has none for leave the queue."""
    done = f"kind = :queue AND block NOT IN (SELECT block FROM ({sql}))"
    with transaction(db):
        db.execute(f"DELETE FROM image_queue WHERE {done}", {"queue": queue})
    return db.execute(sql, {"queue": queue}).fetchall()


def _thumbnails(archive: Archive, stage: Path) -> Iterator[Path]:
    for detection, block, path in _due(archive.db, "thumbnails", _UNPICTURED):
        sql, source = "SELECT points FROM detections WHERE id = ?", archive.folder / path
        found = archive.db.execute(sql, (detection,)).fetchone()
        if not (found and source.is_file()):
            continue
        # Imported here, so that a push with nothing new does not wait for OpenCV.
        from sync.thumbnails import thumbnail

        try:
            content = thumbnail(read_ff(source), Points.from_json(found[0]))
        except FileError as problem:
            if source.exists():  # It is damaged, and would be so at every push.
                with transaction(archive.db):
                    archive.note_problem(problem)
                    _record_sent(archive.db, f"{detection}.jpg", block)
            continue
        yield _staged(stage / f"{detection}.jpg", content)


def _requested(archive: Archive, stage: Path, request: ImageRequest) -> Iterator[Path]:
    """The answer comes last, and again at each push until the receipt drops the request."""
    span = {"since": request.since_utc, "until": request.until_utc, "longest_s": LONGEST_REQUEST_S}
    rows = archive.db.execute(_IN_SPAN, span).fetchall()
    files = {path.name: path for path in _existing(archive, stage, rows)}
    with transaction(archive.db):
        sql = "INSERT OR IGNORE INTO requested_images VALUES (?, ?, 0)"
        archive.db.executemany(sql, [(request.id, name) for name in files])
    sql = "SELECT name FROM requested_images WHERE request = ? AND sent"
    sent = {name for (name,) in archive.db.execute(sql, (request.id,))}
    yield from (path for name, path in files.items() if name not in sent)
    yield _staged(stage / answer_name(request.id), b"%d\n" % len(sent | set(files)))


def _existing(archive: Archive, stage: Path, rows: list[sqlite3.Row]) -> Iterator[Path]:
    """A file that has another code or an old form in its name travels through a link."""
    for path, block, kind, first_frame in rows:
        source: Path = archive.folder / path
        suffix = ".fits" if source.suffix.lower() == ".fits" else ".bin"
        link = stage / f"{kind}_{block}_{first_frame:07d}{suffix}"
        if not os.path.isfile(source):  # noqa: PTH113 (Path.is_file raises on a damaged folder)
            continue
        if source.name != link.name:
            stage.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):
                link.symlink_to(source.absolute())
        yield source if source.name == link.name else link


def _forget_other_requests(db: sqlite3.Connection, requests: list[ImageRequest]) -> None:
    """So a request that comes back, from a restored central, is answered in full again."""
    known = {row[0] for row in db.execute("SELECT DISTINCT request FROM requested_images")}
    for request in known - {each.id for each in requests}:
        with transaction(db):
            db.execute("DELETE FROM requested_images WHERE request = ?", (request,))


def _staged(path: Path, content: bytes) -> Path:
    """It is made anew at each push, so it need not outlast a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path
