"""The [capture] section of station.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CaptureSettings:
    pass
