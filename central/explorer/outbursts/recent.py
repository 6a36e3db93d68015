"""Candidates as the pages list them."""

from dataclasses import dataclass
from pathlib import Path

from central.explorer.reading import reading
from central.outbursts.candidates import (
    Candidate,
    expected_text,
    lasting,
    rarity,
    stored_candidates,
    title,
)
from sky.times import DAY_S, to_iso

_RECENT_DAYS, _MOST_RECENT = 30, 5


@dataclass(frozen=True)
class Worded:
    candidate: Candidate
    title: str
    lasting: str
    expected: str
    rarity: str

    @classmethod
    def of(cls, each: Candidate) -> "Worded":
        return cls(each, title(each), lasting(each), expected_text(each), rarity(each))


def recent_candidates(folder: Path, end_s: float) -> list[Worded]:
    """The latest few of the month before `end_s`."""
    with reading(folder) as db:
        since = to_iso(end_s - _RECENT_DAYS * DAY_S)
        return [Worded.of(each) for each in stored_candidates(db, since, most=_MOST_RECENT)]
