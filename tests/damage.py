"""Seeded damage to a file's bytes: what disks, transfers and hurried edits do."""

import re
from random import Random

_WORDS = (
    *(b"", b"0", b"-1", b"0.0", b"1e-300", b"1e14", b"-1e14", b"1e999", b"9" * 30, b"nan", b"inf"),
    *(b"NaN", b"null", b"true", b"[]", b"{}", b'""', b"1,5", b"\\ud800", "²٣".encode(), b"\xff"),
)
_MARKS = (*(bytes([mark]) for mark in b"\n\r\t\0 ,;:=#-\"'[]{}<>&*!\\/"), b"\xff" * 4, bytes(4))


def damaged(data, seed):
    """With one to three faults, each of which may leave nothing of the original."""
    rng = Random(seed)
    for fault in rng.choices(_FAULTS, _WEIGHTS, k=rng.randint(1, 3)):
        data = fault(data, rng) if data else data
    return data


def _noise(data, rng):
    return rng.randbytes(rng.randrange(200))


def _cut(data, rng):
    return data[: rng.randrange(len(data))]


def _overwritten(data, rng):
    """Half of the time in the first bytes, where a binary file says how large its parts are."""
    at = rng.randrange(rng.choice([len(data), min(len(data), 40)]))
    new = rng.choice([rng.randbytes(1), rng.choice(_MARKS)])
    return data[:at] + new + data[at + len(new) :]


def _other_word(data, rng):
    """It keeps its width if it can, so that columns stay in place."""
    words = list(re.finditer(rng.choice([rb"-?\d[\d.]*", rb"\w+"]), data))
    if not words:
        return data
    old = rng.choice(words)
    return data[: old.start()] + rng.choice(_WORDS).rjust(len(old[0])) + data[old.end() :]


def _line_moved(data, rng):
    """Or lost, or doubled."""
    lines = data.split(b"\n")
    line = lines.pop(rng.randrange(len(lines)))
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randint(0, len(lines)), line)
    return b"\n".join(lines)


_FAULTS = _noise, _cut, _overwritten, _other_word, _line_moved
_WEIGHTS = 1, 2, 6, 10, 4
