"""The [stars] section of station.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StarSettings:
    pass
