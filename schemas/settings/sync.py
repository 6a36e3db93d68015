"""The [sync] section of station.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SyncSettings:
    pass
