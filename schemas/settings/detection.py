"""The [detection] section of station.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DetectionSettings:
    pass
