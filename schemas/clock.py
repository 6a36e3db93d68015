"""The present moment, as it is stored."""

import time

from sky.times import from_iso, to_iso


def now_utc() -> str:
    return to_iso(time.time())


def utc_after(wait_s: float) -> str:
    return to_iso(time.time() + wait_s)


def seconds_until(utc: str) -> float:
    return from_iso(utc) - time.time()
