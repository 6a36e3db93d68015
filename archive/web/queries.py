"""Datasette's way to a database. It can only read, and each query has limits.

Every query first gets a tenth of a second. One that needs longer starts again in a queue with
few places, so that slow queries wait for each other and never hold up the quick ones.
"""

import asyncio
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from datasette.database import Database, QueryInterrupted, Results

from schemas.limits import MEGABYTE
from schemas.sql_functions import add_functions

MOST_CELLS: ContextVar[int | None] = ContextVar("most_cells", default=None)
"""Set while a page is made. Datasette draws each cell on the thread that serves everyone."""

_QUICK_MS = 100
_COUNT_MS = 40
_SLOW_AT_ONCE = 2
_SLOW_IN_QUEUE = 10
_LONGEST_VALUE_BYTES = 10 * MEGABYTE
_LARGEST_ANSWER_BYTES = 32 * MEGABYTE
_HEAP_BYTES = 256 * MEGABYTE
_LONGEST_PATTERN = 200
_DATASETTES_COUNT = re.compile(r"select (\(select )?count\(\*\) from ")
# These load code, take a pointer, and show the queries of others.
_FORBIDDEN = {"load_extension", "fts3_tokenizer", "sqlite_stmt"}


def limit_memory() -> None:
    """SQLite has only a limit for the whole process, which SQL cannot lift again."""
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute(f"PRAGMA hard_heap_limit = {_HEAP_BYTES}")


def connect(path: Path) -> sqlite3.Connection:
    db = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, check_same_thread=False)
    db.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_VALUE_BYTES)
    db.setlimit(sqlite3.SQLITE_LIMIT_LIKE_PATTERN_LENGTH, _LONGEST_PATTERN)
    db.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
    db.set_authorizer(_authorize)
    add_functions(db)
    return db


def _authorize(action: int, first: str | None, second: str | None, *where: str | None) -> int:
    if action == sqlite3.SQLITE_PRAGMA and first == "database_list":
        return sqlite3.SQLITE_IGNORE
    return sqlite3.SQLITE_DENY if _FORBIDDEN & {first, second} else sqlite3.SQLITE_OK


class LimitedDatabase(Database):  # type: ignore[misc]
    def __init__(self, datasette: Any, path: Path) -> None:
        super().__init__(datasette, str(path.absolute()), is_mutable=True)
        self._places, self._queued = asyncio.Semaphore(_SLOW_AT_ONCE), 0

    def connect(self, write: bool = False) -> sqlite3.Connection:
        return connect(Path(self.path))

    async def execute(
        self,
        sql: str,
        params: Any = None,
        truncate: bool = False,
        custom_time_limit: int | None = None,
        **unused: Any,
    ) -> Any:
        """Datasette sets `truncate` for a visitor's query, and not for those that it adds."""
        # One more, because the largest page of a table looks for a next row.
        most_rows = self.ds.max_returned_rows + sql.endswith(f" {self.ds.max_returned_rows + 1}")
        asked = sql, params or {}, most_rows if truncate else None, MOST_CELLS.get()
        limit_ms = min(custom_time_limit or self.ds.sql_time_limit_ms, self.ds.sql_time_limit_ms)
        if not truncate and _DATASETTES_COUNT.match(sql):
            limit_ms = min(limit_ms, _COUNT_MS)
        try:
            return await self.execute_fn(lambda db: _run(db, min(limit_ms, _QUICK_MS), *asked))
        except QueryInterrupted:
            if limit_ms <= _QUICK_MS:
                raise
        if self._queued >= _SLOW_IN_QUEUE:
            raise sqlite3.OperationalError("too many slow queries are waiting; try again soon")
        self._queued += 1
        try:
            async with self._places:
                return await self.execute_fn(lambda db: _run(db, limit_ms, *asked))
        finally:
            self._queued -= 1


def _run(
    db: sqlite3.Connection,
    limit_ms: int,
    sql: str,
    params: Any,
    most_rows: int | None,
    most_cells: int | None,
) -> Any:
    try:
        with _time_limit(db, limit_ms), closing(db.execute(sql, params)) as cursor:
            if most_rows and most_cells and cursor.description:
                most_rows = min(most_rows, most_cells // len(cursor.description))
            return Results(*_fetch(cursor, most_rows), cursor.description)
    except MemoryError as error:
        raise sqlite3.OperationalError("the query needs too much memory") from error
    except (sqlite3.Error, ValueError) as error:
        if error.args == ("interrupted",):
            raise QueryInterrupted(error, sql, params) from error
        # Datasette takes any other kind for a fault of its own.
        raise sqlite3.OperationalError(str(error)) from error


def _fetch(cursor: sqlite3.Cursor, most_rows: int | None) -> tuple[list[sqlite3.Row], bool]:
    """The rows, and whether there are more."""
    rows: list[sqlite3.Row] = []
    size_bytes = 0
    for row in cursor:
        if len(rows) == most_rows:
            return rows, True
        size_bytes += sum(len(each) if isinstance(each, (str, bytes)) else 8 for each in row)
        if size_bytes > _LARGEST_ANSWER_BYTES:
            limit = f"{_LARGEST_ANSWER_BYTES // MEGABYTE} MB"
            raise ValueError(f"the answer is over {limit}; ask for fewer rows or columns")
        rows.append(row)
    return rows, False


@contextmanager
def _time_limit(db: sqlite3.Connection, limit_ms: int) -> Iterator[None]:
    """Datasette's own limit cannot stop count(*), which is a single step to SQLite."""
    done = threading.Event()

    def watch() -> None:
        # An interruption is lost if it comes before the query has begun.
        done.wait(limit_ms / 1000)
        while not done.is_set():
            db.interrupt()
            done.wait(0.01)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
