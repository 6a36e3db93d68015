"""Running a job in a forked process, and striking it at a chosen step.

A step is an SQL statement or a call on the file system that may write. So a kill just before one
stands for any moment since the last was done, and a seed can repeat it.
"""

import json
import os
import re
import select
import signal
import sqlite3
import sys
import traceback
from collections import Counter
from dataclasses import dataclass, field

from schemas.errors import MeteornetError

# The innermost of these on the stack names the work that a step belongs to.
_WORK = {
    ("station.processing.process", "process_files"): "processing",
    ("archive.pruning.prune", "prune"): "pruning",
    ("sync.outbox", "seal"): "sealing",
    ("sync.push", "push"): "pushing",
    ("central.intake.ingest", "ingest"): "ingest",
    ("central.sweep.sweep", "sweep"): "solving",
    ("central.public.publish", "publish"): "publishing",
}
_READING = re.compile(r"\s*(SELECT|PRAGMA (?!incremental_vacuum|wal_checkpoint))")
_FILE_CALLS = {"os.rename", "os.remove", "os.rmdir", "os.mkdir"}
_POLL_S = 0.001


@dataclass(frozen=True)
class Outcome:
    """`complaints` are the errors and problems that a user would read. A `crash` is a traceback."""

    killed: bool = False
    steps: dict = field(default_factory=dict)
    complaints: list = field(default_factory=list)
    pruned: list = field(default_factory=list)
    crash: str = ""


def die():
    """With all of its children: each worker leads a process group of its own."""
    os.killpg(os.getpid(), signal.SIGKILL)


def in_worker(job, moment=None, strike=die, kill_when=None):
    """The worker calls `strike` at the `moment` (work, step). It is killed once `kill_when()`."""
    reader, writer = os.pipe()
    if (worker := os.fork()) == 0:
        try:
            os.setsid()
            os.write(writer, json.dumps(_attempt(job, moment, strike)).encode())
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        while kill_when and not select.select([pipe], [], [], _POLL_S)[0]:
            if kill_when():
                os.killpg(worker, signal.SIGKILL)
                break
        report = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
    if status == -signal.SIGKILL:
        return Outcome(killed=True)
    return Outcome(**json.loads(report)) if report else Outcome(crash=f"it ended with {status}")


def _attempt(job, moment, strike):
    steps = _count_steps(moment, strike)
    try:
        report = job()
    except MeteornetError as error:
        return {"steps": steps, "complaints": [str(error)]}
    except Exception:
        return {"crash": traceback.format_exc()[-3000:]}
    pruned = [each.what for each in getattr(report, "pruned", ())]
    return {"steps": steps, "complaints": [*map(str, report.problems)], "pruned": pruned}


def _count_steps(moment, strike):
    steps, connect = Counter(), sqlite3.connect

    def step():
        if work := _work_under_way():
            steps[work] += 1
            if (work, steps[work]) == moment:
                strike()

    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_trace_callback(lambda sql: _READING.match(sql) or step())
        return db

    sqlite3.connect = traced
    sys.addaudithook(lambda event, details: _writes(event, details) and step())
    return steps


def _writes(event, details):
    return details[2] & (os.O_WRONLY | os.O_RDWR) if event == "open" else event in _FILE_CALLS


def _work_under_way():
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if work := _WORK.get((frame.f_globals.get("__name__"), frame.f_code.co_name)):
            return work
    return None
