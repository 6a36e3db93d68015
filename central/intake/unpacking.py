"""Checking batches on other cores, a little ahead of the ingest that applies them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from central.workers.sharing import Workers, in_order, in_parcels
from schemas.errors import FileError
from schemas.limits import MEGABYTE
from sync.batch import BATCH_SUFFIX, Batch, unpack
from sync.inbox import listing, opened, read_upload
from sync.outbox import FULL_BATCH_BYTES

# The rest is left to ingest itself, which bounds what one station can take of a run.
_MOST_PER_INBOX, _LARGEST_BYTES = 50, 3 * FULL_BATCH_BYTES // 2
_PER_BATCH_S, _PER_BYTE_S = 0.002, 0.2 / MEGABYTE


class Unpacker:
    """Called like `unpack`, with the same result. It is fastest if the paths come in order."""

    def __init__(self, inboxes: Path, workers: Workers) -> None:
        parcels = in_parcels(_uploads(inboxes), _cost_s)
        self._ahead = (
            (*upload, batch)
            for uploads, batches in in_order(_unpack_all, parcels, workers)
            for upload, batch in zip(uploads, batches, strict=True)
        )
        self._next: tuple[Path, bytes, Batch | None] | None = Path(inboxes), b"", None

    def __call__(self, packed: bytes, path: Path, station: str) -> Batch:
        while self._next and self._next[0] < path:
            self._next = next(self._ahead, None)
        batch = self._next[2] if self._next and self._next[:2] == (path, packed) else None
        return batch or unpack(packed, path, station)


def _uploads(inboxes: Path) -> Iterator[tuple[Path, bytes]]:
    """Whatever is amiss is skipped here, and reported by ingest."""
    for inbox in sorted(inboxes.glob("[!.]*/")):
        with suppress(FileError), opened(inbox.resolve()) as folder:
            paths = [path for path in listing(inbox, folder) if path.suffix == BATCH_SUFFIX]
            for path in paths[:_MOST_PER_INBOX]:
                packed = read_upload(path, _LARGEST_BYTES, folder)
                if _unpacked_bytes(packed) <= _LARGEST_BYTES:
                    yield path, packed


def _unpacked_bytes(packed: bytes) -> int:
    """A gzip file ends with this, and is refused if it is untrue."""
    return int.from_bytes(packed[-4:], "little")


def _cost_s(upload: tuple[Path, bytes]) -> float:
    return _PER_BATCH_S + _PER_BYTE_S * max(_unpacked_bytes(upload[1]), len(upload[1]))


def _unpack_all(uploads: list[tuple[Path, bytes]]) -> list[Batch | None]:
    return [_unpacked(path, packed) for path, packed in uploads]


def _unpacked(path: Path, packed: bytes) -> Batch | None:
    try:
        return unpack(packed, path, path.parent.name)
    except FileError:
        return None
