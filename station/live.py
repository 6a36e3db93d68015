"""A running station: capture in this process, and measuring in another that it keeps alive."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from archive.store import read_station_settings
from schemas.errors import blaming
from schemas.locks import locked
from schemas.logs import logging_to
from schemas.paths import AnyPath
from schemas.signals import on_stop_signals
from station.capture.session import capture_nights

_RESTART_S = 10.0
_LAST_BLOCKS_S = 60.0


def capture(
    folder: AnyPath,
    *,
    source: str | None = None,
    now: bool = False,
    stop: threading.Event | None = None,
) -> None:
    """Capture and measure, night after night, until Ctrl-C, SIGTERM, or `stop` is set.

    `source` takes the place of the camera's address in the settings; `now` ignores the Sun.
    """
    folder, stop = Path(folder), stop or threading.Event()
    settings = read_station_settings(folder)
    if source:
        with blaming("--source"):
            settings = replace(settings, capture=replace(settings.capture, source=source))
    refusal = "capture is running here already"
    with (
        locked(folder, refusal),
        logging_to(folder, "capture"),
        on_stop_signals(stop.set),
        _measuring_behind(folder),
    ):
        capture_nights(folder, settings, stop, ignore_schedule=now)


@contextmanager
def _measuring_behind(folder: Path) -> Iterator[None]:
    captured = threading.Event()
    keeper = threading.Thread(target=_keep_measuring, args=(folder, captured))
    keeper.start()
    try:
        yield
    finally:
        captured.set()
        keeper.join()


def _keep_measuring(folder: Path, captured: threading.Event) -> None:
    # -P keeps a folder named `station` in the working directory from being imported.
    command = [sys.executable, "-P", "-m", "station.processing.follow", str(folder.absolute())]
    one_core = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}
    while not captured.is_set():
        worker = subprocess.Popen(command, stdin=subprocess.PIPE, env=one_core)
        while worker.poll() is None and not captured.wait(0.5):
            pass
        try:
            worker.communicate(timeout=_LAST_BLOCKS_S)
        except subprocess.TimeoutExpired:
            worker.kill()
            worker.wait()
        if not captured.is_set():
            message = "Measuring ended with status %s, and is started again."
            logging.getLogger("meteornet").warning(message, worker.returncode)
            captured.wait(_RESTART_S)
