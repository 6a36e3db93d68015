"""central.toml. The defaults are the thresholds of Vida et al. 2021."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CentralSettings:
    """The settings of a meteornet network's central folder."""
