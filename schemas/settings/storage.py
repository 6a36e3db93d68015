"""The [storage] section of station.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StorageSettings:
    pass
