"""Worker processes on this machine. Each is `python -m` this module.

multiprocessing would run the caller's script again in each, or else fork a process that has
threads and an open database.
"""

import gc
import os
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from queue import LifoQueue

from central.workers.sharing import perform
from schemas.errors import MeteornetError
from schemas.version import SOFTWARE

_ATTEMPTS = 3


def collect_seldom() -> None:
    """For a process that only solves. At Python's usual pace, collecting takes a tenth of it."""
    gc.set_threshold(50_000)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalWorkers:
    """A process starts only when there is work for it, and again if it dies."""

    # Each takes a second or so to load its compiled code.
    worthwhile_s = 3.0

    def __init__(self, count: int) -> None:
        self._all = [_Worker() for _ in range(count)]
        self._threads = ThreadPoolExecutor(count)
        self._idle: LifoQueue[_Worker] = LifoQueue()
        for worker in self._all:
            self._idle.put(worker)

    def count(self) -> int:
        return len(self._all)

    def submit(self, call: bytes) -> Callable[[], bytes]:
        return self._threads.submit(self._ask, call).result

    def close(self) -> None:
        for worker in self._all:
            worker.dismiss()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._all:
            worker.stop()

    def _ask(self, call: bytes) -> bytes:
        worker = self._idle.get()
        try:
            return worker.ask(call)
        finally:
            self._idle.put(worker)


class _Worker:
    def __init__(self) -> None:
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._dismissed = False
        self._lock = threading.Lock()

    def ask(self, call: bytes) -> bytes:
        for _ in range(_ATTEMPTS):
            line = self._line()
            try:
                line.send((SOFTWARE, call))
                answer: bytes | Exception = line.recv()
            except (EOFError, OSError):
                code = self.stop()
                continue
            if isinstance(answer, Exception):
                raise answer
            return answer
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        raise MeteornetError(
            f"a worker died {_ATTEMPTS} times on the same work, last with {how}; "
            "if memory is short, run with fewer --workers"
        )

    def dismiss(self) -> None:
        """Any thread may call this."""
        with self._lock:
            self._dismissed = True
            if self._running:
                self._running[0].kill()

    def stop(self) -> int:
        with self._lock:
            if not self._running:
                return 0
            (process, line), self._running = self._running, None
        line.close()
        with process:
            return process.wait()

    def _line(self) -> Connection:
        with self._lock:
            if self._dismissed:
                raise MeteornetError("the run has ended")
            self._running = self._running or _start()
            return self._running[1]


def _start() -> tuple[subprocess.Popen[bytes], Connection]:
    ours, theirs = Pipe()
    path = os.pathsep.join(each or os.curdir for each in sys.path)
    with theirs:
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                # Ctrl-C is for the parent, which then ends its workers.
                process_group=0,
            )
        except OSError as error:
            cure = "run with fewer --workers"
            raise MeteornetError(f"a worker cannot start: {error.strerror}; {cure}") from error
    return process, ours


def _serve(line: Connection) -> None:
    collect_seldom()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            line.send(_answer(*line.recv()))


def _answer(software: str, call: bytes) -> bytes | Exception:
    try:
        return perform(software, call)
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return error


def _end_with_parent() -> None:
    """Nothing is ever written to standard input, but it closes however the parent ends."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
