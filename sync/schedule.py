"""When a scheduled push may run: in the upload window, and not too soon after a failure."""

import math
import random
import time

from archive.store import Archive
from schemas.clock import now_utc, seconds_until, utc_after
from schemas.database import transaction
from schemas.settings.sync import SyncSettings

FIRST_WAIT_S = 600
LONGEST_WAIT_S = 4 * 3600
_DAY_S = 86_400


def window_left_s(settings: SyncSettings, now_s: float) -> float:
    """How long the window stays open; 0 if it is closed. One that ends as it begins is all day."""
    opens_s, closes_s = settings.window_s() or (0, 0)
    length_s = (closes_s - opens_s) % _DAY_S
    return max(length_s - (now_s - opens_s) % _DAY_S, 0) if length_s else math.inf


def reason_to_wait(archive: Archive) -> str | None:
    settings = archive.settings.sync
    if not window_left_s(settings, time.time()):
        return f"the upload window is {settings.window_utc} UTC"
    sql = "SELECT failures, failure, next_try_utc FROM sync"
    failures, failure, next_try_utc = archive.db.execute(sql).fetchone()
    # A wait that is longer than it was made means that the clock has been set back since.
    if next_try_utc and 0 < seconds_until(next_try_utc) <= _full_wait_s(failures):
        return f"the next try is after {next_try_utc[:19]} UTC, as the last one failed: {failure}"
    return None


def note_failure(archive: Archive, failure: str) -> None:
    """The wait is partly random, so that stations do not all come back to central at once."""
    with transaction(archive.db):
        failures = archive.db.execute("SELECT failures FROM sync").fetchone()[0] + 1
        wait_s = _full_wait_s(failures) * random.uniform(0.5, 1)
        archive.db.execute(
            "UPDATE sync SET failures = ?, failure = ?, next_try_utc = ?",
            (failures, failure.encode(errors="replace").decode(), utc_after(wait_s)),
        )


def note_success(archive: Archive) -> None:
    with transaction(archive.db):
        sql = "UPDATE sync SET pushed_utc = ?, failures = 0, failure = NULL, next_try_utc = NULL"
        archive.db.execute(sql, (now_utc(),))


def _full_wait_s(failures: int) -> int:
    return min(FIRST_WAIT_S << max(failures - 1, 0), LONGEST_WAIT_S)
