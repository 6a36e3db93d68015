"""Log files that cannot fill a disk: each is at most two files of 500 kB."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

LOGS_NAME = "logs"
LARGEST_LOG_BYTES = 500_000
_LONGEST_LINE = 2000


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = "".join(c if c.isprintable() else " " for c in record.getMessage()[:_LONGEST_LINE])
        moment = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        return f"{moment} {record.levelname.lower():7} {text}"


class _Handler(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk must not turn each message into a traceback."""


@contextmanager
def logging_to(folder: Path, name: str) -> Iterator[None]:
    """Copy meteornet's messages to `logs/<name>.log` in a station's or central's folder."""
    log = logging.getLogger("meteornet")
    with _opened(folder, name) as handler:
        log.addHandler(handler)
        try:
            yield
        finally:
            log.removeHandler(handler)


def write_log(folder: Path, name: str, level: int, text: str) -> None:
    """To the file alone, for what a function also returns or raises."""
    with _opened(folder, name) as handler:
        handler.handle(logging.LogRecord("meteornet", level, "", 0, text, None, None))


@contextmanager
def _opened(folder: Path, name: str) -> Iterator[logging.Handler]:
    path = folder / LOGS_NAME / f"{name}.log"
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
    handler = _Handler(path, "a", LARGEST_LOG_BYTES, 1, "utf-8", delay=True)
    handler.setFormatter(_Formatter())
    try:
        yield handler
    finally:
        with suppress(OSError):
            handler.close()
