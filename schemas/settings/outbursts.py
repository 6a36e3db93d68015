"""The [outbursts] section of central.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OutburstSettings:
    pass
