"""The [calibration] section of station.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CalibrationSettings:
    pass
