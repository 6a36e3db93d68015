"""receipt.json: all that central has to say to one station. Each receipt replaces the last."""

from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec

RECEIPT_NAME = "receipt.json"
RECEIPT_FORMAT = 1
LARGEST_RECEIPT_BYTES = 4_000_000
LONGEST_REQUEST_S = 3600
MOST_REQUESTS = 20
"""Unanswered, for one station."""


class Span(NamedTuple):
    """The revisions of one archive that are greater than `after` and at most `upto`."""

    after: int
    upto: int


@dataclass(frozen=True)
class SetAside:
    """A batch that central did not use. If the reason is `lasting`, a new copy would not help."""

    name: str
    reason: str
    lasting: bool
    noticed_utc: str


@dataclass(frozen=True)
class ImageRequest:
    """Central wants the FF and FR files with frames from `since_utc` to before `until_utc`."""

    id: str
    since_utc: str
    until_utc: str


class Outcome(msgspec.Struct, frozen=True, omit_defaults=True):
    """The published `orbit` that a detection is part of, or the `reason` why there is none.

    With both, the orbit was solved without this camera.
    """

    detection: str
    orbit: str | None = None
    reason: str | None = None
    shower: str | None = None
    cameras: str | None = None
    v_geo_kms: float | None = None
    begin_height_km: float | None = None
    end_height_km: float | None = None
    peak_abs_mag: float | None = None
    a_au: float | None = None
    e: float | None = None
    i_deg: float | None = None


@dataclass(frozen=True)
class Receipt:
    """`held` and `refused` are by archive id, and complete; `set_aside` is only the latest.

    `standing` is "admitted", "waiting" or "suspended". `clock_offset_s` is how far the station's
    clock has lately been ahead of its neighbours'. `requests` are those still unanswered.
    `outcomes` stay until the station says that it has heard up to `outcomes_upto`.

    Readers pass over the fields they do not know, so a new field with a default needs no new
    `format`.
    """

    station: str
    held: dict[str, list[Span]] = field(default_factory=dict)
    refused: dict[str, list[Span]] = field(default_factory=dict)
    set_aside: tuple[SetAside, ...] = ()
    standing: str = ""
    requests: tuple[ImageRequest, ...] = ()
    clock_offset_s: float | None = None
    outcomes: tuple[Outcome, ...] = ()
    outcomes_upto: int = 0
    explorer_url: str = ""
    format: int = RECEIPT_FORMAT

    def answered(self, archive: str) -> list[Span]:
        """The spans that are not to be sent again."""
        return self.held.get(archive, []) + self.refused.get(archive, [])


@dataclass(frozen=True)
class _AnyFormat:
    format: int


def receipt_to_json(receipt: Receipt) -> str:
    return msgspec.json.format(msgspec.json.encode(receipt), indent=1).decode() + "\n"


def receipt_from_json(text: str) -> Receipt:
    """Raises a ValueError if the text is not a receipt that this software can read."""
    try:
        found = msgspec.json.decode(text, type=_AnyFormat).format
        if found > RECEIPT_FORMAT:
            cause = f"it has format {found}, and this meteornet reads up to {RECEIPT_FORMAT}"
            raise ValueError(f"{cause}; upgrade meteornet")
        return msgspec.json.decode(text, type=Receipt)
    except (msgspec.DecodeError, RecursionError) as error:
        cure = "central's next run writes it again"
        raise ValueError(f"this is not a receipt ({error}); {cure}") from error
