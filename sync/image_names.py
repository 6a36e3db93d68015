"""The names under which images, and answers to requests, travel to `images/` in an inbox."""

import re
from dataclasses import dataclass
from typing import Self

IMAGES_NAME = "images"
REQUEST_ID = "[0-9a-f]{12}"


@dataclass(frozen=True)
class ImageName:
    """`kind` is "thumbnail", "FF", "FR" or "answer". An answer has only its `request`."""

    kind: str
    block: str | None = None
    detection: str | None = None
    request: str | None = None

    @classmethod
    def parse(cls, name: str, station: str) -> Self:
        block = rf"(?P<block>{re.escape(station)}_\d{{8}}_\d{{6}}_\d{{3}})"
        for kind, pattern in {
            "thumbnail": rf"(?P<detection>{block}_m?\d{{1,19}})\.jpg",
            "FF": rf"FF_{block}_\d{{1,13}}\.(?:fits|bin)",
            "FR": rf"FR_{block}_\d{{1,13}}\.bin",
            "answer": rf"(?P<request>{REQUEST_ID})\.answer",
        }.items():
            if found := re.fullmatch(pattern, name, re.ASCII):
                return cls(kind, **found.groupdict())
        raise ValueError(f"this is not the name of an image of {station}")


def answer_name(request_id: str) -> str:
    return f"{request_id}.answer"
