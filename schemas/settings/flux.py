"""The [flux] section of central.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FluxSettings:
    pass
