"""The central job on an interval, for as long as the machine is up."""

import logging
import math
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path

from central.folder import Central
from central.job import CentralReport, run_central
from central.upkeep.last_run import error_text
from central.workers.choosing import check_choice
from schemas.errors import MeteornetError
from schemas.logs import logging_to
from schemas.paths import AnyPath
from schemas.signals import on_stop_signals

_log = logging.getLogger("meteornet")


def repeat_central(
    folder: AnyPath,
    every_s: float,
    *,
    again: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Start a run every `every_s` seconds until Ctrl-C or SIGTERM, and log what is new.

    Each run reads the settings afresh, and one that fails is followed by the next. `again` holds
    until a run has finished.
    """
    if not 0 < every_s < math.inf:
        raise MeteornetError(f"the interval must be above 0 seconds, not {every_s}")
    check_choice(workers, scheduler)
    Central(Path(folder)).db.close()
    news, stopped = _News(), threading.Event()

    def interrupt() -> None:
        # It is noted too, because compiled code may swallow the interrupt or make it an error.
        stopped.set()
        raise KeyboardInterrupt

    with suppress(KeyboardInterrupt), on_stop_signals(interrupt), logging_to(Path(folder), "run"):
        while not stopped.is_set():
            due_s = time.monotonic() + every_s
            try:
                news.of_run(run_central(folder, again=again, workers=workers, scheduler=scheduler))
                again = False
            except Exception as error:
                news.of_failure(error)
            if not stopped.is_set():
                time.sleep(max(due_s - time.monotonic(), 0))


class _News:
    """A trouble that lasts is logged once, and not at every run."""

    def __init__(self) -> None:
        self._failure: str | None = None
        self._warnings: list[str] = []

    def of_run(self, report: CentralReport) -> None:
        if self._failure:
            _log.info("Runs succeed again.")
        warnings = [f"Warning: {problem}" for problem in report.problems]
        warnings += [f"{code} waits for `meteornet central admit`." for code in report.waiting]
        for warning in warnings:
            if warning not in self._warnings:
                _log.warning("%s", warning)
        self._failure, self._warnings = None, warnings
        if report.batches or report.solved or report.withdrawn:
            names = "batches", "detections", "solved", "rejected", "withdrawn", "published"
            _log.info("Run: %s.", ", ".join(f"{name} {getattr(report, name):,}" for name in names))

    def of_failure(self, error: Exception) -> None:
        if (text := error_text(error)) != self._failure:
            trace = "" if isinstance(error, MeteornetError) else f"\n{traceback.format_exc()}"
            _log.error("The run failed, and will be tried again: %s%s", text, trace)
        self._failure = text
