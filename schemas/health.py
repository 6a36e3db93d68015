"""What a check of a station or of central finds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

Level: TypeAlias = Literal["ok", "warning", "critical"]
LEVELS: tuple[Level, ...] = get_args(Level)
"""In the order of their exit codes, which are those of Nagios and its kin."""


@dataclass(frozen=True)
class Finding:
    subject: str
    level: Level
    text: str


def worst(findings: Iterable[Finding]) -> Level:
    return LEVELS[max((LEVELS.index(finding.level) for finding in findings), default=0)]


def duration_text(seconds: float) -> str:
    for unit, size_s, least in ("days", 86_400, 2), ("h", 3600, 2), ("min", 60, 2):
        if abs(seconds) >= least * size_s:
            return f"{seconds / size_s:.0f} {unit}"
    return f"{seconds:.0f} s"


def size_text(size_bytes: float) -> str:
    for unit, size in ("GB", 1e9), ("MB", 1e6):
        if abs(size_bytes) >= size:
            return f"{size_bytes / size:,.1f} {unit}"
    return f"{size_bytes / 1e3:.0f} kB"
