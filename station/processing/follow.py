"""Measuring behind capture, in a process of its own: `python -m station.processing.follow DIR`.

It ends when its standard input closes, so it cannot outlive the capture that started it.
"""

import logging
import os
import signal
import sqlite3
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from archive.images import measuring_lock
from archive.pruning.watch import Watch
from schemas.database import explaining
from schemas.errors import FileError, MeteornetError
from schemas.locks import locked
from schemas.logs import logging_to
from schemas.records import BLOCK_FRAMES
from station.processing.calibrator import Calibrator
from station.processing.context import load_context
from station.processing.measurer import Measurer
from station.processing.plate_finder import PlateFinder
from station.processing.process import measure, new_sources, waiting_for_a_plate
from station.processing.recovery import open_or_rebuild
from station.processing.sources import Source, night_folders

_POLL_S = 1.0
_RETRY_S = 5.0
# After so long it opens the archive afresh, and so takes up a new plate, mask or settings.
_ROUND_S = 600.0
_BLOCKS_AT_A_TIME = 20
_LOG = logging.getLogger("meteornet")


def follow(folder: Path, stop: threading.Event) -> None:
    """Measure each FF file that appears in the station's images. No fault ends it."""
    follower, troubled = _Follower(folder, stop), False
    while True:
        last_round = stop.is_set()
        try:
            follower.run_a_round(check=troubled)
            troubled = False
        except MeteornetError as error:
            follower.say_once(f"Measuring waits, and capture goes on: {error}")
            troubled = True
            follower.prune_anyway()
            stop.wait(_RETRY_S)
        if last_round or (stop.is_set() and not troubled):
            return


class _Follower:
    """Works in rounds, each with the archive opened afresh, and keeps what must outlast them."""

    def __init__(self, folder: Path, stop: threading.Event) -> None:
        self._folder, self._stop = folder, stop
        self._finder, self._watch = PlateFinder(), Watch(folder)
        self._calibrator: Calibrator | None = None
        self._said: set[str] = set()

    def say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            _LOG.warning(message)

    def prune_anyway(self) -> None:
        """Capture goes on filling the disk, and its fullness may be the very trouble."""
        with suppress(MeteornetError), locked(measuring_lock(self._folder)):
            self._watch.look()

    def run_a_round(self, check: bool) -> None:
        archive, problems = open_or_rebuild(self._folder, check)
        with archive, explaining(self._folder):
            measurer = Measurer(archive, load_context(archive))
            measurer.problems += problems
            if self._calibrator:
                measurer.calibrator.go_on_from(self._calibrator)
            self._calibrator = measurer.calibrator
            self._measure_for_a_while(measurer)

    def _measure_for_a_while(self, measurer: Measurer) -> None:
        queue, stale = _Queue(measurer), waiting_for_a_plate(measurer)
        # Earlier nights have their own measurer, so that they say nothing of where it points now.
        past, began_s = Measurer(measurer.archive, measurer.context), time.monotonic()
        while True:
            ending = self._stop.is_set() or time.monotonic() - began_s > _ROUND_S
            with locked(measuring_lock(self._folder)):
                if sources := queue.take():
                    ending |= self._measure_new(measurer, sources)
                elif stale:
                    with _guarded(measurer, self._folder):
                        measure(past, [], stale[:_BLOCKS_AT_A_TIME])
                        past.flush()
                    del stale[:_BLOCKS_AT_A_TIME]
                if ending or queue.is_quiet():
                    measurer.flush()
                self._watch.look(measurer.holding.path if measurer.holding else None)
            while measurer.problems:
                self.say_once(str(measurer.problems.pop(0)))
            if ending:
                return
            if not sources and not stale:
                self._stop.wait(_POLL_S)

    def _measure_new(self, measurer: Measurer, sources: list[Source]) -> bool:
        """Whether they gave the station a new plate."""
        for source in sources:
            with _guarded(measurer, source.path):
                measure(measurer, [source], [], watch=self._watch)
        with _guarded(measurer, self._folder):
            return self._finder.finds_a_plate(measurer)
        return False


@contextmanager
def _guarded(measurer: Measurer, path: Path) -> Iterator[None]:
    """A bug that one picture sets off must not blind the station to all later ones."""
    try:
        yield
    except (MeteornetError, MemoryError, OSError, sqlite3.Error):
        raise
    except Exception as error:
        measurer.note(FileError(path, f"it could not be measured ({error!r}); please report this"))


class _Queue:
    """The FF files that wait, oldest first. Only folders that have changed are listed again."""

    def __init__(self, measurer: Measurer) -> None:
        self._measurer = measurer
        self._waiting: list[Source] = []
        self._listed_ns: dict[Path, int] = {}
        self._busy_s = time.monotonic()

    def take(self) -> list[Source]:
        if not self._waiting:
            times_ns = {
                n: n.stat().st_mtime_ns for n in night_folders(self._measurer.archive.folder)
            }
            # A folder's time is too coarse to show a second file within the same tick.
            latest = max(times_ns, key=times_ns.__getitem__, default=None)
            changed = [n for n in times_ns if n == latest or times_ns[n] != self._listed_ns.get(n)]
            self._listed_ns = times_ns
            self._waiting = sorted(
                new_sources(self._measurer, changed), key=lambda s: s.name.start_s
            )
        taken, self._waiting = self._waiting[:_BLOCKS_AT_A_TIME], self._waiting[_BLOCKS_AT_A_TIME:]
        if taken:
            self._busy_s = time.monotonic()
        return taken

    def is_quiet(self) -> bool:
        """Whether the next block is so overdue that the last one need not wait for it."""
        block_s = BLOCK_FRAMES / self._measurer.archive.camera.fps
        return time.monotonic() - self._busy_s > 2 * block_s


def _main() -> None:
    os.nice(10)
    # Ctrl-C and systemd signal the whole group, and capture has a last block to write first.
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.SIG_IGN)
    logging.basicConfig(format="%(message)s")
    _LOG.setLevel(logging.INFO)
    stop = threading.Event()

    def wait_for_the_end() -> None:
        os.read(sys.stdin.fileno(), 1)
        stop.set()

    threading.Thread(target=wait_for_the_end, daemon=True).start()
    with logging_to(Path(sys.argv[1]), "measuring"):
        follow(Path(sys.argv[1]), stop)


if __name__ == "__main__":
    _main()
