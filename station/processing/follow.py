"""Measuring behind capture, in a process of its own: `python -m station.processing.follow DIR`.

It ends when its standard input closes, so it cannot outlive the capture that started it.
"""

import logging
import os
import signal
import sys
import threading
import time
from pathlib import Path

import cv2

from schemas.database import explaining
from schemas.errors import FileError, MeteornetError
from schemas.locks import locked
from station.processing.context import load_context
from station.processing.measurer import Measurer
from station.processing.process import measure, new_sources, waiting_for_a_plate
from station.processing.recovery import measuring_lock, open_or_rebuild
from station.processing.sources import Source, night_folders

_POLL_S = 1.0
_RETRY_S = 5.0
# After so long it opens the archive afresh, and so takes up a new plate, mask or settings.
_ROUND_S = 600.0
_BLOCKS_AT_A_TIME = 20
_BUGS = ArithmeticError, AssertionError, LookupError, TypeError, ValueError, cv2.error
_LOG = logging.getLogger("meteornet")


def follow(folder: Path, stop: threading.Event) -> None:
    """Measure each FF file that appears in the station's images. No fault ends it."""
    said: set[str] = set()
    troubled = False
    while True:
        last_round = stop.is_set()
        try:
            _follow_for_a_while(folder, stop, said, check=troubled)
            troubled = False
        except MeteornetError as error:
            _say_once(f"Measuring waits, and capture goes on: {error}", said)
            troubled = True
            stop.wait(_RETRY_S)
        if last_round or (stop.is_set() and not troubled):
            return


def _follow_for_a_while(folder: Path, stop: threading.Event, said: set[str], check: bool) -> None:
    archive, problems = open_or_rebuild(folder, check)
    with archive, explaining(folder):
        measurer = Measurer(archive, load_context(archive))
        measurer.problems += problems
        queue = _Queue(measurer)
        stale, began_s = waiting_for_a_plate(measurer), time.monotonic()
        while True:
            ending = stop.is_set() or time.monotonic() - began_s > _ROUND_S
            with locked(measuring_lock(folder)):
                if not (sources := queue.take()):
                    _measure_guarded(measurer, [], stale[:_BLOCKS_AT_A_TIME])
                    del stale[:_BLOCKS_AT_A_TIME]
                for source in sources:
                    _measure_guarded(measurer, [source], [])
                if ending or queue.is_quiet():
                    measurer.flush()
            while measurer.problems:
                _say_once(str(measurer.problems.pop(0)), said)
            if ending:
                return
            if not sources and not stale:
                stop.wait(_POLL_S)


def _measure_guarded(measurer: Measurer, sources: list[Source], stale: list[str]) -> None:
    """A bug that one picture sets off must not blind the station to all later ones."""
    try:
        measure(measurer, sources, stale)
    except _BUGS as error:
        path = sources[0].path if sources else measurer.archive.folder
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
        return time.monotonic() - self._busy_s > 2 * 256 / self._measurer.archive.camera.fps


def _say_once(message: str, said: set[str]) -> None:
    if message not in said:
        said.add(message)
        _LOG.warning(message)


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
    follow(Path(sys.argv[1]), stop)


if __name__ == "__main__":
    _main()
