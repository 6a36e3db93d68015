"""The [outbursts] section of central.toml."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.toml import about


@dataclass(frozen=True)
class OutburstSettings:
    false_alarms_per_year: Annotated[
        float, about("How often chance alone may make a candidate, at most.", gt=0, le=1000)
    ] = 0.2
    fewest_meteors: Annotated[int, about("The fewest meteors of a candidate.", ge=3)] = 5
    contrast: Annotated[
        float, about("A candidate has at least so many times the sporadic background.", ge=1)
    ] = 2.0
    outburst_factor: Annotated[
        float, about("A known shower must reach so many times its ordinary rate.", ge=1)
    ] = 3.0
    steepest_h: Annotated[
        float, about("No ordinary shower rises or falls by a factor e in less time.", gt=0)
    ] = 6.0
    slow_kms: Annotated[
        float, about("Below this geocentric speed, heliocentric radiants are searched too.", ge=0)
    ] = 25.0
