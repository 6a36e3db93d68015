"""The [review] section of central.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReviewSettings:
    pass
