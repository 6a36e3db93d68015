"""The [fireballs] section of central.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FireballSettings:
    pass
