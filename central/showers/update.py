"""Keeping the shower table in step with the published orbits."""

import sqlite3
import zlib
from collections.abc import Iterator

import numpy as np

from central.folder import Central
from central.public.index import RECORD, index_names
from central.showers.table import shower_rows, usable
from schemas.database import insert, transaction

BIN_DEG = 0.25

_DUE = "SELECT hour, records FROM shower_hours_due LEFT JOIN index_hours USING (hour)"
_COUNTED = "SELECT * FROM shower_hours WHERE hour = ?"

_Count = tuple[str, str, float, int, int]


def update_showers(central: Central, public: sqlite3.Connection) -> None:
    """Only the showers whose members have changed are measured again."""
    if not public.execute("SELECT 1 FROM shower_hours_due").fetchone():
        return
    with transaction(public):
        codes = [*index_names(public, "shower")]
        for hour, packed in public.execute(_DUE):
            before = set(map(tuple, public.execute(_COUNTED, (hour,))))
            now = set(_counts(hour, packed or b"", codes))
            gone = [count[:2] for count in before - now]
            public.executemany("DELETE FROM shower_hours WHERE shower = ? AND hour = ?", gone)
            public.executemany("INSERT INTO shower_hours VALUES (?, ?, ?, ?, ?)", now - before)
        due = [code for (code,) in public.execute("SELECT code FROM showers_due")]
        public.execute("DELETE FROM showers WHERE code IN showers_due")
        for row in list(shower_rows(public, due)):
            insert(public, "showers", row)
        public.execute("DELETE FROM showers_due")
        public.execute("DELETE FROM shower_hours_due")


def _counts(hour: str, packed: bytes, codes: list[str]) -> Iterator[_Count]:
    showers, values = usable(np.frombuffer(packed, RECORD))
    if not len(showers):
        return
    bin_deg = (float(values[len(values) // 2, 0]) // BIN_DEG + 0.5) * BIN_DEG % 360
    for number in set(showers.tolist()):
        own = values[showers == number]
        yield codes[number], hour, bin_deg, len(own), zlib.crc32(own.tobytes())
