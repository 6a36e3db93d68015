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
