"""Writing blocks on a thread of their own, so that capture does not wait for the disk."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Queue
from threading import Thread

from archive.images import IMAGES_NAME
from archive.pruning.usage import free_bytes
from schemas.errors import FileError
from schemas.formats.ff import FourFrames, write_ff
from schemas.formats.fieldsums import write_fieldsums
from schemas.formats.fr import Tracks, write_fr
from sky.times import night_of
from sky.vectors import Array

_MOST_WAITING = 8
# Left to the database and the system, even if nothing prunes.
_LAST_BYTES = 64_000_000
_log = logging.getLogger("meteornet")


@dataclass(frozen=True, eq=False)
class Recorded:
    ff: FourFrames
    field_sums: Array
    cutouts: Tracks


class BlockWriter:
    """A block that cannot be written is lost, with one warning for a run of them."""

    def __init__(
        self, folder: Path, longitude_deg: float, on_block: Callable[[Path], object] | None
    ) -> None:
        self._images, self._longitude_deg = folder / IMAGES_NAME, longitude_deg
        self._on_block = on_block
        self._lost_in_a_row = 0
        self.error: FileError | None = None
        self._waiting: Queue[Recorded | None] = Queue(_MOST_WAITING)
        self._thread = Thread(target=self._run, name="block writer", daemon=True)
        self._thread.start()

    def put(self, block: Recorded) -> None:
        """Waits only if the disk is more than a minute behind."""
        self._waiting.put(block)

    def close(self) -> None:
        if self._thread.is_alive():
            self._waiting.put(None)
            self._thread.join()

    def _run(self) -> None:
        while block := self._waiting.get():
            try:
                self._store(block)
            except Exception:
                _log.exception("Storing %s failed.", block.ff.name)

    def _store(self, block: Recorded) -> None:
        try:
            path = self._write(block)
        except FileError as error:
            if not self._lost_in_a_row:
                _log.warning("%s. Blocks are lost until they can be written again.", error)
            self.error, self._lost_in_a_row = error, self._lost_in_a_row + 1
            return
        if self._lost_in_a_row:
            _log.warning("Blocks are being written again; %d were lost.", self._lost_in_a_row)
            self._lost_in_a_row = 0
        if self._on_block:
            self._on_block(path)

    def _write(self, block: Recorded) -> Path:
        """The FF file goes last: whoever sees it finds the others, and none is left without it."""
        name, companions = block.ff.name, []
        night = self._images / night_of(name.start_s, self._longitude_deg)
        with suppress(OSError):
            if free_bytes(self._images) < _LAST_BYTES:
                raise FileError(night, "no space left on device")
        try:
            companions.append(write_fieldsums(night, name, block.field_sums))
            if block.cutouts:
                companions.append(write_fr(night, name, block.cutouts))
            return write_ff(night, block.ff)
        except FileError:
            for path in companions:
                with suppress(OSError):
                    path.unlink()
            raise
