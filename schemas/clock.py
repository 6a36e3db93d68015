"""The present moment, as it is stored."""

import time

from sky.times import to_iso


def now_utc() -> str:
    return to_iso(time.time())
