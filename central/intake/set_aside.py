"""What becomes of an upload that cannot be used: a reason for its station, and a copy."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schemas.clock import now_utc
from schemas.database import transaction
from schemas.errors import FileError
from schemas.files import write_file
from schemas.receipt import SetAside
from sync import ledger
from sync.batch import BatchName
from sync.inbox import printable, remove

SET_ASIDE_NAME = "set-aside"

_LONGEST_NAME = 150
_LONGEST_REASON = 400


def set_aside(
    db: sqlite3.Connection, station: str, path: Path, cause: str, intact: BatchName | None
) -> FileError:
    """Only a file that is `intact`, as it was sealed, shows that a new copy would fail too."""
    name, reason = printable(path.name, _LONGEST_NAME), printable(cause, _LONGEST_REASON)
    with transaction(db):
        entry = SetAside(name, reason, intact is not None, now_utc())
        ledger.record_set_aside(db, station, entry)
        if intact:
            ledger.record_refused(db, station, intact)
    return FileError(path.with_name(name), reason)


def keep_copy(folder: Path, name: str, packed: bytes | None) -> None:
    """For the coordinator to look at. The station still has the data, so the oldest may go."""
    if packed is not None:
        plain_name = re.sub(r"[^A-Za-z0-9_.-]", "", f"{now_utc()}_{name[:_LONGEST_NAME]}")
        write_file(folder / plain_name, packed)
        for path in sorted(folder.iterdir())[: -ledger.MOST_SET_ASIDE]:
            remove(path)


@contextmanager
def noting(problems: list[FileError]) -> Iterator[None]:
    try:
        yield
    except FileError as problem:
        problems.append(problem)
