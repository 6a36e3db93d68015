"""A station's outbox: batches are sealed into it, and stay until central has answered for them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from archive.store import Archive
from schemas.database import explaining
from schemas.errors import FileError, blaming
from schemas.files import PARTIAL_SUFFIX, write_file
from schemas.layout import OUTBOX_NAME
from schemas.limits import MEGABYTE
from schemas.locks import locked
from schemas.measurements import BlockRows, Stamp, read_camera, select_blocks
from schemas.progress import Progress, tracked
from schemas.receipt import Receipt, Span
from schemas.records import Camera
from sync.batch import BATCH_SUFFIX, Batch, BatchName, pack
from sync.checks import checked_block
from sync.spans import gaps

FULL_BATCH_BYTES = 4 * MEGABYTE
"""Before compression. Only a batch of a single block can be larger."""

CROWDED_BATCHES = 100
CROWDED_PAUSE_S = 6 * 3600
BUSY = "another push is running here; let it finish"

_ROW_BYTES = 250
_IN_SPAN = "revision > ? AND revision <= ?"


@contextmanager
def locked_outbox(folder: Path) -> Iterator[Path]:
    """The outbox of a station folder, for this push alone."""
    outbox = folder / OUTBOX_NAME
    with blaming(outbox):
        outbox.mkdir(exist_ok=True)
    with locked(outbox, BUSY):
        yield outbox


def intact_batches(outbox: Path) -> list[BatchName]:
    """Damaged and half-written batches are deleted, so that their spans are sealed again."""
    intact = []
    with blaming(outbox):
        for path in outbox.glob(f".*{PARTIAL_SUFFIX}"):
            path.unlink()
        for path in sorted(outbox.glob(f"*{BATCH_SUFFIX}")):
            try:
                name = BatchName.parse(path.name)
                name.check(path.read_bytes())
                intact.append(name)
            except (ValueError, OSError):
                path.unlink()
    return intact


def discard_answered(outbox: Path, batches: list[BatchName], receipt: Receipt) -> list[BatchName]:
    """Delete the batches that central holds or has refused, and return the others."""
    waiting = [name for name in batches if gaps(name.span, receipt.answered(name.archive))]
    for name in set(batches) - set(waiting):
        with blaming(outbox / str(name)):
            (outbox / str(name)).unlink()
    return waiting


def is_crowded(outbox: Path, waiting: list[BatchName]) -> bool:
    """While central answers for nothing, a few batches a day are enough."""
    if len(waiting) < CROWDED_BATCHES:
        return False
    with blaming(outbox):
        ages_s = [time.time() - (outbox / str(name)).stat().st_mtime for name in waiting]
    return any(0 <= age_s < CROWDED_PAUSE_S for age_s in ages_s)


def seal(
    archive: Archive, outbox: Path, covered: list[Span], progress: Progress
) -> list[tuple[BatchName, int]]:
    """Write batches for every revision that is not covered. Returns each with its block count."""
    sealed = []
    with _snapshot(archive):
        camera, camera_stamp = _camera(archive)
        for gap in gaps(Span(0, archive.revision), covered):
            for span, blocks in _portions(archive, gap, camera, progress):
                packed = pack(Batch(camera, camera_stamp, blocks))
                name = BatchName.of(archive.id, span, packed)
                write_file(outbox / str(name), packed)
                sealed.append((name, len(blocks)))
    return sealed


@contextmanager
def _snapshot(archive: Archive) -> Iterator[None]:
    """Read the archive as it was at one moment, without holding up its writer."""
    with explaining(archive.folder):
        archive.db.execute("BEGIN")
        try:
            yield
        finally:
            archive.db.rollback()


def _camera(archive: Archive) -> tuple[Camera, Stamp]:
    found = read_camera(archive.db, archive.camera.code)
    if found is None:
        raise FileError(archive.folder, "the station's code changed during the push; push again")
    return found


def _portions(
    archive: Archive, gap: Span, camera: Camera, progress: Progress
) -> Iterator[tuple[Span, list[tuple[BlockRows, Stamp]]]]:
    """Split a gap into spans of one batch each.

    A block that was revised has moved on to a later span. If that leaves a span empty, it is
    sent all the same, so that central's spans join up.
    """
    after, size_bytes = gap.after, 0
    blocks: list[tuple[BlockRows, Stamp]] = []
    sql = f"SELECT id FROM blocks WHERE {_IN_SPAN} ORDER BY revision"
    ids = archive.db.execute(sql, gap).fetchall()
    for (block_id,) in tracked(ids, "Sealing", progress):
        [(rows, stamp)] = select_blocks(archive.db, "id = ?", [block_id])
        rows = _without_idle_stars(rows)
        room_bytes = _room_bytes(rows, camera)
        if blocks and size_bytes + room_bytes > FULL_BATCH_BYTES:
            upto = blocks[-1][1].revision
            yield Span(after, upto), blocks
            after, size_bytes, blocks = upto, 0, []
        blocks.append((rows, stamp))
        size_bytes += room_bytes
    yield Span(after, gap.upto), blocks


def _without_idle_stars(rows: BlockRows) -> BlockRows:
    """Central needs matched stars only to recompute a detection, and they are most of the bytes."""
    if rows.calibration and not rows.detections:
        return replace(rows, calibration=rows.calibration | {"stars": "[]"})
    return rows


def _room_bytes(rows: BlockRows, camera: Camera) -> int:
    """A block that central will refuse fills a batch, so that it takes no others with it."""
    try:
        checked_block(rows, camera)
    except ValueError:
        return FULL_BATCH_BYTES
    calibration = rows.calibration or {"plate": "", "stars": ""}
    texts = [calibration["plate"], calibration["stars"], *(d["points"] for d in rows.detections)]
    return sum(map(len, texts)) + _ROW_BYTES * (1 + len(rows.detections))
